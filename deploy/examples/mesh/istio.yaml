# Attaches processor.yaml to an Istio gateway of its own, whose pods have the label `istio: obpe-gateway`.
apiVersion: networking.istio.io/v1
kind: Gateway
metadata: { name: obpe, namespace: obpe }
spec:
  selector: { istio: obpe-gateway }
  servers:
    - port: { name: http, number: 80, protocol: HTTP }
      hosts: ['*']
---
# The route leads nowhere: the processor calls the backend itself. So if Istio rejects the patch, nothing gets through.
apiVersion: networking.istio.io/v1
kind: VirtualService
metadata: { name: obpe, namespace: obpe }
spec:
  gateways: [obpe]
  hosts: ['*']
  http:
    - directResponse: { status: 503 }
---
apiVersion: networking.istio.io/v1alpha3
kind: EnvoyFilter
metadata: { name: obpe, namespace: obpe }
spec:
  workloadSelector:
    labels: { istio: obpe-gateway }
  configPatches:
    - applyTo: LISTENER
      match: { context: GATEWAY }
      patch:
        operation: MERGE
        value: { per_connection_buffer_limit_bytes: 8388608 } # limits.body_bytes
    - applyTo: CLUSTER
      match: { context: GATEWAY }
      patch:
        operation: ADD
        value:
          name: obpe_processor
          type: STRICT_DNS
          connect_timeout: 5s
          load_assignment:
            cluster_name: obpe_processor
            endpoints:
              - lb_endpoints:
                  - endpoint:
                      address:
                        socket_address: { address: obpe.obpe.svc.cluster.local, port_value: 9002 }
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              # Envoy ends each stream with a reset, and Node drops a connection after 1,000 of those.
              common_http_protocol_options: { max_requests_per_connection: 500 }
              explicit_http_config: { http2_protocol_options: {} }
    - applyTo: HTTP_FILTER
      match:
        context: GATEWAY
        listener:
          filterChain:
            filter:
              name: envoy.filters.network.http_connection_manager
              subFilter: { name: envoy.filters.http.router }
      patch:
        operation: INSERT_BEFORE
        value:
          name: envoy.filters.http.ext_proc
          typed_config:
            '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
            grpc_service:
              envoy_grpc: { cluster_name: obpe_processor }
            failure_mode_allow: false
            message_timeout: 120s
            processing_mode:
              request_header_mode: SEND
              request_body_mode: BUFFERED
              request_trailer_mode: SEND
              response_header_mode: SEND
              response_body_mode: BUFFERED
              response_trailer_mode: SEND
            response_attributes: [response.code_details]
