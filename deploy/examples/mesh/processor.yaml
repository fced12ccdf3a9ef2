# The processor alone, for a gateway that Istio or Envoy Gateway runs. It needs the ConfigMaps owner-policy,
# agent-policy and principals, and the Secrets jira, issuer and postgres.
apiVersion: v1
kind: ConfigMap
metadata: { name: obpe, namespace: obpe }
data:
  obpe.yaml: |
    version: 1
    processor: 0.0.0.0:9002
    admin: 0.0.0.0:9090
    identity:
      jwt: { issuer: 'https://kubernetes.default.svc.cluster.local', audience: obpe, jwks: /secrets/jwks.json }
    principals: /etc/obpe/principals/principals.yaml
    policies: { owner: /etc/obpe/owner, agents: /etc/obpe/agents }
    upstreams:
      jira: { connector: jira, url: 'https://example.atlassian.net', credential: { file: /secrets/authorization } }
    store: { file: /secrets/url }
---
apiVersion: apps/v1
kind: Deployment
metadata: { name: obpe, namespace: obpe }
spec:
  replicas: 2
  selector:
    matchLabels: { app: obpe }
  template:
    metadata:
      labels: { app: obpe }
    spec:
      automountServiceAccountToken: false
      containers:
        - name: obpe-processor
          image: obpe:0.1.0
          args: [serve, --config, /etc/obpe/config/obpe.yaml]
          readinessProbe:
            httpGet: { path: /readyz, port: 9090 }
          resources:
            requests: { cpu: 100m, memory: 192Mi }
            limits: { memory: 512Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          volumeMounts:
            - { name: config, mountPath: /etc/obpe/config }
            - { name: owner, mountPath: /etc/obpe/owner }
            - { name: agents, mountPath: /etc/obpe/agents }
            - { name: principals, mountPath: /etc/obpe/principals }
            - { name: secrets, mountPath: /secrets }
      volumes:
        - { name: config, configMap: { name: obpe } }
        - { name: owner, configMap: { name: owner-policy } }
        - { name: agents, configMap: { name: agent-policy } }
        - { name: principals, configMap: { name: principals } }
        - name: secrets
          projected:
            sources:
              - secret: { name: jira, items: [{ key: authorization, path: authorization }] }
              - secret: { name: issuer, items: [{ key: jwks.json, path: jwks.json }] }
              - secret: { name: postgres, items: [{ key: url, path: url }] }
---
apiVersion: v1
kind: Service
metadata: { name: obpe, namespace: obpe }
spec:
  selector: { app: obpe }
  ports:
    - { name: grpc, port: 9002, appProtocol: kubernetes.io/h2c }
---
# The gRPC port has no authentication of its own, so only the gateway may call it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: obpe, namespace: obpe }
spec:
  podSelector:
    matchLabels: { app: obpe }
  ingress:
    - ports: [{ port: 9002 }]
      from:
        - podSelector:
            matchLabels: { istio: obpe-gateway }
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: envoy-gateway-system }
          podSelector:
            matchLabels:
              gateway.envoyproxy.io/owning-gateway-name: obpe
              gateway.envoyproxy.io/owning-gateway-namespace: obpe
