{{- if eq .Values.mode "gateway" }}
{{- $scaling := .Values.gateway.autoscaling }}
{{- $most := ternary $scaling.maxReplicas .Values.gateway.replicas $scaling.enabled }}
{{- if lt (int $most) (int .Values.gateway.replicas) }}{{ fail "`gateway.autoscaling.maxReplicas` is below `gateway.replicas`" }}{{ end }}
{{- $roles := list "gateway" "processor" }}
{{- $containers := list (include "obpe.container.envoy" . | fromYaml) }}
{{- if include "obpe.approvalsShareThePod" . }}
  {{- $roles = append $roles "approvals" }}
  {{- $containers = append $containers (include "obpe.container.approvals" . | fromYaml) }}
{{- end }}
{{- $first := list (include "obpe.container.envoyConfig" . | fromYaml) (include "obpe.container.processor" . | fromYaml) }}
{{- $first = concat (include "obpe.mcpServers.containers" . | fromJsonArray) $first }}
{{- if .Values.egress.hosts }}{{ $first = append $first (include "obpe.container.resolver" . | fromYaml) }}{{ end }}
{{- if include "obpe.waitsUntilConfined" . }}
  {{- $roles = append $roles "canary" }}
  {{- $first = append $first (include "obpe.container.canary" . | fromYaml) }}
{{- end }}
{{- $pod := dict "terminationGracePeriodSeconds" (include "obpe.gatewayGrace" . | int) "initContainers" $first "containers" $containers }}
{{- if (.Values.config.identity).token_review }}{{ $_ := set $pod "serviceAccountName" (print (include "obpe.name" .) "-gateway") }}{{ end }}
{{- if and .Values.persistence.enabled (not .Values.config.store) }}
  {{- $roles = append $roles "store" }}
  {{- $_ := merge $pod (include "obpe.besideTheStore" . | fromYaml).spec }}
{{- end }}
{{- $deployment := include "obpe.deployment" (list . "gateway" $roles $pod) | fromYaml }}
{{- if not $scaling.enabled }}{{ $_ := set $deployment.spec "replicas" .Values.gateway.replicas }}{{ end }}
{{- include "obpe.guardStore" (list . $deployment $most) }}
{{ toYaml $deployment }}
---
{{ include "obpe.service" (list . "gateway" .Values.ports.envoy) }}
{{- if gt (int $most) 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "obpe.metadata" (list . "gateway") | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { {{ include "obpe.role" (list . "gateway") }} }
{{- end }}
{{- if $scaling.enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "obpe.metadata" (list . "gateway") | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ include "obpe.name" . }}-gateway }
  minReplicas: {{ .Values.gateway.replicas }}
  maxReplicas: {{ $scaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ $scaling.cpuPercent }} }
{{- end }}
{{- end }}
