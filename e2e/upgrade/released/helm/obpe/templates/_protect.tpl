{{/*
Puts an agent's Deployment, StatefulSet, Job, CronJob or Pod under obpe, and prints it. Takes this chart's context and
the workload's YAML:

  {{ include "obpe.protect" (list .Subcharts.obpe (include "my.deployment" .)) }}
*/}}
{{- define "obpe.protect" -}}
{{- $root := first . }}
{{- $workload := last . | fromYaml }}
{{- if not (has $workload.kind (list "Deployment" "StatefulSet" "Job" "CronJob" "Pod")) }}
  {{- fail (printf "`obpe.protect` takes one Deployment, StatefulSet, Job, CronJob or Pod, and got: %v" ($workload.Error | default $workload.kind)) }}
{{- end }}
{{- $spec := dig "jobTemplate" "spec" $workload.spec $workload.spec }}
{{- $template := $spec.template | default $workload }}
{{- $pod := $template.spec }}
{{- include "obpe.checkAgent" (list $root $pod) }}

{{- $env := list (dict "name" "OBPE_URL" "value" (include "obpe.url" $root)) }}
{{- $mounts := list }}
{{- if ($root.Values.config.identity | default dict).jwt }}
  {{- $env = append $env (dict "name" "OBPE_TOKEN_FILE" "value" "/var/run/obpe/token") }}
  {{- $mounts = list (dict "name" "obpe-token" "mountPath" "/var/run/obpe" "readOnly" true) }}
{{- end }}
{{- range concat ($pod.initContainers | default list) $pod.containers }}
  {{- $_ := set . "env" (concat $env (.env | default list)) }}
  {{- if $mounts }}{{ $_ := set . "volumeMounts" (concat $mounts (.volumeMounts | default list)) }}{{ end }}
  {{- $forced := dict "runAsNonRoot" true "allowPrivilegeEscalation" false "capabilities" (dict "drop" (list "ALL")) }}
  {{- $_ := set . "securityContext" (mergeOverwrite (.securityContext | default dict) $forced) }}
{{- end }}
{{- $_ := merge $pod (dict "securityContext" (dict "seccompProfile" (dict "type" "RuntimeDefault"))) }}

{{- $roles := list "agent" }}
{{- if eq $root.Values.mode "sidecar" }}
  {{- $roles = append $roles "processor" }}
  {{- $names := list "firewall" "envoyConfig" "processor" "envoy" }}
  {{- $containers := list }}
  {{- range $names }}{{ $containers = append $containers (include (print "obpe.container." .) $root | fromYaml) }}{{ end }}
  {{- if include "obpe.approvalsShareThePod" $root }}
    {{- $roles = append $roles "approvals" }}
    {{- $containers = append $containers (set (include "obpe.container.approvals" $root | fromYaml) "restartPolicy" "Always") }}
  {{- end }}
  {{- $_ := set $pod "initContainers" (concat $containers ($pod.initContainers | default list)) }}
  {{- include "obpe.guardStore" (list $root $workload ($spec.replicas | default $spec.parallelism)) }}
{{- end }}
{{- $_ := set $template "metadata" ($template.metadata | default dict) }}
{{- $_ := set $template.metadata "labels" ($template.metadata.labels | default dict) }}
{{- range $roles }}{{ $_ := mergeOverwrite $template.metadata.labels (include "obpe.role" (list $root .) | fromYaml) }}{{ end }}
{{- include "obpe.completePod" (list $root $template) }}
{{- toYaml $workload }}
{{- end }}

{{/* Not empty when the approval service must run beside the processor, to share its SQLite file. */}}
{{- define "obpe.approvalsShareThePod" -}}
{{- if and .Values.config.approvals (not (or .Values.config.store .isTest)) }}true{{ end }}
{{- end }}

{{/* Stops the rendering if the agent could get around obpe. Takes (list $ podSpec). */}}
{{- define "obpe.checkAgent" -}}
{{- $root := first . }}
{{- $pod := last . }}
{{- range list "hostNetwork" "hostPID" "hostIPC" "shareProcessNamespace" }}
  {{- if get $pod . }}{{ fail (printf "the agent's pod may not set `%s`" .) }}{{ end }}
{{- end }}

{{- $secrets := list }}
{{- range $pod.volumes }}
  {{- if hasPrefix "obpe-" .name }}{{ fail (printf "the volume name `%s` is reserved for obpe" .name) }}{{ end }}
  {{- if .hostPath }}{{ fail (printf "the agent's pod may not have the hostPath volume `%s`" .name) }}{{ end }}
  {{- if eq (dig "persistentVolumeClaim" "claimName" "" .) (include "obpe.claim" $root) }}
    {{- fail "the agent may not mount the claim that holds obpe's store" }}
  {{- end }}
  {{- $secrets = append $secrets (dig "secret" "secretName" "" .) }}
  {{- range dig "projected" "sources" list . }}{{ $secrets = append $secrets (dig "secret" "name" "" .) }}{{ end }}
{{- end }}

{{- range $container := concat ($pod.initContainers | default list) $pod.containers }}
  {{- $security := .securityContext | default dict }}
  {{- $uid := dig "runAsUser" (get ($pod.securityContext | default dict) "runAsUser") $security }}
  {{- if le (int $uid) 0 }}
    {{- fail (printf "the container `%s` may not run as root: set `securityContext.runAsUser` to another user" .name) }}
  {{- end }}
  {{- if has (toString (int $uid)) (list (include "obpe.uid.processor" .) (include "obpe.uid.envoy" .)) }}
    {{- fail (printf "the container `%s` may not run as the sidecar's user, %d" .name (int $uid)) }}
  {{- end }}
  {{- if or $security.privileged $security.allowPrivilegeEscalation ($security.capabilities | default dict).add }}
    {{- fail (printf "the container `%s` may not be privileged, escalate privileges or add capabilities" .name) }}
  {{- end }}
  {{- range .volumeMounts }}
    {{- if hasPrefix "obpe-" .name }}{{ fail (printf "the container `%s` may not mount obpe's volume `%s`" $container.name .name) }}{{ end }}
  {{- end }}
  {{- range .env }}{{ $secrets = append $secrets (dig "valueFrom" "secretKeyRef" "name" "" .) }}{{ end }}
  {{- range .envFrom }}{{ $secrets = append $secrets (dig "secretRef" "name" "" .) }}{{ end }}
{{- end }}

{{- range include "obpe.secretPaths" (list $root "any") | fromJsonArray }}
  {{- if has (base (dir .)) $secrets }}
    {{- fail (printf "the agent may not read the Secret `%s`, which obpe uses" (base (dir .))) }}
  {{- end }}
{{- end }}
{{- end }}
