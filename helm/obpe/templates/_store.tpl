{{/* Fits a workload to the store: on SQLite, it has one pod. Takes (list $ workload mostPods). */}}
{{- define "obpe.guardStore" -}}
{{- $root := first . }}
{{- $workload := index . 1 }}
{{- $rolls := and (eq $workload.kind "Deployment") (ne (($workload.spec.strategy).type | default "") "Recreate") }}
{{- if not $root.Values.config.store }}
  {{- if gt (int (last .)) 1 }}
    {{- fail "several replicas on SQLite would multiply every budget: set `config.store` to PostgreSQL" }}
  {{- end }}
  {{- if $rolls }}{{ $_ := set $workload.spec "strategy" (include "obpe.stopFirst" $root | fromYaml) }}{{ end }}
  {{- if eq $workload.kind "CronJob" }}
    {{- /* `Replace` would start the next pod while the last one is still ending. */}}
    {{- $_ := set $workload.spec "concurrencyPolicy" "Forbid" }}
  {{- end }}
{{- else if $rolls }}
  {{- /* Kubernetes's defaults. Stated, they are Helm's to remove in a rollback to a revision that has `Recreate`. */}}
  {{- $defaults := dict "type" "RollingUpdate" "rollingUpdate" (dict "maxSurge" "25%" "maxUnavailable" "25%") }}
  {{- include "obpe.merge" (list $workload.spec (dict "strategy" $defaults) false) }}
{{- end }}
{{- end }}

{{/*
A strategy that stops the old pod before it starts the next. Server-side apply cannot change a Deployment to `Recreate`,
as the defaults of `rollingUpdate` stay. Helm 3 can when it installs, and its `--wait` would not wait for the other form.
*/}}
{{- define "obpe.stopFirst" -}}
{{- if and (hasPrefix "v3." .Capabilities.HelmVersion.Version) (lookup "v1" "ConfigMap" .Release.Namespace "kube-root-ca.crt") -}}
type: Recreate
{{- else -}}
type: RollingUpdate
rollingUpdate: { maxSurge: 0, maxUnavailable: 1 }
{{- end }}
{{- end }}

{{/*
A key of the ConfigMap of obpe.yaml, which each pod mounts. If an upgrade stops half way, a pod that was made for another
mode or store keeps the file that it has, or does not start.
*/}}
{{- define "obpe.layoutKey" -}}
{{ .Values.mode }}-on-{{ ternary "sqlite" "postgresql" (empty .Values.config.store) }}
{{- end }}
