{{/*
The one definition of a protected pod, as YAML. `obpe.protect` applies it at rendering, and the injector at admission.
`defaults` give way to what the pod or the container says itself, and `forced` fields do not.
*/}}
{{- define "obpe.sidecar" -}}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $container := include "obpe.sidecar.container" . | fromYaml }}
{{- $roles := list "agent" }}
{{- $names := list }}
{{- if eq .Values.mode "sidecar" }}
  {{- $roles = append $roles "processor" }}
  {{- $names = compact (list "firewall" "envoyConfig" "processor" "envoy" (ternary "resolver" "" $network.redirected)) }}
  {{- if (.Values.injector).enabled }}{{ $names = concat (list "firewall" "config") (rest $names) }}{{ end }}
{{- else if $network.redirected }}
  {{- $names = list "relay" }}
{{- end }}
{{- if include "obpe.waitsUntilConfined" . }}{{ $names = prepend $names "confined" }}{{ end }}
{{- $containers := list }}
{{- range $names }}
  {{- if eq . "processor" }}{{ $containers = concat $containers (include "obpe.mcpServers.containers" $ | fromJsonArray) }}{{ end }}
  {{- $containers = append $containers (include (print "obpe.container." .) $ | fromYaml) }}
{{- end }}
{{- if and (eq .Values.mode "sidecar") (include "obpe.approvalsShareThePod" .) }}
  {{- $roles = append $roles "approvals" }}
  {{- $containers = append $containers (set (include "obpe.container.approvals" . | fromYaml) "restartPolicy" "Always") }}
{{- end }}

{{- $template := dict "metadata" dict "spec" (dict "initContainers" $containers "containers" (list $container.forced)) }}
{{- include "obpe.completePod" (list . $template) }}
{{- range $template.spec.volumes }}
  {{- if and (eq .name "obpe-config") (has "config" $names) }}
    {{- $_ := set (unset . "configMap") "emptyDir" (dict "medium" "Memory" "sizeLimit" "1Mi") }}
  {{- end }}
{{- end }}
{{- $defaults := dict "spec" (omit $template.spec "initContainers" "containers" "volumes") }}
{{- $_ := merge $defaults.spec (dict "securityContext" (dict "seccompProfile" (dict "type" "RuntimeDefault"))) }}
{{- $forced := dict "metadata" (set $template.metadata "labels" dict) "spec" (pick $template.spec "initContainers" "volumes") }}
{{- range $roles }}{{ $_ := merge $forced.metadata.labels (include "obpe.role" (list $ .) | fromYaml) }}{{ end }}
{{- if include "obpe.agentsShareTheClaim" . }}
  {{- include "obpe.merge" (list $forced (include "obpe.besideTheStore" . | fromYaml) true) }}
{{- end }}
{{- /* With no DNS to ask, it finds the canary by the variable that Kubernetes sets for a Service. */}}
{{- if and (has "confined" $names) (not $network.openDns) }}{{ $_ := set $forced.spec "enableServiceLinks" true }}{{ end }}
{{- if has "relay" $names }}
  {{- include "obpe.merge" (list $forced.spec (include "obpe.relayPod" . | fromYaml) true) }}
{{- end -}}

release: {{ .Release.Name | quote }}
pod: {{ dict "defaults" $defaults "forced" $forced | toJson }}
container: {{ toJson $container }}
# Kubernetes would leave the user to the image, where it may be root. An image made for root may well serve port 80.
injected:
  spec:
    securityContext: { runAsUser: 1000, sysctls: [{{ include "obpe.lowPorts" . }}] }
serving:
  {{- if .Values.networkPolicy.agentIngress }}
  labels: {}
  portsAt: []
  {{- else }}
  labels: { {{ include "obpe.role" (list . "serving") }} }
  portsAt: ['ports.*.containerPort', '*.httpGet.port', '*.tcpSocket.port', '*.grpc.port', 'lifecycle.*.httpGet.port']
  {{- end }}
