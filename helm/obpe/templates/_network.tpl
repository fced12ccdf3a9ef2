{{/* Where Envoy takes the agent's own connections, where its resolver listens, and where the injector does. */}}
{{- define "obpe.egressPort" }}18094{{ end }}
{{- define "obpe.resolverPort" }}18092{{ end }}
{{- define "obpe.injectorPort" }}18093{{ end }}

{{/* The resolver gives this address for every name that leads to Envoy. */}}
{{- define "obpe.egressAddress" }}127.0.0.111{{ end }}

{{/* How the agent's names and connections are handled, as YAML. */}}
{{- define "obpe.network" -}}
{{- $egress := .Values.egress }}
{{- $hosts := $egress.hosts | default list | toJson | lower | fromJsonArray | uniq }}
{{- $openDns := and $egress.dns (empty $hosts) }}
{{- $intercepts := not (empty (.Values.intercept).enabled) }}
{{- $backends := dict "names" list "ports" list }}
{{- if $intercepts }}{{ $backends = include "obpe.backends" . | fromYaml }}{{ end }}
{{- $forward := $egress.resolve | default list | toJson | lower | fromJsonArray }}
{{- if $openDns }}
  {{- $forward = list "*" }}
{{- else if and $egress.dns (or $egress.allow .Values.networkPolicy.agentEgress) }}
  {{- /* The cluster's nameserver answers for these itself. */}}
  {{- $forward = append $forward (print "*." (include "obpe.clusterDomain" .)) }}
{{- end }}
{{- if eq .Values.mode "gateway" }}
  {{- $forward = append $forward (printf "%s-gateway.%s.svc.%s" (include "obpe.name" .) .Release.Namespace (include "obpe.clusterDomain" .)) }}
{{- end -}}
redirected: {{ or $intercepts (not (empty $hosts)) }}
openDns: {{ not (empty $openDns) }}
hosts: {{ toJson $hosts }}
intercepted: {{ toJson $backends.names }}
ports: {{ prepend $backends.ports "443" | uniq | toJson }}
forward: {{ toJson $forward }}
{{- end }}

{{- define "obpe.clusterDomain" }}{{ .Values.clusterDomain | default "cluster.local" }}{{ end }}

{{/* The URLs of the upstreams, as a JSON list. */}}
{{- define "obpe.upstreamUrls" -}}
{{ include "obpe.valuesAt" (list (include "obpe.config" . | fromYaml) "upstreams.*.url") }}
{{- end }}

{{/* The names and ports under which the upstreams are known, as YAML. */}}
{{- define "obpe.backends" -}}
{{- $names := list }}
{{- $ports := list }}
{{- range (include "obpe.config" . | fromYaml).upstreams }}
  {{- $names = concat $names (.hosts | default list) }}
  {{- with .url }}
    {{- $url := urlParse . }}
    {{- $names = append $names (trimSuffix "." $url.hostname) }}
    {{- $ports = append $ports (regexFind `:\d+$` $url.host | trimPrefix ":" | default (ternary "80" "443" (eq $url.scheme "http"))) }}
  {{- end }}
{{- end -}}
names: {{ $names | toJson | lower | fromJsonArray | uniq | toJson }}
ports: {{ uniq $ports | toJson }}
{{- end }}

{{/* The ports in a sidecar's pod that are not the agent's to call or to serve, as a JSON list. */}}
{{- define "obpe.ownPorts" -}}
{{- $ports := values .Values.ports | toStrings }}
{{- if (include "obpe.network" . | fromYaml).redirected }}
  {{- $ports = concat $ports (list (include "obpe.egressPort" .) (include "obpe.resolverPort" .)) }}
{{- end }}
{{- sortAlpha $ports | toJson }}
{{- end }}

{{/* The ports of the loopback URLs in `config`, such as an upstream in the agent's own pod, as a JSON list. */}}
{{- define "obpe.localBackendPorts" -}}
{{- $ports := list }}
{{- range regexFindAll `(?i)https?://(localhost\.?|127\.[\d.]+|0\.0\.0\.0|\[::1?\])(:\d+)?[/"]` (omit .Values.config "approvals" | toJson) -1 }}
  {{- $ports = append $ports (regexFind `:\d+[/"]$` . | trimAll `:/"` | default (ternary "443" "80" (hasPrefix "https" (lower .)))) }}
{{- end }}
{{- uniq $ports | toJson }}
{{- end }}

