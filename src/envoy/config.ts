import type { Address, Config } from '../config/config.ts';
import { processorCluster, socketAddress, upstreamCluster } from './clusters.ts';
import { egressCluster, egressFilters, type Egress } from './egress.ts';
import { httpFilters, localReplies, ON_EVERY_ROUTE } from './filters.ts';
import { BUFFER_BYTES, duration, serverTls, typed } from './parts.ts';
import { routes } from './routes.ts';

const MAX_CONNECTIONS = 16_384;

/** The part of `obpe.yaml` that Envoy's configuration depends on. */
export type EnvoySettings = Pick<Config, 'listen' | 'processor' | 'tls' | 'identity' | 'upstreams'>;

/** Envoy's whole bootstrap configuration, ready to print as JSON or YAML. It holds no credential and no admin port. */
export function envoyConfig(config: EnvoySettings, egress?: Egress): object {
  const connections = typed('resource_monitors.downstream_connections.v3.DownstreamConnectionsConfig', {
    max_active_downstream_connections: MAX_CONNECTIONS,
  });
  const manager = { name: 'envoy.filters.network.http_connection_manager', typed_config: connectionManager(config) };
  return {
    static_resources: {
      listeners: [
        listener('obpe', config.listen, { filter_chains: [{ filters: [manager], ...listenerTls(config) }] }),
        ...(egress ? [listener('egress', egress.listen, egressFilters(egress, manager))] : []),
      ],
      clusters: [
        processorCluster(config.processor),
        ...config.upstreams.filter(({ stdio }) => !stdio).map(upstreamCluster),
        ...(egress ? [egressCluster()] : []),
      ],
    },
    overload_manager: {
      resource_monitors: [
        { name: 'envoy.resource_monitors.global_downstream_max_connections', typed_config: connections },
      ],
    },
  };
}

function listener(name: string, { host, port }: Address, filters: object): object {
  return {
    name,
    address: socketAddress({ host: host === 'localhost' ? '127.0.0.1' : host, port }),
    // Otherwise a second Envoy on the same port would quietly take half of the calls.
    enable_reuse_port: false,
    per_connection_buffer_limit_bytes: BUFFER_BYTES,
    ...filters,
  };
}

/** Paths are not normalised: the processor reads what the agent sent, and writes the upstream's path anew. */
function connectionManager(config: EnvoySettings): object {
  const isShared = ['0.0.0.0', '::'].includes(config.listen.host);
  return typed('filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'obpe',
    generate_request_id: false,
    server_header_transformation: 'PASS_THROUGH',
    max_request_headers_kb: 96,
    request_headers_timeout: '10s',
    // At the default of a second, a client that pauses loses the end of a connection's last reply.
    delayed_close_timeout: '5s',
    stream_idle_timeout: duration(mediationMs(config)),
    // A client of a gateway is asked to connect anew, with a reply, so that a replica that is ending has none left.
    common_http_protocol_options: { idle_timeout: '300s', ...(isShared && { max_connection_duration: '10s' }) },
    http1_safe_max_connection_duration: true,
    http_protocol_options: { allow_absolute_url: true },
    http2_protocol_options: { initial_stream_window_size: BUFFER_BYTES, max_concurrent_streams: 256 },
    route_config: {
      typed_per_filter_config: ON_EVERY_ROUTE,
      virtual_hosts: [{ name: 'obpe', domains: ['*'], routes: routes(config.upstreams) }],
    },
    http_filters: httpFilters(config.identity.kind === 'mtls'),
    local_reply_config: localReplies(),
  });
}

/** How long a call may make no progress. The processor can make several upstream requests in that time. */
function mediationMs({ upstreams }: EnvoySettings): number {
  return Math.max(60_000, ...upstreams.map(({ timeoutMs }) => 4 * timeoutMs));
}

function listenerTls({ tls, identity }: EnvoySettings): object {
  const clientCa = identity.kind === 'mtls' ? identity.ca : undefined;
  if (!tls && clientCa) throw new Error('`identity.mtls` needs `tls`, with a certificate for the listener');
  return tls ? serverTls(tls, clientCa) : {};
}
