{{/* A container's security context. Takes the user's id. */}}
{{- define "obpe.restricted" -}}
runAsUser: {{ . }}
runAsGroup: {{ include "obpe.uid.processor" . }}
runAsNonRoot: true
readOnlyRootFilesystem: true
allowPrivilegeEscalation: false
capabilities: { drop: [ALL] }
seccompProfile: { type: RuntimeDefault }
{{- end }}

{{/* For a container of the demo or the test. A namespace with a quota rejects one that names none. */}}
{{- define "obpe.smallResources" -}}
{ requests: { cpu: 10m, memory: 64Mi }, limits: { memory: 256Mi } }
{{- end }}

{{/* What every container that runs `obpe` has. Takes (list $ name resources). */}}
{{- define "obpe.container" -}}
{{- $root := first . -}}
name: {{ index . 1 }}
image: {{ include "obpe.image" $root | quote }}
imagePullPolicy: {{ $root.Values.image.pullPolicy }}
resources: {{ toJson (last .) }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext: {{- include "obpe.restricted" (include "obpe.uid.processor" .) | nindent 2 }}
{{- end }}

{{/* Takes (list $ container). */}}
{{- define "obpe.bundleMounts" -}}
{{- include "obpe.policyMounts" (first .) }}
{{- if not (first .).Values.config.store }}
- { name: obpe-state, mountPath: /var/lib/obpe }
{{- end }}
{{- include "obpe.secretMount" . }}
{{- end }}

{{- define "obpe.secretMount" -}}
{{- if include "obpe.secretPaths" . | fromJsonArray }}
- { name: obpe-{{ last . }}-secrets, mountPath: /secrets, readOnly: true }
{{- end }}
{{- end }}

{{/*
No upgrade replaces a labelled pod, so it carries the obpe.yaml that its mounts were made for. In base64, as Kubernetes
expands `$(…)` in a command.
*/}}
{{- define "obpe.container.config" -}}
{{ include "obpe.container" (list . "obpe-config" (include "obpe.smallResources" . | fromYaml)) }}
command: [sh, -c, 'echo "$0" | base64 -d >/etc/obpe/config/obpe.yaml', {{ print (include "obpe.config" .) "\n" | b64enc | quote }}]
volumeMounts:
  - { name: obpe-config, mountPath: /etc/obpe/config }
{{- end }}

{{- define "obpe.container.envoyConfig" -}}
{{ include "obpe.container" (list . "obpe-envoy-config" .Values.resources.processor) }}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $args := list "envoy-config" "--config" "/etc/obpe/config/obpe.yaml" "--output" "/etc/envoy/envoy.json" }}
{{- if $network.redirected }}
  {{- $listen := printf "%s:%s" (ternary "127.0.0.1" .Values.bindAddress (eq .Values.mode "sidecar")) (include "obpe.egressPort" .) }}
  {{- $names := list (print "--hosts=" (join "," $network.hosts)) (print "--intercept=" (join "," $network.intercepted)) }}
  {{- $args = concat (list "kubernetes") $args (list "--listen" $listen) $names }}
{{- end }}
args: {{ toJson $args }}
volumeMounts:
  - { name: obpe-config, mountPath: /etc/obpe/config, readOnly: true }
  - { name: obpe-envoy-config, mountPath: /etc/envoy }
  {{- /* It finds the folder in which Envoy must watch for a renewed certificate. */}}
  {{- if .Values.config.tls }}{{ include "obpe.secretMount" (list . "envoy") | indent 2 }}{{ end }}
  {{- if (.Values.intercept).enabled }}
  - { name: obpe-trust, mountPath: /var/run/obpe-trust }
  {{- if .Values.intercept.roots }}
  - { name: obpe-roots, mountPath: /etc/obpe/roots/chart, subPath: roots.crt, readOnly: true }
  {{- end }}
  {{- end }}
{{- end }}

{{- define "obpe.container.processor" -}}
{{ include "obpe.container" (list . "obpe-processor" .Values.resources.processor) }}
restartPolicy: Always
args: [serve, --config, /etc/obpe/config/obpe.yaml, --no-approvals]
ports:
  - { name: obpe-admin, containerPort: {{ .Values.ports.admin }} }
startupProbe:
  httpGet: { path: /readyz, port: {{ .Values.ports.admin }} }
  periodSeconds: 1
  failureThreshold: 120
readinessProbe:
  httpGet: { path: /readyz, port: {{ .Values.ports.admin }} }
  timeoutSeconds: 5
livenessProbe:
  httpGet: { path: /healthz, port: {{ .Values.ports.admin }} }
  timeoutSeconds: 5
  failureThreshold: 6
volumeMounts:
  - { name: obpe-socket, mountPath: /run/obpe }
  {{- include "obpe.bundleMounts" (list . "processor") | indent 2 }}
  {{- include "obpe.mcpServers.pipeMounts" . | indent 2 }}
  {{- if (.Values.config.identity).token_review }}
  - { name: obpe-api, mountPath: /var/run/secrets/kubernetes.io/serviceaccount, readOnly: true }
  {{- end }}
{{- end }}

