# Envoy's configuration for the relay in an agent's pod. The chart fills in each <name>.
static_resources:
  listeners:
    - address: { socket_address: { address: <address>, port_value: 443 } }
      filter_chains:
        - filters:
            - name: envoy.filters.network.tcp_proxy
              typed_config:
                '@type': type.googleapis.com/envoy.extensions.filters.network.tcp_proxy.v3.TcpProxy
                stat_prefix: tls
                cluster: tls
                idle_timeout: 3600s
    - address: { socket_address: { address: <address>, port_value: 53, protocol: UDP } }
      listener_filters:
        - name: envoy.filters.udp_listener.udp_proxy
          typed_config:
            '@type': type.googleapis.com/envoy.extensions.filters.udp.udp_proxy.v3.UdpProxyConfig
            stat_prefix: dns
            idle_timeout: 5s
            matcher:
              on_no_match:
                action:
                  name: dns
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.udp.udp_proxy.v3.Route
                    cluster: dns
  clusters:
    - name: tls
      circuit_breakers: { thresholds: [{ max_connections: 16384 }] }
      load_assignment:
        cluster_name: tls
        endpoints:
          - lb_endpoints: [{ endpoint: { address: { socket_address: { address: '<service>', port_value: <tls> } } } }]
    - name: dns
      load_assignment:
        cluster_name: dns
        endpoints:
          - lb_endpoints: [{ endpoint: { address: { socket_address: { address: '<service>', port_value: <dns> } } } }]
