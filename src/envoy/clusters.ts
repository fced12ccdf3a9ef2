import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import type { Address, Config, UpstreamConfig } from '../config/config.ts';
import { clusterName } from './names.ts';
import { bareHost, BUFFER_BYTES, duration, tlsSocket, typed } from './parts.ts';

export const PROCESSOR_CLUSTER = 'obpe_processor';

/** The first is where Debian, Alpine and Envoy's own images keep theirs. */
const SYSTEM_ROOTS = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
] as const;

/** Envoy's circuit breakers are off in effect: the processor refuses overload, with a reason and a `Retry-After`. */
export const NO_BREAKERS = { thresholds: [{ max_connections: 1e6, max_pending_requests: 1e6, max_requests: 1e6 }] };

/** The cluster through which Envoy reaches the processor. */
export function processorCluster(address: Config['processor']): object {
  return {
    ...cluster(PROCESSOR_CLUSTER, address),
    connect_timeout: '5s',
    ...httpOptions({
      // Envoy ends each stream with a reset, and Node drops a connection after 1,000 of those in quick succession.
      common_http_protocol_options: { max_requests_per_connection: 500 },
      explicit_http_config: {
        // A connection serves its streams oldest first, so on a single one a small call would wait for every large body.
        http2_protocol_options: { max_concurrent_streams: 8, initial_stream_window_size: BUFFER_BYTES },
      },
    }),
  };
}

/** The cluster through which Envoy reaches one upstream. */
export function upstreamCluster({ name, url, ca, timeoutMs }: UpstreamConfig): object {
  const secure = url.protocol === 'https:';
  const host = bareHost(url.hostname);
  return {
    ...cluster(clusterName(name), { host, port: Number(url.port) || (secure ? 443 : 80) }),
    per_connection_buffer_limit_bytes: BUFFER_BYTES,
    connect_timeout: duration(Math.min(timeoutMs, 10_000)),
    ...httpOptions({
      // Nothing is retried, so let go of a connection before a backend would: many do after five seconds.
      common_http_protocol_options: { idle_timeout: '4s' },
      explicit_http_config: { http_protocol_options: {} },
    }),
    ...(secure && { transport_socket: verifiedTls(host, ca) }),
  };
}

function cluster(name: string, target: Config['processor']): object {
  const byName = 'host' in target && !isIP(target.host);
  const address = 'socket' in target ? { pipe: { path: target.socket } } : socketAddress(target);
  return {
    name,
    ...(byName ? { type: 'LOGICAL_DNS', dns_lookup_family: 'V4_PREFERRED' } : { type: 'STATIC' }),
    load_assignment: { cluster_name: name, endpoints: [{ lb_endpoints: [{ endpoint: { address } }] }] },
    circuit_breakers: NO_BREAKERS,
  };
}

/** A TCP address. */
export function socketAddress({ host, port }: Address): object {
  return { socket_address: { address: host, port_value: port } };
}

function httpOptions(options: object): object {
  const type = 'upstreams.http.v3.HttpProtocolOptions';
  return { typed_extension_protocol_options: { [`envoy.extensions.${type}`]: typed(type, options) } };
}

/** The file of the authorities that this system trusts. */
export function systemRoots(): string {
  return SYSTEM_ROOTS.find((file) => existsSync(file)) ?? SYSTEM_ROOTS[0];
}

function verifiedTls(host: string, ca: string | undefined): object {
  const validation_context = {
    trusted_ca: { filename: ca ?? systemRoots() },
    match_typed_subject_alt_names: [{ san_type: isIP(host) ? 'IP_ADDRESS' : 'DNS', matcher: { exact: host } }],
  };
  return tlsSocket('Upstream', { validation_context }, isIP(host) ? {} : { sni: host });
}
