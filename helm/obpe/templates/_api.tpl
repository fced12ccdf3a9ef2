{{/* The egress rules that lead to the API server, as a JSON list. A policy sees its own port, not its Service's. */}}
{{- define "obpe.apiServerEgress" -}}
{{ .Values.networkPolicy.apiServer | default (list (dict "ports" (list (dict "port" 443) (dict "port" 6443) (dict "port" 8443)))) | toJson }}
{{- end }}

{{/* The name and labels of an object that has no namespace. Takes (list $ suffix). */}}
{{- define "obpe.clusterMetadata" -}}
{{- $metadata := include "obpe.metadata" . | fromYaml }}
{{- dict "name" (printf "%s.%s" $metadata.name $metadata.namespace) "labels" $metadata.labels | toJson }}
{{- end }}

{{/* Gives a service account one rule, across the cluster. Takes (list $ suffix account rule). */}}
{{- define "obpe.grant" -}}
{{- $metadata := include "obpe.clusterMetadata" (slice . 0 2) -}}
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {{ $metadata }}
rules: [{{ toJson (last .) }}]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {{ $metadata }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ (fromJson $metadata).name | quote }} }
subjects:
  - { kind: ServiceAccount, name: {{ index . 2 | quote }}, namespace: {{ (first .).Release.Namespace | quote }} }
{{- end }}
