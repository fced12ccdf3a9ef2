{{/*
Each upstream with a `command` runs in a container of its own. The processor starts deploy/stdio/connect.sh in its
place, which reaches deploy/stdio/serve.sh in that container through named pipes, in a volume that only the two mount.
*/}}

{{/* The servers as a JSON list, each with its upstream's `command` and `env`, and the defaults filled in. */}}
{{- define "obpe.mcpServers" -}}
{{- $servers := list }}
{{- range $name, $given := .Values.mcpServers }}
  {{- $upstream := get ($.Values.config.upstreams | default dict) $name | default dict }}
  {{- /* By its name alone, so that its files stay its own when another server is added. */}}
  {{- $user := $given.user | default (add 62000 (mod (adler32sum $name) 3000)) | int | toString }}
  {{- $own := dict "name" $name "user" $user "id" (printf "obpe-mcp-%d" (len $servers)) "pipes" (print "/run/obpe-mcp/" $name) }}
  {{- $servers = append $servers (merge $own (pick $upstream "command" "env") (deepCopy $given)) }}
{{- end }}
{{- toJson $servers }}
{{- end }}

{{/* Points each such upstream, in place, at its pipes. Takes (list $ upstreams). */}}
{{- define "obpe.mcpServers.connect" -}}
{{- range $server := include "obpe.mcpServers" (first .) | fromJsonArray }}
  {{- with get (last $) .name }}
    {{- $_ := set (unset . "env") "command" (list "sh" "/opt/obpe/stdio/connect.sh" $server.pipes) }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "obpe.mcpServers.pipeMounts" -}}
{{- range include "obpe.mcpServers" . | fromJsonArray }}
- { name: {{ .id }}, mountPath: {{ .pipes }} }
{{- end }}
{{- end }}

{{- define "obpe.mcpServers.volumes" -}}
{{- range $server := include "obpe.mcpServers" . | fromJsonArray }}
- { name: {{ .id }}, emptyDir: { medium: Memory, sizeLimit: 8Mi } }
- { name: {{ .id }}-tmp, emptyDir: {} }
- { name: {{ .id }}-no-token, emptyDir: { medium: Memory, sizeLimit: 1Mi } }
  {{- range $index, $path := keys (.volumes | default dict) | sortAlpha }}
- {{ merge (dict "name" (printf "%s-%d" $server.id $index)) (get $server.volumes $path) | toJson }}
  {{- end }}
{{- end }}
{{- end }}

{{/* The containers to put before the processor's, as a JSON list. `helm test` calls no server, and leaves their volumes alone. */}}
{{- define "obpe.mcpServers.containers" -}}
{{- $containers := list }}
{{- if and .Values.mcpServers (not .isTest) }}
  {{- $containers = list (include "obpe.container.mcpPipes" . | fromYaml) }}
  {{- range include "obpe.mcpServers" . | fromJsonArray }}
    {{- $containers = append $containers (include "obpe.container.mcpServer" . | fromYaml) }}
  {{- end }}
{{- end }}
{{- toJson $containers }}
{{- end }}

{{- define "obpe.container.mcpPipes" -}}
{{ include "obpe.container" (list . "obpe-pipes" (include "obpe.smallResources" . | fromYaml)) }}
command:
  - sh
  - -ec
  - for folder in /run/obpe-mcp/*; do cd "$folder"; [ -p start ] || { cp /bin/busybox /opt/obpe/stdio/serve.sh .; mkfifo -m 666 start; }; done
volumeMounts: {{- include "obpe.mcpServers.pipeMounts" . | indent 2 }}
{{- end }}

{{/* Takes one of `obpe.mcpServers`. Kubernetes reads `$$` as `$`, and would expand `$(NAME)`. */}}
{{- define "obpe.container.mcpServer" -}}
name: obpe-mcp-{{ .name | lower | replace "_" "-" | trunc 54 | trimSuffix "-" }}
image: {{ .image | quote }}
{{- with .imagePullPolicy }}
imagePullPolicy: {{ . }}
{{- end }}
restartPolicy: Always
command: [{{ .pipes }}/busybox, sh, {{ .pipes }}/serve.sh, {{ .pipes }}]
args: {{ toJson .command | replace "$" "$$" }}
env:
  {{- range $name, $value := merge (.env | default dict) (dict "HOME" "/tmp") }}
  - name: {{ $name | quote }}
    {{- if kindIs "string" $value }}
    value: {{ toJson $value | replace "$" "$$" }}
    {{- else }}
    valueFrom: { secretKeyRef: { name: {{ base (dir $value.file) | quote }}, key: {{ base $value.file | quote }} } }
    {{- end }}
  {{- end }}
