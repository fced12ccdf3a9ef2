# Attaches processor.yaml to an Envoy Gateway of its own, of the GatewayClass `eg`.
apiVersion: gateway.networking.k8s.io/v1
kind: Gateway
metadata: { name: obpe, namespace: obpe }
spec:
  gatewayClassName: eg
  infrastructure:
    parametersRef: { group: gateway.envoyproxy.io, kind: EnvoyProxy, name: obpe }
  listeners:
    - { name: http, port: 80, protocol: HTTP }
---
# The default is a LoadBalancer, and this gateway is for agents inside the cluster.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: EnvoyProxy
metadata: { name: obpe, namespace: obpe }
spec:
  provider:
    type: Kubernetes
    kubernetes:
      envoyService: { type: ClusterIP }
---
# The route leads nowhere: the processor calls the backend itself. This is what fails closed, since Envoy Gateway
# cannot send trailers to a buffering processor, and a request that is only headers and trailers slips past it.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: HTTPRouteFilter
metadata: { name: nowhere, namespace: obpe }
spec:
  directResponse: { statusCode: 503 }
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata: { name: obpe, namespace: obpe }
spec:
  parentRefs: [{ name: obpe }]
  rules:
    - filters:
        - type: ExtensionRef
          extensionRef: { group: gateway.envoyproxy.io, kind: HTTPRouteFilter, name: nowhere }
---
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: EnvoyExtensionPolicy
metadata: { name: obpe, namespace: obpe }
spec:
  targetRefs: [{ group: gateway.networking.k8s.io, kind: HTTPRoute, name: obpe }]
  extProc:
    - backendRefs: [{ name: obpe, port: 9002 }]
      backendSettings:
        # Envoy ends each stream with a reset, and Node drops a connection after 1,000 of those.
        circuitBreaker: { maxRequestsPerConnection: 500 }
      failOpen: false
      messageTimeout: 120s
      processingMode:
        request: { body: Buffered }
        response: { body: Buffered, attributes: [response.code_details] }
---
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: ClientTrafficPolicy
metadata: { name: obpe, namespace: obpe }
spec:
  targetRefs: [{ group: gateway.networking.k8s.io, kind: Gateway, name: obpe }]
  connection: { bufferLimit: 8Mi } # limits.body_bytes
  http2: { initialStreamWindowSize: 8Mi }
  path: { escapedSlashesAction: KeepUnchanged, disableMergeSlashes: true }
