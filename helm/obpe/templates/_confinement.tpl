{{/* A network plugin applies a policy to a new pod some time after it starts. In gateway mode the agent waits for that. */}}
{{- define "obpe.waitsUntilConfined" -}}
{{- if and (eq .Values.mode "gateway") (dig "waitUntilEnforced" true .Values.networkPolicy) }}true{{ end }}
{{- end }}

{{- define "obpe.canaryPort" }}18089{{ end }}
{{- define "obpe.addressesPort" }}18091{{ end }}

{{/* The first container of an agent's pod. */}}
{{- define "obpe.container.confined" -}}
{{- $service := print (include "obpe.name" .) "-canary" }}
{{- include "obpe.container" (list . "obpe-confined" (include "obpe.smallResources" . | fromYaml)) }}
command: [node, --input-type=module, --eval, {{ .Files.Get "files/confined.mjs" | toJson }}]
env:
  - { name: SERVICE, value: {{ $service }}.{{ .Release.Namespace }}.svc }
  - { name: SERVICE_VARIABLE, value: {{ $service | upper | replace "-" "_" }}_SERVICE_HOST }
  - { name: OPEN_PORT, value: '{{ .Values.ports.envoy }}' }
  - { name: CANARY_PORT, value: '{{ include "obpe.canaryPort" . }}' }
  {{- /* The test tries the upstreams itself, and Helm prints only its log. */}}
  {{- if not .isTest }}
  - { name: ADDRESSES_PORT, value: '{{ include "obpe.addressesPort" . }}' }
  - { name: EGRESS_ALLOW, value: {{ .Values.egress.allow | default list | toJson | quote }} }
  {{- end }}
{{- end }}

{{/* What that container calls in the gateway's pod. As a native sidecar, it outlives Envoy. */}}
{{- define "obpe.container.canary" -}}
{{- $port := include "obpe.canaryPort" . }}
{{- include "obpe.container" (list . "obpe-canary" (include "obpe.smallResources" . | fromYaml)) }}
restartPolicy: Always
command: [node, --input-type=module, --eval, {{ .Files.Get "files/canary.mjs" | toJson }}]
env:
  - { name: CANARY_PORT, value: '{{ $port }}' }
  - { name: ADDRESSES_PORT, value: '{{ include "obpe.addressesPort" . }}' }
  - { name: UPSTREAMS, value: {{ include "obpe.upstreamUrls" . | quote }} }
readinessProbe:
  tcpSocket: { port: {{ $port }} }
  periodSeconds: 2
{{- end }}
