{{- include "obpe.checkValues" . -}}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "obpe.metadata" (list . "config") | nindent 2 }}
data:
  obpe.yaml: | {{- include "obpe.config" . | nindent 4 }}
{{- range $part, $source := include "obpe.bundleParts" . | fromYaml }}
{{- if not $source.configMap }}
{{- $files := deepCopy ($source.files | default dict) }}
{{- if and (not $files) (include "obpe.isDemo" $) }}
  {{- range $path, $text := $.Files.Glob (printf "files/demo/%s/*" $part) }}
    {{- $_ := set $files (base $path) (tpl (toString $text) $) }}
    {{- /* The MCP mock's issues have the form of Jira's, so the same policy holds for them. */}}
    {{- if has "mcp" $.Values.mocks }}{{ $_ := set $files (base $path | replace "jira." "mcp.") (get $files (base $path)) }}{{ end }}
  {{- end }}
{{- end }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "obpe.metadata" (list $ $part) | nindent 2 }}
data: {{- toYaml $files | nindent 2 }}
{{- end }}
{{- end }}