resources: {{ .resources | default (dict "requests" (dict "cpu" "50m" "memory" "128Mi") "limits" (dict "memory" "1Gi")) | toJson }}
securityContext: {{ set (include "obpe.restricted" .user | fromYaml) "runAsGroup" (int .user) | toJson }}
volumeMounts:
  - { name: {{ .id }}, mountPath: {{ .pipes }}, readOnly: true }
  - { name: {{ .id }}-tmp, mountPath: /tmp }
  {{- /* Kubernetes mounts no token where something is mounted already, whatever the pod asks for. */}}
  - { name: {{ .id }}-no-token, mountPath: /var/run/secrets/kubernetes.io/serviceaccount, readOnly: true }
  {{- range $index, $path := keys (.volumes | default dict) | sortAlpha }}
  - { name: {{ $.id }}-{{ $index }}, mountPath: {{ $path | quote }} }
  {{- end }}
{{- end }}

{{/* Loopback is closed to a server in both directions: it cannot call obpe as the agent, nor answer the agent on a port. */}}
{{- define "obpe.mcpServers.firewall" }}
{{- range include "obpe.mcpServers" . | fromJsonArray }}
{{- if .network }}
-A OUTPUT -m owner --uid-owner {{ .user }} ! -o lo -j ACCEPT
{{- end }}
-A OUTPUT -m owner --uid-owner {{ .user }} -j REJECT
{{- end }}
{{- end }}

{{- define "obpe.mcpServers.notRedirected" }}
{{- range include "obpe.mcpServers" . | fromJsonArray }}
-A OUTPUT -m owner --uid-owner {{ .user }} -j RETURN
{{- end }}
{{- end }}

{{/* The names of the Secrets that a server reads, as a JSON list. Takes one of `obpe.mcpServers`. */}}
{{- define "obpe.mcpServers.secrets" -}}
{{- $names := list }}
{{- range .env }}{{ if kindIs "map" . }}{{ $names = append $names (base (dir .file)) }}{{ end }}{{ end }}
{{- range .volumes }}{{ with .secret }}{{ $names = append $names .secretName }}{{ end }}{{ end }}
{{- toJson $names }}
{{- end }}

{{/* Rows for `obpe.refusals`: the agent shares no user, Secret or claim with a server. */}}
{{- define "obpe.mcpServers.refusals" }}
{{- range $server := include "obpe.mcpServers" . | fromJsonArray }}
- of: container
  at: [securityContext.runAsUser]
  matches: ^{{ .user }}$
  message: the container `{name}` may not run as the user of the MCP server `{{ .name }}`
  {{- range include "obpe.mcpServers.secrets" . | fromJsonArray }}
    {{- $row := dict "matches" (printf "^%s$" (regexQuoteMeta .)) "message" (printf "the agent may not read the Secret `{value}` of the MCP server `%s`" $server.name) }}
- {{ merge (dict "of" "volume" "at" (list "secret.secretName" "projected.sources.*.secret.name")) $row | toJson }}
- {{ merge (dict "of" "container" "at" (list "env.*.valueFrom.secretKeyRef.name" "envFrom.*.secretRef.name")) $row | toJson }}
  {{- end }}
  {{- range .volumes }}
    {{- with .persistentVolumeClaim }}
- of: volume
  at: [persistentVolumeClaim.claimName]
  matches: {{ printf "^%s$" (regexQuoteMeta .claimName) | toJson }}
  message: the agent may not mount the claim `{value}` of the MCP server `{{ $server.name }}`
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}

{{/* Stops the rendering if a command has no container, or if a server would get something of obpe's. */}}
{{- define "obpe.mcpServers.check" -}}
{{- range $name, $upstream := .Values.config.upstreams }}
  {{- if and $upstream.command (not (hasKey ($.Values.mcpServers | default dict) $name)) }}
    {{- fail (printf "the upstream `%s` has a `command`: give it an image in `mcpServers.%s`" $name $name) }}
  {{- end }}
{{- end }}
{{- $users := list (include "obpe.uid.processor" .) (include "obpe.uid.envoy" .) }}
{{- $secrets := list }}
{{- range include "obpe.secretPaths" (list . "any") | fromJsonArray }}{{ $secrets = append $secrets (base (dir .)) }}{{ end }}
{{- range $server := include "obpe.mcpServers" . | fromJsonArray }}
  {{- if not .command }}{{ fail (printf "`mcpServers.%s` needs an upstream of that name with a `command`" .name) }}{{ end }}
  {{- if has .user $users }}{{ fail (printf "the user %s is taken: set `mcpServers.%s.user` to another" .user .name) }}{{ end }}
  {{- $users = append $users .user }}
  {{- range include "obpe.mcpServers.secrets" . | fromJsonArray }}
    {{- if has . $secrets }}{{ fail (printf "the MCP server `%s` may not read the Secret `%s`, which obpe uses" $server.name .) }}{{ end }}
  {{- end }}
  {{- range .volumes }}
    {{- if eq (dig "persistentVolumeClaim" "claimName" "" .) (include "obpe.claim" $) }}
      {{- fail (printf "the MCP server `%s` may not mount the claim that holds obpe's store" $server.name) }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}
