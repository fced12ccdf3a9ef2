import { isIP } from 'node:net';
import type { Address, ListenerTls } from '../config/config.ts';
import { NO_BREAKERS } from './clusters.ts';
import { BUFFER_BYTES, serverTls, typed } from './parts.ts';

const CLUSTER = 'obpe_egress';

/** A listed name that resolves to the pod's loopback, or to a node's link-local services, leads nowhere. */
const UNREACHABLE = ['0.0.0.0/8', '127.0.0.0/8', '169.254.0.0/16', '::/127', '::ffff:0:0/96', 'fe80::/10'];

const DNS_CACHE = {
  name: CLUSTER,
  dns_lookup_family: 'V4_PREFERRED',
  max_hosts: 4096,
  // Otherwise one failed look-up is the answer for a minute.
  disable_dns_refresh_on_failure: true,
  resolved_address_filter: {
    ranges: UNREACHABLE.map((range) => range.split('/')).map(([address_prefix, length]) => ({
      address_prefix,
      prefix_len: Number(length),
    })),
  },
};

/** A resolver reads `a\.b.example.org` as a name under `example.org`, though it ends like one under `b.example.org`. */
const PLAIN_NAME = {
  permissions: [{ requested_server_name: { safe_regex: { regex: '[\\w.-]+' } } }],
  principals: [{ any: true }],
};

/** A second listener, which gets the connections that the agent makes to hosts outside its pod. */
export interface Egress {
  readonly listen: Address;
  /** TLS for these names, such as `*.example.org`, passes unread to port 443 of that name. */
  readonly hosts: readonly string[];
  /** The backends' names, for which Envoy itself answers. */
  readonly intercept: { readonly names: readonly string[]; readonly tls: ListenerTls } | undefined;
}

/** The listener's filters. A connection that fits no chain is closed. `manager` is the filter that mediates calls. */
export function egressFilters({ hosts, intercept }: Egress, manager: object): object {
  const inspector = typed('filters.listener.tls_inspector.v3.TlsInspector', {});
  return {
    listener_filters: [{ name: 'envoy.filters.listener.tls_inspector', typed_config: inspector }],
    filter_chains: [
      ...(hosts.length > 0 ? [passThrough(hosts)] : []),
      ...(intercept ? intercepted(intercept.names, intercept.tls, manager) : []),
    ],
  };
}

/** It leads to wherever the name in the TLS greeting resolves. The address that the agent dialled plays no part. */
export function egressCluster(): object {
  return {
    name: CLUSTER,
    lb_policy: 'CLUSTER_PROVIDED',
    connect_timeout: '10s',
    per_connection_buffer_limit_bytes: BUFFER_BYTES,
    circuit_breakers: NO_BREAKERS,
    // A model can think for longer than a NAT gateway remembers a silent connection.
    upstream_connection_options: { tcp_keepalive: { keepalive_time: 60 } },
    cluster_type: {
      name: 'envoy.clusters.dynamic_forward_proxy',
      typed_config: typed('clusters.dynamic_forward_proxy.v3.ClusterConfig', { dns_cache_config: DNS_CACHE }),
    },
  };
}

function passThrough(hosts: readonly string[]): object {
  const filter = (name: string, type: string, fields: object): object => ({
    name: `envoy.filters.network.${name}`,
    typed_config: typed(`filters.network.${name}.v3.${type}`, fields),
  });
  return {
    filter_chain_match: { server_names: hosts },
    filters: [
      filter('rbac', 'RBAC', { stat_prefix: CLUSTER, rules: { action: 'ALLOW', policies: { plain: PLAIN_NAME } } }),
      filter('sni_dynamic_forward_proxy', 'FilterConfig', { port_value: 443, dns_cache_config: DNS_CACHE }),
      filter('tcp_proxy', 'TcpProxy', { stat_prefix: CLUSTER, cluster: CLUSTER, idle_timeout: '3600s' }),
    ],
  };
}

function intercepted(names: readonly string[], tls: ListenerTls, manager: object): object[] {
  // A client sends no name when it dials an address.
  const byName = names.some((name) => isIP(name)) ? {} : { server_names: names };
  return [
    { filter_chain_match: { ...byName, transport_protocol: 'tls' }, filters: [manager], ...serverTls(tls) },
    { filter_chain_match: { transport_protocol: 'raw_buffer' }, filters: [manager] },
  ];
}
