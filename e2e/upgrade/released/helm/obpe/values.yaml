# With no values set, the chart runs an idle agent, its sidecar and a mock Jira, under the policy in files/demo.

# sidecar: Envoy and the processor run in the agent's pod, behind firewall rules that need NET_ADMIN to set up.
# gateway: they run in a Deployment of their own, and a NetworkPolicy confines the agent.
mode: sidecar

image:
  repository: obpe
  tag: '' # the chart's appVersion
  pullPolicy: IfNotPresent
envoyImage: envoyproxy/envoy:v1.40.2 # not a distroless one: a probe and a hook need `bash` and `sleep`
imagePullSecrets: []

# Keys of obpe.yaml. The chart itself sets the addresses and the bundle's paths. A path of the form
# /secrets/<Secret>/<key> mounts that key, in only the containers that read it.
config: {}

# Each part is one ConfigMap: yours, by name, or one that the chart makes from `files` (file name: text).
bundle:
  owner: { configMap: '', files: {} }
  agents: { configMap: '', files: {} }
  principals: { configMap: '', files: {} } # holds principals.yaml
  connectors: { configMap: '', files: {} } # mounted at /etc/obpe/connectors
  shadow: { configMap: '', files: {} } # a candidate for `owner`, which is compared and not enforced

# Mock backends, each an upstream of the same name: jira, servicenow, github, mcp.
mocks: [jira]

agent:
  # Set to false if your own chart has the agent, and passes it through the template `obpe.protect`.
  enabled: true
  replicas: 1
  # Fields of the agent's container, such as image, command and env. Its user and group are 1000, unless it or `pod` says otherwise.
  container: {}
  # Fields of the pod's spec, such as volumes and nodeSelector.
  pod: {}
  podLabels: {}
  podAnnotations: {}

# What the agent may reach besides Envoy.
egress:
  dns: true
  # For example: { cidr: 203.0.113.0/24, port: 443 }. `protocol` (TCP or UDP) and `except` (CIDRs) are optional.
  allow: []

networkPolicy:
  # Egress rules that lead the processor to the backends, PostgreSQL and the identity provider.
  backends:
    - ports: [{ port: 443 }, { port: 5432 }]
  # Peers that may call each port. In gateway mode, this release's agents may always call the gateway.
  metricsFrom: []
  approvalsFrom: []
  gatewayFrom: []
  # Ingress rules for ports that the agent itself serves.
  agentIngress: []
  # Egress rules to pods that the agent calls. In sidecar mode, `egress.allow` must list their Service's address too.
  agentEgress: []

gateway:
  replicas: 1
  autoscaling: { enabled: false, maxReplicas: 6, cpuPercent: 70 }
  # Fields of the pod's spec, such as affinity. Its containers join obpe's, and are trusted as those are.
  pod: {}
  podLabels: {}
  podAnnotations: {}

# The volume that holds SQLite, unless `config.store` names PostgreSQL.
persistence:
  enabled: true
  existingClaim: ''
  storageClass: ''
  size: 1Gi

ports: { envoy: 18080, approvals: 18081, admin: 18082 }
# Where the ports that other pods call are bound. On an IPv6 cluster: '[::]'.
bindAddress: 0.0.0.0

resources:
  processor:
    requests: { cpu: 100m, memory: 192Mi }
    limits: { memory: 512Mi }
  envoy:
    requests: { cpu: 50m, memory: 64Mi }
    limits: { memory: 256Mi }
  approvals:
    requests: { cpu: 50m, memory: 128Mi }
    limits: { memory: 512Mi }

monitoring:
  podMonitor: { enabled: false, labels: {} }
  dashboard: { enabled: false }

# `helm test` gets this path as the agent. It must answer 200, and without the text `hidden`.
test:
  path: /jira/rest/api/3/issue/ENG-1
  hidden: ODNN7EXAMPLE # the end of an access key in the mock's ENG-1
