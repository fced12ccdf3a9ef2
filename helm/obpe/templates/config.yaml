{{- include "obpe.checkValues" . -}}
{{- range $part, $files := include "obpe.ownFiles" . | fromYaml }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "obpe.metadata" (list $ $part) | nindent 2 }}
data: {{- toYaml $files | nindent 2 }}
{{- end }}
