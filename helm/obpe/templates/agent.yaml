{{- define "obpe.agentDeployment" -}}
{{- $container := merge (deepCopy .Values.agent.container) (dict "name" "agent") }}
{{- if not $container.image }}
  {{- $idle := list "sh" "-c" "trap exit TERM; sleep infinity & wait" }}
  {{- $_ := merge $container (dict "image" (include "obpe.image" .) "imagePullPolicy" .Values.image.pullPolicy "command" $idle) }}
{{- end }}
{{- $pod := merge (deepCopy .Values.agent.pod) (dict "serviceAccountName" (print (include "obpe.name" .) "-agent")) }}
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
      labels: { {{ include "obpe.role" (list . "workload") }} }
      annotations: { kubectl.kubernetes.io/default-container: {{ $container.name | quote }} }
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