refusals: {{- include "obpe.refusals" (list . (include "obpe.valuesAt" (list $containers "*.name") | fromJsonArray)) | nindent 2 }}
notes: {{ include "obpe.closed" . | trim | splitList "\n" | toJson }}
{{- end }}

{{/* What each container of the agent's gets. */}}
{{- define "obpe.sidecar.container" -}}
{{- $identity := .Values.config.identity | default dict }}
{{- $hasToken := or $identity.jwt $identity.token_review -}}
defaults:
  env:
    - { name: OBPE_URL, value: {{ include "obpe.url" . | quote }} }
    {{- if $hasToken }}
    - { name: OBPE_TOKEN_FILE, value: /var/run/obpe/token }
    {{- end }}
forced:
  securityContext: { runAsNonRoot: true, allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
  {{- if or $hasToken (.Values.intercept).enabled }}
  volumeMounts:
  {{- end }}
    {{- if $hasToken }}
    - { name: obpe-token, mountPath: /var/run/obpe, readOnly: true }
    {{- end }}
  {{- if (.Values.intercept).enabled }}
    - { name: obpe-trust, mountPath: /var/run/obpe-trust, readOnly: true }
  env:
    {{- range list "SSL_CERT_FILE" "REQUESTS_CA_BUNDLE" "CURL_CA_BUNDLE" "NODE_EXTRA_CA_CERTS" }}
    - { name: {{ . }}, value: /var/run/obpe-trust/ca.crt }
    {{- end }}
  {{- end }}
{{- end }}

{{/* What a protected pod can no longer do, one sentence a line. Admission cuts a warning off at 256 characters. */}}
{{- define "obpe.closed" -}}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $open := compact (list "obpe" (ternary "DNS" "" $network.openDns) (ternary "" "`egress.hosts`" (empty $network.hosts))) }}
{{- if .Values.egress.allow }}{{ $open = append $open "`egress.allow`" }}{{ end -}}
The agent can reach its own loopback ports, {{ join ", " $open }}, and nothing else.
{{- if not $network.openDns }}
Names that `egress` does not list do not resolve.
{{- end }}
The agent has no Kubernetes API token unless its pod sets `automountServiceAccountToken: true`, and the API server is closed unless `egress.allow` lists it.
{{- if .Values.networkPolicy.agentIngress }}
Only what `networkPolicy.agentIngress` admits can call the agent.
{{- else if eq .Values.mode "sidecar" }}
Other pods can call only the ports that the agent's containers declare.
{{- else }}
Other pods can call the agent only if its containers declare a port.
{{- end }}
{{- if include "obpe.agentsShareTheClaim" . }}
The agent's pods share one SQLite file, and so one node. To spread them, set `config.store` to PostgreSQL.
{{- else if and (eq .Values.mode "sidecar") (not .Values.config.store) }}
Each of the agent's pods has its own holds and counters, which end with it.
{{- end }}
{{- end }}

{{/* Not empty when the approval service must run beside the processor, to share its SQLite file. */}}
{{- define "obpe.approvalsShareThePod" -}}
{{- if and .Values.config.approvals (not (or .Values.config.store .isTest)) }}true{{ end }}
{{- end }}

{{/* Not empty when the agents' own pods mount the claim that holds SQLite. */}}
{{- define "obpe.agentsShareTheClaim" -}}
{{- if and (eq .Values.mode "sidecar") .Values.persistence.enabled (not .Values.config.store) }}true{{ end }}
{{- end }}

{{/* Processes can share a SQLite file only under one kernel, so the pods that mount it follow the first to its node. */}}
{{- define "obpe.besideTheStore" -}}
metadata:
  labels: { {{ include "obpe.role" (list . "store") }} }
spec:
  affinity:
    podAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        - topologyKey: kubernetes.io/hostname
          labelSelector: { matchLabels: { {{ include "obpe.role" (list . "store") }} } }
{{- end }}

{{/* Lets a user with no capabilities serve a port below 1024, in this pod alone. */}}
{{- define "obpe.lowPorts" -}}
{ name: net.ipv4.ip_unprivileged_port_start, value: '0' }
{{- end }}
