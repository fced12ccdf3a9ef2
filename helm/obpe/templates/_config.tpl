{{/* obpe.yaml: the user's keys, the mocks as upstreams, and the places that the pod's layout fixes. */}}
{{- define "obpe.config" -}}
{{- $config := deepCopy .Values.config }}
{{- $name := include "obpe.name" . }}
{{- $bind := .Values.bindAddress }}
{{- $upstreams := $config.upstreams | default dict }}
{{- range .Values.mocks }}
  {{- $url := printf "http://%s-mock-%s:%s" $name . (include "obpe.mockPort" $) }}
  {{- $credential := dict "file" (printf "/secrets/%s-mock/credential" $name) }}
  {{- $_ := set $upstreams . (merge (get $upstreams . | default dict) (dict "connector" . "url" $url "credential" $credential)) }}
{{- end }}
{{- include "obpe.mcpServers.connect" (list . $upstreams) }}
{{- if $config.approvals }}
  {{- $_ := set $config.approvals "listen" (printf "%s:%v" $bind .Values.ports.approvals) }}
{{- end }}
{{- if (include "obpe.bundleParts" . | fromYaml).shadow }}
  {{- $_ := set $config "shadow" (dict "policies" (dict "owner" "/etc/obpe/shadow")) }}
{{- end }}
{{- /* Where values files are combined, one may say `static` and another a verified identity. The stricter holds. */}}
{{- $identity := omit ($config.identity | default dict) "static" | default $config.identity | default (dict "static" "triage-bot") }}
{{- $_ := unset $config "identity" }}
{{- toYaml (merge (dict
  "version" 1
  "listen" (printf "%s:%v" (ternary "127.0.0.1" $bind (eq .Values.mode "sidecar")) .Values.ports.envoy)
  "admin" (printf "%s:%v" $bind .Values.ports.admin)
  "processor" "unix:/run/obpe/extproc.sock"
  "identity" $identity
  "principals" "/etc/obpe/principals/principals.yaml"
  "policies" (dict "owner" "/etc/obpe/owner" "agents" "/etc/obpe/agents")
  "upstreams" $upstreams
  "store" ($config.store | default "sqlite:/var/lib/obpe/obpe.db")
) $config) }}
{{- end }}

{{/* The parts of the bundle that are mounted. The shadow is only if it is given: an empty one would deny every call. */}}
{{- define "obpe.bundleParts" -}}
{{- $shadow := .Values.bundle.shadow }}
{{- toYaml (omit .Values.bundle (ternary "shadow" "" (empty (or $shadow.configMap $shadow.files)))) }}
{{- end }}

{{/* Not empty when the demo policy is in force. It never is beside a real backend, or beside any policy of the user's. */}}
{{- define "obpe.isDemo" -}}
{{- $owner := .Values.bundle.owner }}
{{- if and (has "jira" .Values.mocks) (not (or .Values.config.upstreams $owner.configMap $owner.files)) }}true{{ end }}
{{- end }}

{{/* The `/secrets/<Secret>/<key>` paths that a container reads, as a JSON list. Takes (list $ container). */}}
{{- define "obpe.secretPaths" -}}
{{- $config := include "obpe.config" (first .) | fromYaml }}
{{- $authorities := list }}
{{- range $config.upstreams }}{{ $authorities = append $authorities .ca }}{{ end }}
{{- $read := dict
  "processor" (list $config.upstreams $config.store $config.identity.jwt (get ($config.approvals | default dict) "webhook"))
  "envoy" (list $authorities $config.tls $config.identity.mtls)
  "approvals" (list $config.approvals $config.store)
  "any" $config }}
{{- regexFindAll `"/secrets/[^/"]+/[^/"]+"` (get $read (last .) | toJson) -1 | uniq | sortAlpha | join "," | printf "[%s]" }}
{{- end }}

{{/* Stops the rendering if the values as a whole are unsafe or cannot work. */}}
{{- define "obpe.checkValues" -}}
{{- $config := .Values.config }}
{{- $identity := $config.identity | default dict }}
{{- if and (eq .Values.mode "gateway") (not (or $identity.token_review $identity.jwt $identity.mtls)) }}
  {{- fail "gateway mode needs `config.identity.token_review`, `jwt` or `mtls`: with a static identity, every caller would be that principal" }}
{{- end }}
{{- if gt (len (omit $identity "static")) 1 }}
  {{- fail (printf "`config.identity` has %s: set all but one to null" (omit $identity "static" | keys | sortAlpha | join " and ")) }}
{{- end }}
{{- if and .Values.gateway.autoscaling.enabled (ne .Values.mode "gateway") }}
  {{- fail "`gateway.autoscaling` needs `mode: gateway`" }}
{{- end }}
{{- range $name, $upstream := $config.upstreams }}
  {{- if and $upstream.url (has $name $.Values.mocks) }}
    {{- fail (printf "`%s` is both a mock and an upstream with a URL: set `mocks: []`" $name) }}
  {{- end }}
{{- end }}
{{- include "obpe.mcpServers.check" . }}
{{- if not (or $config.upstreams .Values.mocks) }}
  {{- fail "there is no backend: set `config.upstreams` or `mocks`" }}
{{- end }}
{{- range $part, $source := .Values.bundle }}
  {{- if and $source.configMap $source.files }}
    {{- fail (printf "`bundle.%s` has both `configMap` and `files`" $part) }}
  {{- end }}
  {{- if and (has $part (list "owner" "principals")) (not (or $source.configMap $source.files (include "obpe.isDemo" $))) }}
    {{- fail (printf "`bundle.%s` needs `configMap` or `files`: the demo policy is only for the mock Jira" $part) }}
  {{- end }}
{{- end }}
{{- $own := list (include "obpe.mockPort" .) }}
{{- if include "obpe.waitsUntilConfined" . }}{{ $own = concat $own (list (include "obpe.canaryPort" .) (include "obpe.addressesPort" .)) }}{{ end }}
{{- $fixed := join " and " $own }}
{{- range .Values.ports }}{{ $own = append $own (toString .) }}{{ end }}
{{- if ne (len $own) (len (uniq $own)) }}
  {{- fail (printf "`ports` must differ from each other, and from %s" $fixed) }}
{{- end }}
{{- range .Values.egress.allow }}
  {{- if has (toString .port) $own }}
    {{- fail (printf "`egress.allow` would open port %v, which is one of obpe's own" .port) }}
  {{- end }}
{{- end }}
{{- end }}
