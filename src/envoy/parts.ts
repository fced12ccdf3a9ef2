import type { ListenerTls } from '../config/config.ts';

/** How far Envoy reads ahead on one connection or stream. Only the processor holds whole bodies. */
export const BUFFER_BYTES = 128 * 1024;

/** A protobuf `Any` of the Envoy extension whose type is `envoy.extensions.<type>`. */
export function typed(type: string, fields: object): object {
  return { '@type': `type.googleapis.com/envoy.extensions.${type}`, ...fields };
}

/** A protobuf `Duration`. */
export function duration(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(3)}s`;
}

/** A host as Envoy takes it: an IPv6 address has no brackets. */
export function bareHost(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}

/** TLS 1.2 and 1.3 on a listener or a cluster. */
export function tlsSocket(side: 'Upstream' | 'Downstream', common: object, fields: object): object {
  const tls_params = { tls_minimum_protocol_version: 'TLSv1_2', tls_maximum_protocol_version: 'TLSv1_3' };
  return {
    name: 'envoy.transport_sockets.tls',
    typed_config: typed(`transport_sockets.tls.v3.${side}TlsContext`, {
      ...fields,
      common_tls_context: { tls_params, ...common },
    }),
  };
}

/** The fields of a filter chain that serves TLS. With `clientCa`, each client needs a certificate under that authority. */
export function serverTls({ cert, key }: ListenerTls, clientCa?: string): object {
  const common = {
    alpn_protocols: ['h2', 'http/1.1'],
    tls_certificates: [{ certificate_chain: { filename: cert }, private_key: { filename: key } }],
    ...(clientCa && { validation_context: { trusted_ca: { filename: clientCa } } }),
  };
  return { transport_socket: tlsSocket('Downstream', common, { require_client_certificate: clientCa !== undefined }) };
}