{{/* Stops the rendering if the agent could reach a backend or the approval service by name, or if these values cannot work together. */}}
{{- define "obpe.checkNetwork" -}}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $domain := include "obpe.clusterDomain" . }}
{{- /* A short name and the same name with a search domain are one host. */}}
{{- $suffixes := list "" (printf ".%s.svc.%s" .Release.Namespace $domain) (print ".svc." $domain) (print "." $domain) }}
{{- range $key, $names := pick .Values.egress "hosts" "resolve" }}
  {{- range $names }}
    {{- if not (regexMatch `^(\*\.[\w-]+\.)?([\w-]+\.)*[A-Za-z][\w-]*$` .) }}
      {{- fail (printf "`egress.%s` has `%s`: give a bare name, such as `api.example.com` or `*.example.org`, with no scheme, port or path. For an address, or a port other than 443, use `egress.allow`" $key .) }}
    {{- end }}
  {{- end }}
{{- end }}
{{- $closed := dict }}
{{- with (.Values.config.approvals).url }}{{ $_ := set $closed ((urlParse .).hostname | trimSuffix "." | lower) "the approval service" }}{{ end }}
{{- range (include "obpe.backends" . | fromYaml).names }}{{ $_ := set $closed . "the upstream" }}{{ end }}
{{- range $backend, $what := $closed }}
  {{- $searched := regexMatch `^[^.]+(\.[^.]+)?$|\.svc$` $backend }}
  {{- range $host := $network.hosts }}
    {{- $pattern := printf "^%s(%s)$" (regexQuoteMeta $host | replace `\*` ".+") (join "|" $suffixes | replace "." `\.`) }}
    {{- range ternary $suffixes (list "") $searched }}
      {{- if regexMatch $pattern (print $backend .) }}
        {{- fail (printf "`egress.hosts` has `%s`, which would let the agent go around obpe to %s at `%s`" $host $what $backend) }}
      {{- end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- if and .Values.egress.resolve (not $network.redirected) }}
  {{- fail "`egress.resolve` needs `egress.hosts` or `intercept.enabled`: without them, `egress.dns` decides for every name" }}
{{- end }}
{{- if and (.Values.intercept).enabled (or (eq .Values.mode "gateway") (.Values.config.identity).mtls) }}
  {{- fail "`intercept.enabled` needs `mode: sidecar` and no mTLS: an unchanged agent does not prove who it is" }}
{{- end }}
{{- if and (.Values.intercept).enabled (not $network.intercepted) }}
  {{- fail "`intercept.enabled` needs an upstream with a `url`" }}
{{- end }}
{{- $own := include "obpe.ownPorts" . | fromJsonArray }}
{{- if and $network.redirected (ne (len $own) (len (uniq $own))) }}
  {{- fail (printf "`ports` must differ from %s and %s" (include "obpe.egressPort" .) (include "obpe.resolverPort" .)) }}
{{- end }}
{{- end }}

{{/* Not empty when a gateway pod that is ending lets a model finish its reply. On SQLite, no pod would serve meanwhile. */}}
{{- define "obpe.waitsForHosts" }}{{ if and .Values.egress.hosts .Values.config.store }}true{{ end }}{{ end }}

{{/* The seconds that a gateway pod has to end. */}}
{{- define "obpe.gatewayGrace" }}{{ ternary 60 610 (empty (include "obpe.waitsForHosts" .)) }}{{ end }}

{{/* Runs beside Envoy, in either mode. */}}
{{- define "obpe.container.resolver" -}}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $port := include "obpe.resolverPort" . }}
{{- $addresses := list .Values.bindAddress }}
{{- if eq .Values.mode "sidecar" }}{{ $addresses = compact (list "127.0.0.1" (ternary "[::1]" "" (eq .Values.bindAddress "[::]"))) }}{{ end }}
{{- include "obpe.container" (list . "obpe-resolver" (include "obpe.smallResources" . | fromYaml)) }}
restartPolicy: Always
args:
  - kubernetes
  - resolver
  - --listen={{ join (printf ":%s," $port) $addresses }}:{{ $port }}
  - --address={{ include "obpe.egressAddress" . }}
  - --answer={{ concat $network.hosts $network.intercepted | join "," }}
  - --forward={{ join "," $network.forward }}
startupProbe:
  tcpSocket: { port: {{ $port }} }
  periodSeconds: 1
  failureThreshold: 120
{{- end }}

{{/*
In gateway mode no firewall redirects the agent, so this serves the ports that it dials, and passes both on to the
gateway. It decides nothing. With no DNS to ask, it finds the gateway by the variable that Kubernetes sets for a Service.
*/}}
{{- define "obpe.container.relay" -}}
{{- $address := include "obpe.egressAddress" . }}
{{- $service := printf "$(%s_EGRESS_SERVICE_HOST)" (include "obpe.name" . | upper | replace "-" "_") }}
{{- $settings := dict "address" $address "service" $service "tls" (include "obpe.egressPort" .) "dns" (include "obpe.resolverPort" .) }}
{{- $config := .Files.Get "files/relay.yaml" }}
{{- range $name, $value := $settings }}{{ $config = replace (printf "<%s>" $name) $value $config }}{{ end -}}
name: obpe-relay
image: {{ .Values.envoyImage | quote }}
command: [envoy]
args: [--config-yaml, {{ fromYaml $config | toJson | toJson }}, --disable-hot-restart, --concurrency, '1', --log-level, error]
resources: {{ toJson .Values.resources.envoy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext: {{- include "obpe.restricted" (include "obpe.uid.envoy" .) | nindent 2 }}
restartPolicy: Always
startupProbe:
  exec: { command: [bash, -c, ': </dev/tcp/{{ $address }}/443'] }
  periodSeconds: 1
  failureThreshold: 60
{{- end }}

{{/* The fields of a pod's spec that the relay needs. */}}
{{- define "obpe.relayPod" -}}
{{- $domain := include "obpe.clusterDomain" . -}}
enableServiceLinks: true
securityContext: { sysctls: [{{ include "obpe.lowPorts" . }}] }
dnsPolicy: None
dnsConfig:
  nameservers: [{{ include "obpe.egressAddress" . }}]
  searches: [{{ .Release.Namespace }}.svc.{{ $domain }}, svc.{{ $domain }}, {{ $domain }}]
  options: [{ name: ndots, value: '5' }]
{{- end }}
