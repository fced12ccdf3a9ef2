{{- if (.Values.config.identity).token_review }}
{{- if ne .Values.mode "gateway" }}
  {{- fail "`config.identity.token_review` needs `mode: gateway`: in a sidecar, the right to review tokens would be the agent's" }}
{{- end }}
{{- $account := .Values.gateway.pod.serviceAccountName }}
{{- if not $account }}
{{- $account = print (include "obpe.name" .) "-gateway" }}
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "obpe.metadata" (list . "gateway") | nindent 2 }}
automountServiceAccountToken: false
---
{{- end }}
{{- $rule := dict "apiGroups" (list "authentication.k8s.io") "resources" (list "tokenreviews") "verbs" (list "create") }}
{{ include "obpe.grant" (list . "gateway" $account $rule) }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "obpe.metadata" (list . "token-review") | nindent 2 }}
spec:
  podSelector:
    matchLabels: { {{ include "obpe.role" (list . "gateway") }} }
  policyTypes: [Egress]
  egress: {{ include "obpe.apiServerEgress" . }}
{{- end }}
