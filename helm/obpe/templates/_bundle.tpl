{{/* The ConfigMaps that the chart makes for obpe.yaml and the bundle, as YAML: each part's files, by name. */}}
{{- define "obpe.ownFiles" -}}
{{- $parts := dict "config" (dict "obpe.yaml" (print (include "obpe.config" .) "\n") (include "obpe.layoutKey" .) "") }}
{{- range $part, $source := include "obpe.bundleParts" . | fromYaml }}
  {{- $files := $source.files | default dict }}
  {{- if and (not $files) (include "obpe.isDemo" $) (not $source.configMaps) }}
    {{- range $path, $text := $.Files.Glob (printf "files/demo/%s/*" $part) }}
      {{- $_ := set $files (base $path) (tpl (toString $text) $) }}
      {{- /* The MCP mock's issues have the form of Jira's, so the same policy holds for them. */}}
      {{- if has "mcp" $.Values.mocks }}{{ $_ := set $files (base $path | replace "jira." "mcp.") (get $files (base $path)) }}{{ end }}
    {{- end }}
  {{- end }}
  {{- if not $source.configMap }}{{ $_ := set $parts $part $files }}{{ end }}
{{- end }}
{{- toYaml $parts }}
{{- end }}

{{/* The volumes of obpe.yaml and the bundle. The chart's own ConfigMaps have the prefix. Takes (list $ prefix). */}}
{{- define "obpe.bundleVolumes" -}}
{{- $root := first . }}
{{- $prefix := last . }}
{{- $layout := include "obpe.layoutKey" $root }}
- name: obpe-config
  configMap:
    name: {{ $prefix }}-config
    items: [{ key: obpe.yaml, path: obpe.yaml }, { key: {{ $layout }}, path: {{ $layout }} }]
{{- range $part, $source := include "obpe.bundleParts" $root | fromYaml }}
- { name: obpe-{{ $part }}, configMap: { name: {{ $source.configMap | default (printf "%s-%s" $prefix $part) | quote }} } }
{{- end }}
{{- /* If one is missing, its agent is denied, and the others' pods still start. */}}
{{- range $agent, $name := $root.Values.bundle.agents.configMaps }}
- { name: {{ include "obpe.agentVolume" $agent }}, configMap: { name: {{ quote $name }}, optional: true } }
{{- end }}
{{- end }}

{{/* Whole folders, as a `subPath` mount never sees an update. */}}
{{- define "obpe.policyMounts" -}}
{{- range prepend (include "obpe.bundleParts" . | fromYaml | keys | sortAlpha) "config" }}
- { name: obpe-{{ . }}, mountPath: /etc/obpe/{{ . }}, readOnly: true }
{{- end }}
{{- range $agent, $_ := .Values.bundle.agents.configMaps }}
- { name: {{ include "obpe.agentVolume" $agent }}, mountPath: /etc/obpe/agents/{{ $agent }}, readOnly: true }
{{- end }}
{{- end }}

{{/* A principal's name need not be a valid name for a volume. */}}
{{- define "obpe.agentVolume" }}obpe-agent-{{ sha256sum . | trunc 12 }}{{ end }}
