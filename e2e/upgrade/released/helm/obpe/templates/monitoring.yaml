{{- if .Values.monitoring.podMonitor.enabled }}
{{- if not .Values.networkPolicy.metricsFrom }}
  {{- fail "`monitoring.podMonitor` needs `networkPolicy.metricsFrom`, or the NetworkPolicy keeps Prometheus out" }}
{{- end }}
{{- $metadata := include "obpe.metadata" (list . "processor") | fromYaml }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata: {{ merge $metadata (dict "labels" .Values.monitoring.podMonitor.labels) | toJson }}
spec:
  selector:
    matchLabels: { {{ include "obpe.role" (list . "processor") }} }
  podMetricsEndpoints:
    - { port: obpe-admin, path: /metrics }
{{- end }}
{{- if .Values.monitoring.dashboard.enabled }}
{{- $metadata := include "obpe.metadata" (list . "dashboard") | fromYaml }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{ merge $metadata (dict "labels" (dict "grafana_dashboard" "1")) | toJson }}
data:
  obpe.json: {{ .Files.Get "files/dashboard.json" | toJson }}
{{- end }}
