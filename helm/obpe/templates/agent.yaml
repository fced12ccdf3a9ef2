{{- define "obpe.agentDeployment" -}}
{{- $settings := include "obpe.podSettings" (list . "agent") | fromYaml }}
{{- $container := merge (deepCopy .Values.agent.container) (dict "name" "agent") }}
{{- if not $container.image }}
  {{- $idle := list "sh" "-c" "trap exit TERM; sleep infinity & wait" }}
  {{- $_ := merge $container (dict "image" (include "obpe.image" .) "imagePullPolicy" .Values.image.pullPolicy "command" $idle) }}
  {{- $_ := merge $container (dict "resources" (include "obpe.smallResources" . | fromYaml)) }}
{{- end }}
{{- $_ := set $container "securityContext" ($container.securityContext | default dict) }}
{{- range list "runAsUser" "runAsGroup" }}
  {{- if not (or (hasKey $container.securityContext .) (hasKey ($.Values.agent.pod.securityContext | default dict) .)) }}
    {{- $_ := set $container.securityContext . 1000 }}
  {{- end }}
{{- end }}
{{- $pod := merge $settings.spec (dict "serviceAccountName" (print (include "obpe.name" .) "-agent")) }}
{{- $_ := set $pod "containers" (prepend ($pod.containers | default list) $container) -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "obpe.metadata" (list . "agent") | nindent 2 }}
spec:
  replicas: {{ .Values.agent.replicas }}
  selector:
    matchLabels: { {{ include "obpe.role" (list . "workload") }} }
  template:
    metadata:
      labels: {{ merge (include "obpe.role" (list . "workload") | fromYaml) $settings.metadata.labels | toJson }}
      annotations: {{ merge (dict "kubectl.kubernetes.io/default-container" $container.name) $settings.metadata.annotations | toJson }}
    spec: {{- toYaml $pod | nindent 6 }}
{{- end }}

{{- if .Values.agent.enabled }}
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "obpe.metadata" (list . "agent") | nindent 2 }}
automountServiceAccountToken: false
---
{{ include "obpe.protect" (list . (include "obpe.agentDeployment" .)) }}
{{- end }}
