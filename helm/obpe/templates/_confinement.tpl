{{/* A network plugin applies a policy to a new pod some time after it starts. In gateway mode the agent waits for that. */}}
{{- define "obpe.waitsUntilConfined" -}}
{{- if and (eq .Values.mode "gateway") (dig "waitUntilEnforced" true .Values.networkPolicy) }}true{{ end }}
{{- end }}

{{- define "obpe.canaryPort" }}18089{{ end }}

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
{{- end }}

{{/* Accepts connections in the gateway's pod, and says nothing. As a native sidecar, it outlives Envoy. */}}
{{- define "obpe.container.canary" -}}
{{- $port := include "obpe.canaryPort" . }}
{{- include "obpe.container" (list . "obpe-canary" (include "obpe.smallResources" . | fromYaml)) }}
restartPolicy: Always
command:
  - node
  - --eval
  - net.createServer((socket) => socket.destroy()).listen({{ $port }}); process.on('SIGTERM', () => process.exit())
readinessProbe:
  tcpSocket: { port: {{ $port }} }
  periodSeconds: 2
{{- end }}