{{- define "obpe.container.envoy" -}}
name: obpe-envoy
image: {{ .Values.envoyImage | quote }}
command: [envoy]
# Hot restart would open an abstract socket and shared memory, which every container of the pod can reach.
args: [--config-path, /etc/envoy/envoy.json, --disable-hot-restart, --concurrency, '1', --log-level, warn]
resources: {{ toJson .Values.resources.envoy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext: {{- include "obpe.restricted" (include "obpe.uid.envoy" .) | nindent 2 }}
{{- if eq .Values.mode "sidecar" }}
restartPolicy: Always
# The listener is on loopback, where the kubelet cannot connect.
startupProbe:
  exec: { command: [bash, -c, ': </dev/tcp/127.0.0.1/{{ .Values.ports.envoy }}'] }
  periodSeconds: 1
  failureThreshold: 60
{{- else }}
ports:
  - { name: obpe-envoy, containerPort: {{ .Values.ports.envoy }} }
readinessProbe:
  tcpSocket: { port: {{ .Values.ports.envoy }} }
  periodSeconds: 2
# Envoy ends at once on SIGTERM. So it serves on until the Service has stopped choosing this pod, and then until its
# clients have left, which it asks each to do after a few seconds.
lifecycle:
  preStop:
    exec:
      command:
        - bash
        - -c
        {{- $ports := printf "%04X" (int .Values.ports.envoy) }}
        {{- if include "obpe.waitsForHosts" . }}{{ $ports = printf "(%s|%04X)" $ports (include "obpe.egressPort" . | int) }}{{ end }}
        - sleep 15; while ((SECONDS < {{ sub (include "obpe.gatewayGrace" .) 10 }})) && grep -qsE '^ *[0-9]+. [0-9A-F]+:{{ $ports }} [0-9A-F:]+ 01 ' /proc/net/tcp{,6}; do sleep 1; done
{{- end }}
volumeMounts:
  - { name: obpe-socket, mountPath: /run/obpe }
  - { name: obpe-envoy-config, mountPath: /etc/envoy, readOnly: true }
  {{- include "obpe.secretMount" (list . "envoy") | indent 2 }}
{{- end }}

{{- define "obpe.container.approvals" -}}
{{ include "obpe.container" (list . "obpe-approvals" .Values.resources.approvals) }}
args: [approvals, serve, --config, /etc/obpe/config/obpe.yaml]
ports:
  - { name: obpe-approvals, containerPort: {{ .Values.ports.approvals }} }
startupProbe:
  tcpSocket: { port: {{ .Values.ports.approvals }} }
  periodSeconds: 1
  failureThreshold: 120
readinessProbe:
  tcpSocket: { port: {{ .Values.ports.approvals }} }
  periodSeconds: 5
volumeMounts: {{- include "obpe.bundleMounts" (list . "approvals") | indent 2 }}
{{- end }}

{{/* Every volume that one of these containers may mount. */}}
{{- define "obpe.volumes" -}}
{{- $name := include "obpe.name" . }}
- { name: obpe-socket, emptyDir: { medium: Memory, sizeLimit: 1Mi } }
- { name: obpe-envoy-config, emptyDir: { medium: Memory, sizeLimit: 4Mi } }
- { name: obpe-trust, emptyDir: { medium: Memory, sizeLimit: 4Mi } }
- { name: obpe-roots, configMap: { name: {{ $name }}-roots } }
{{- include "obpe.bundleVolumes" (list . $name) }}
- name: obpe-state
  {{- if .Values.persistence.enabled }}
  persistentVolumeClaim: { claimName: {{ include "obpe.claim" . | quote }} }
  {{- else }}
  emptyDir: {}
  {{- end }}
{{- range list "processor" "envoy" "approvals" }}
- name: obpe-{{ . }}-secrets
  projected:
    sources:
      {{- range include "obpe.secretPaths" (list $ .) | fromJsonArray }}
      - secret:
          name: {{ base (dir .) | quote }}
          items: [{ key: {{ base . | quote }}, path: {{ trimPrefix "/secrets/" . | quote }} }]
      {{- end }}
{{- end }}
{{- include "obpe.mcpServers.volumes" . }}
- name: obpe-api
  projected:
    sources:
      - serviceAccountToken: { expirationSeconds: 3600, path: token }
      - configMap: { name: kube-root-ca.crt }
{{- with or (.Values.config.identity).jwt (.Values.config.identity).token_review }}
- name: obpe-token
  projected:
    sources:
      - serviceAccountToken: { audience: {{ .audience | quote }}, expirationSeconds: 3600, path: token }
{{- end }}
{{- end }}

{{/* Gives a pod template, in place, the volumes that its containers mount and the settings that every pod here has. Takes (list $ template). */}}
{{- define "obpe.completePod" -}}
{{- $root := first . }}
{{- $template := last . }}
{{- $pod := $template.spec }}
{{- $mounted := list }}
{{- range concat ($pod.initContainers | default list) $pod.containers }}
  {{- range .volumeMounts }}{{ $mounted = append $mounted .name }}{{ end }}
{{- end }}
{{- $volumes := $pod.volumes | default list }}
{{- range include "obpe.volumes" $root | fromYamlArray }}
  {{- if has .name $mounted }}{{ $volumes = append $volumes . }}{{ end }}
{{- end }}
{{- with $volumes }}{{ $_ := set $pod "volumes" . }}{{ end }}
{{- with concat ($pod.imagePullSecrets | default list) $root.Values.imagePullSecrets }}{{ $_ := set $pod "imagePullSecrets" . }}{{ end }}
{{- $_ := merge $pod (dict "automountServiceAccountToken" false "enableServiceLinks" false) }}
{{- if has "obpe-state" $mounted }}
  {{- $_ := merge $pod (dict "securityContext" (dict "fsGroup" (include "obpe.uid.processor" . | int))) }}
{{- end }}
{{- if has "obpe-config" $mounted }}
  {{- /* obpe.yaml is read once, so a change to it replaces the pod. The bundle reloads in place. */}}
  {{- $_ := merge $template (dict "metadata" (dict "annotations" (dict "obpe/config" (include "obpe.config" $root | sha256sum)))) }}
{{- end }}
{{- end }}
