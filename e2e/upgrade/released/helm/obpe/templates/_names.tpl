{{- define "obpe.name" -}}
{{- ternary .Release.Name (printf "%s-obpe" .Release.Name) (contains "obpe" .Release.Name) | trunc 46 | trimSuffix "-" -}}
{{- end }}

{{- define "obpe.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{/* An object's name and labels. Takes (list $ suffix). */}}
{{- define "obpe.metadata" -}}
{{- $root := first . -}}
name: {{ include "obpe.name" $root }}-{{ last . }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  app.kubernetes.io/name: obpe
  app.kubernetes.io/instance: {{ $root.Release.Name | quote }}
  app.kubernetes.io/component: {{ last . }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
{{- end }}

{{/* The label of the pods that play a role; one pod can play several. Takes (list $ role). */}}
{{- define "obpe.role" -}}
obpe/{{ last . }}: {{ include "obpe.name" (first .) | quote }}
{{- end }}

{{/* The sidecar's users. The firewall lets these two, and no other, reach a backend. */}}
{{- define "obpe.uid.processor" }}61000{{ end }}
{{- define "obpe.uid.envoy" }}61001{{ end }}

{{- define "obpe.mockPort" }}18090{{ end }}

{{- define "obpe.claim" -}}
{{ .Values.persistence.existingClaim | default (printf "%s-state" (include "obpe.name" .)) }}
{{- end }}

{{/* Where the agent calls Envoy. */}}
{{- define "obpe.url" -}}
{{- $host := ternary "127.0.0.1" (printf "%s-gateway.%s.svc" (include "obpe.name" .) .Release.Namespace) (eq .Values.mode "sidecar") -}}
{{ ternary "https" "http" (hasKey .Values.config "tls") }}://{{ $host }}:{{ .Values.ports.envoy }}
{{- end }}
