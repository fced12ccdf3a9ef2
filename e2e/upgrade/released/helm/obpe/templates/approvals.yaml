{{- if .Values.config.approvals }}
{{ include "obpe.service" (list . "approvals" .Values.ports.approvals) }}
{{- if not (include "obpe.approvalsShareThePod" .) }}
---
{{- $pod := dict "containers" (list (include "obpe.container.approvals" . | fromYaml)) }}
{{ include "obpe.deployment" (list . "approvals" (list "approvals") $pod) }}
{{- end }}
{{- end }}
