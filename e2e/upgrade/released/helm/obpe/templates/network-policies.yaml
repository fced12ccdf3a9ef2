{{/* One policy a role. A pod that plays several roles gets the union of their rules. Takes (list $ role). */}}
{{- define "obpe.networkPolicy" -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "obpe.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels: { {{ include "obpe.role" . }} }
  policyTypes: [Ingress, Egress]
{{- end }}

{{- define "obpe.peer" -}}
{ podSelector: { matchLabels: { {{ include "obpe.role" . }} } } }
{{- end }}

{{- $rules := .Values.networkPolicy }}
{{- $ports := .Values.ports }}
{{- $gateway := eq .Values.mode "gateway" }}
{{- $dnsPorts := list (dict "port" 53 "protocol" "UDP") (dict "port" 53 "protocol" "TCP") }}
{{- $outward := prepend $rules.backends (dict "ports" $dnsPorts) }}
{{ include "obpe.networkPolicy" (list . "agent") }}
  ingress: {{ toJson $rules.agentIngress }}
  {{- if or $gateway .Values.egress.dns .Values.egress.allow $rules.agentEgress }}
  egress:
    {{- if $gateway }}
    - to: [{{ include "obpe.peer" (list . "gateway") }}]
      ports: [{ port: {{ $ports.envoy }} }]
    {{- end }}
    {{- if .Values.egress.dns }}
    - to:
        - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: kube-system } }
          podSelector: { matchLabels: { k8s-app: kube-dns } }
      ports: {{ toJson $dnsPorts }}
    {{- end }}
    {{- range .Values.egress.allow }}
    - to: [{ ipBlock: {{ pick . "cidr" "except" | toJson }} }]
      ports: [{{ pick . "port" "protocol" | toJson }}]
    {{- end }}
    {{- range $rules.agentEgress }}
    - {{ toJson . }}
    {{- end }}
  {{- end }}
---
{{ include "obpe.networkPolicy" (list . "processor") }}
  {{- with $rules.metricsFrom }}
  ingress:
    - from: {{ toJson . }}
      ports: [{ port: {{ $ports.admin }} }]
  {{- end }}
  egress:
    {{- toYaml $outward | nindent 4 }}
    {{- if .Values.mocks }}
    - to: [{{ include "obpe.peer" (list . "mock") }}]
    {{- end }}
{{- if $gateway }}
---
{{ include "obpe.networkPolicy" (list . "gateway") }}
  ingress:
    - from: {{ prepend $rules.gatewayFrom (include "obpe.peer" (list . "agent") | fromYaml) | toJson }}
      ports: [{ port: {{ $ports.envoy }} }]
{{- end }}
{{- if .Values.config.approvals }}
---
{{ include "obpe.networkPolicy" (list . "approvals") }}
  {{- with $rules.approvalsFrom }}
  ingress:
    - from: {{ toJson . }}
      ports: [{ port: {{ $ports.approvals }} }]
  {{- end }}
  egress: {{ toJson $outward }}
{{- end }}
{{- if .Values.mocks }}
---
{{ include "obpe.networkPolicy" (list . "mock") }}
  ingress:
    - from: [{{ include "obpe.peer" (list . "processor") }}]
      ports: [{ port: {{ include "obpe.mockPort" . }} }]
{{- end }}
