/** Names on which Envoy's configuration and the processor agree. */

/** The dynamic metadata that is true while a request that the processor wrote is on its way upstream. */
export const MARK = { namespace: 'obpe', key: 'forwarded' } as const;

/** The response code details of every reply that the processor wrote. */
export const PROCESSOR_REPLY = 'obpe';

/** The attributes that Envoy sends to the processor. */
export const ATTRIBUTE = {
  cluster: 'xds.cluster_name',
  peer: 'connection.uri_san_peer_certificate',
  origin: 'response.code_details',
} as const;

/** The cluster that leads to an upstream. The processor forwards through no other. */
export function clusterName(upstream: string): string {
  return `obpe_upstream_${upstream}`;
}
