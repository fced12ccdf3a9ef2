{{/* The two operations by which the sidecar's definition is applied. src/kubernetes/manifest.ts has the same two. */}}

{{/*
Adds our fields to theirs, in place. Where both have a value, or a list item of the same name, theirs stays unless
`force` is set. Our list items come first. Takes (list theirs ours force).
*/}}
{{- define "obpe.merge" -}}
{{- $theirs := first . }}
{{- $force := last . }}
{{- range $key, $value := deepCopy (index . 1) }}
  {{- $present := index $theirs $key }}
  {{- if kindIs "slice" $value }}
    {{- $winners := ternary $value ($present | default list) $force }}
    {{- $names := list }}
    {{- range $winners }}{{ $names = append $names (include "obpe.itemName" .) }}{{ end }}
    {{- $others := list }}
    {{- range ternary $present $value $force }}
      {{- if not (has (include "obpe.itemName" .) $names) }}{{ $others = append $others . }}{{ end }}
    {{- end }}
    {{- with ternary (concat $winners $others) (concat $others $winners) $force }}{{ $_ := set $theirs $key . }}{{ end }}
  {{- else if kindIs "map" $value }}
    {{- $_ := set $theirs $key ($present | default dict) }}
    {{- include "obpe.merge" (list (get $theirs $key) $value $force) }}
  {{- else if or $force (kindIs "invalid" $present) }}
    {{- $_ := set $theirs $key $value }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "obpe.itemName" -}}
{{ if kindIs "map" . }}{{ .name | default (toJson .) }}{{ else }}{{ . }}{{ end }}
{{- end }}

{{/* The values at a path such as `ports.*.containerPort`, as a JSON list of texts. Takes (list root path). */}}
{{- define "obpe.valuesAt" -}}
{{- $nodes := list (first .) }}
{{- range $key := splitList "." (last .) }}
  {{- $next := list }}
  {{- range $node := $nodes }}
    {{- if and (eq $key "*") (has (kindOf $node) (list "map" "slice")) }}
      {{- range $node }}{{ $next = append $next . }}{{ end }}
    {{- else if kindIs "map" $node }}
      {{- $next = append $next (index $node $key) }}
    {{- end }}
  {{- end }}
  {{- $nodes = $next }}
{{- end }}
{{- $texts := list }}
{{- range $nodes }}
  {{- if not (kindIs "invalid" .) }}{{ $texts = append $texts (ternary . (toJson .) (kindIs "string" .)) }}{{ end }}
{{- end }}
{{- toJson $texts }}
{{- end }}
