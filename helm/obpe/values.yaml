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
  # `configMaps` gives agents one each (principal: name), which can hold only that agent's files.
  agents: { configMap: '', files: {}, configMaps: {} }
  principals: { configMap: '', files: {} } # holds principals.yaml
  connectors: { configMap: '', files: {} } # mounted at /etc/obpe/connectors
  shadow: { configMap: '', files: {} } # a candidate for `owner`, which is compared and not enforced

# Runs `obpe check` at each install and upgrade, which fail if it does.
check:
  enabled: true

# The container of each upstream that has a `command`, by the upstream's name. For example:
#   files: { image: mcp/filesystem, volumes: { /data: { persistentVolumeClaim: { claimName: files } } } }
# `network`, `user`, `resources` and `imagePullPolicy` are optional.
mcpServers: {}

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

# Gives the sidecar to each pod of this namespace that has the label `obpe/inject: <release>`.
injector:
  enabled: false
  replicas: 1
  # Fields of its pod's spec, such as tolerations.
  pod: {}
  podLabels: {}
  podAnnotations: {}

# Lets the agent call each backend at that backend's own URL. Sidecar mode only.
intercept:
  enabled: false
  # Private authorities that the agent must still trust, as PEM.
  roots: ''

# What the agent may reach besides Envoy.
egress:
  # Names that the agent may reach with TLS on port 443, such as api.example.com or '*.example.org'.
  hosts: []
  # Whether any name resolves. With `hosts`, only the cluster's own do, and only for use with `allow` or `agentEgress`.
  dns: true
  # With `hosts`: more names that resolve to their true address, for use with `allow`.
  resolve: []
  # For example: { cidr: 203.0.113.0/24, port: 443 }. `protocol` (TCP or UDP) and `except` (CIDRs) are optional.
  allow: []

networkPolicy:
  # In gateway mode, an agent starts only once the policy is seen to be in force for its pod.
  waitUntilEnforced: true
  # Egress rules that lead the processor to the backends, PostgreSQL and the identity provider.
  backends:
    - ports: [{ port: 443 }, { port: 5432 }]
  # Peers that may call each port. In gateway mode, this release's agents may always call the gateway.
  metricsFrom: []
  approvalsFrom: []
  gatewayFrom: []
  # Egress rules that lead the injector and `token_review` to the API server. The default is ports 443, 6443 and 8443.
  apiServer: []
  # Ingress rules for ports that the agent itself serves. With none, an agent of your own chart keeps its declared ports.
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

# The approval service's Deployment, which exists when the store is PostgreSQL.
approvals:
  # Fields of the pod's spec. Its containers join obpe's, and are trusted as those are.
  pod: {}
  podLabels: {}
  podAnnotations: {}

# Defaults for every pod that the chart makes, mocks, check and test included.
everyPod:
  # nodeSelector, tolerations, affinity and priorityClassName.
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
clusterDomain: cluster.local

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
