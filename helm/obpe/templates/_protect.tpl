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
{{- $sidecar := include "obpe.sidecar" $root | fromYaml }}
{{- with $sidecar.Error }}{{ fail . }}{{ end }}
{{- include "obpe.checkAgent" (list $sidecar.refusals $template) }}

{{- $containers := concat ($template.spec.initContainers | default list) $template.spec.containers }}
{{- $roots := include "obpe.rootMounts" (list $sidecar $containers $template.spec.volumes) | fromYamlArray }}
{{- range $sidecar.pod.forced.spec.initContainers }}
  {{- if eq .name "obpe-envoy-config" }}{{ $_ := set . "volumeMounts" (concat .volumeMounts $roots) }}{{ end }}
{{- end }}
{{- /* The chart's own agent has no Service, and stays closed. */}}
{{- $isOwn := hasKey (($template.metadata).labels | default dict) "obpe/workload" }}
{{- $ports := ternary list (include "obpe.servedPorts" (list $sidecar $containers) | fromJsonArray) $isOwn }}
{{- $own := dict "labels" (ternary dict $sidecar.serving.labels (empty $ports)) "annotations" (dict "obpe/ports" (join " " $ports)) }}

{{- range $containers }}
  {{- include "obpe.merge" (list . $sidecar.container.defaults false) }}
  {{- include "obpe.merge" (list . $sidecar.container.forced true) }}
{{- end }}
{{- include "obpe.merge" (list $template $sidecar.pod.defaults false) }}
{{- include "obpe.merge" (list $template $sidecar.pod.forced true) }}
{{- include "obpe.merge" (list $template.metadata $own true) }}
{{- if eq $root.Values.mode "sidecar" }}
  {{- include "obpe.guardStore" (list $root $workload ($spec.replicas | default $spec.parallelism)) }}
{{- end }}
{{- toYaml $workload }}
{{- end }}

{{/* The ports that stay open to the cluster, as a JSON list. A pod that declares none serves none. Takes (list sidecar containers). */}}
{{- define "obpe.servedPorts" -}}
{{- $ports := list }}
{{- if include "obpe.valuesAt" (list (last .) "*.ports.*") | fromJsonArray }}
  {{- range (first .).serving.portsAt }}
    {{- range include "obpe.valuesAt" (list (last $) (print "*." .)) | fromJsonArray }}
      {{- if regexMatch `^\d+$` . }}{{ $ports = append $ports . }}{{ end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- toJson (uniq $ports) }}
{{- end }}

{{/* Mounts each file of authorities that the agent named in a variable which the sidecar takes over. Takes (list sidecar containers volumes). */}}
{{- define "obpe.rootMounts" -}}
{{- $taken := include "obpe.valuesAt" (list (first .) "container.forced.env.*.name") | fromJsonArray }}
{{- $volumes := list }}
{{- range last . }}{{ if or .configMap .secret .projected }}{{ $volumes = append $volumes .name }}{{ end }}{{ end }}
{{- $count := 0 }}
{{- range $container := index . 1 }}
  {{- range $variable := .env }}
    {{- range $container.volumeMounts }}
      {{- $folder := trimSuffix "/" .mountPath }}
      {{- if and (has $variable.name $taken) (has .name $volumes) (hasPrefix (print $folder "/") (print $variable.value "/")) }}
- name: {{ .name | quote }}
  subPath: {{ print "/" (.subPath | default "") "/" (trimPrefix $folder $variable.value) | clean | trimPrefix "/" | quote }}
  mountPath: /etc/obpe/roots/agent-{{ $count }}
  readOnly: true
        {{- $count = add1 $count }}
      {{- end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}
