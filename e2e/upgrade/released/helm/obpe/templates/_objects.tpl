{{/* A Deployment whose pods play the given roles, and are selected by the first. Takes (list $ suffix roles podSpec). */}}
{{- define "obpe.deployment" -}}
{{- $root := first . }}
{{- $roles := index . 2 }}
{{- $labels := dict }}
{{- range $roles }}{{ $_ := merge $labels (include "obpe.role" (list $root .) | fromYaml) }}{{ end }}
{{- $template := dict "metadata" (dict "labels" $labels) "spec" (last .) }}
{{- include "obpe.completePod" (list $root $template) -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "obpe.metadata" (slice . 0 2) | nindent 2 }}
spec:
  selector:
    matchLabels: { {{ include "obpe.role" (list $root (first $roles)) }} }
  template: {{- toYaml $template | nindent 4 }}
{{- end }}

{{/* The Service of the pods that play a role. Takes (list $ role port). */}}
{{- define "obpe.service" -}}
apiVersion: v1
kind: Service
metadata: {{- include "obpe.metadata" (initial .) | nindent 2 }}
spec:
  selector: { {{ include "obpe.role" (initial .) }} }
  ports:
    - port: {{ last . }}
{{- end }}
