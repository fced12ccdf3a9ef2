{{- /* Runs `obpe check` on copies of the new files, so that a release with a broken one fails and changes nothing. */}}
{{- if dig "enabled" true (.Values.check | default dict) }}
{{- $name := print (include "obpe.name" .) "-check" }}
{{- $template := include "obpe.helperPod" (list . (ternary "gateway" "agent" (eq .Values.mode "gateway"))) | fromYaml }}
{{- $pod := $template.spec }}
{{- $_ := merge $template.metadata (dict "labels" (include "obpe.role" (list . "check") | fromYaml)) }}
{{- /* A mesh's proxy would keep the Job from completing. */}}
{{- $_ := set $template.metadata.labels "sidecar.istio.io/inject" "false" }}
{{- $_ := set $template.metadata.annotations "linkerd.io/inject" "disabled" }}

{{- $containers := list }}
{{- range compact (list "check" (ternary "check-shadow" "" (hasKey (include "obpe.bundleParts" . | fromYaml) "shadow"))) }}
  {{- $container := include "obpe.container" (list $ . $.Values.resources.processor) | fromYaml }}
  {{- $_ := set $container "args" (compact (list "check" "--config=/etc/obpe/config/obpe.yaml" (ternary "" "--shadow" (eq . "check")))) }}
  {{- $containers = append $containers (set $container "volumeMounts" (include "obpe.policyMounts" $ | fromYamlArray)) }}
{{- end }}
{{- $_ := merge $pod (dict "restartPolicy" "Never" "containers" $containers) }}
{{- include "obpe.completePod" (list . $template) }}
{{- $_ := set $pod "volumes" (include "obpe.bundleVolumes" (list . $name) | fromYamlArray) }}

{{- /* What a parent chart makes does not exist yet, or is still the old version. The check then runs afterwards. */}}
{{- $needs := list }}
{{- range $pod.volumes }}
  {{- if not (hasPrefix (print $name "-") .configMap.name) }}{{ $needs = append $needs (list "ConfigMap" .configMap.name) }}{{ end }}
{{- end }}
{{- range $pod.imagePullSecrets }}{{ $needs = append $needs (list "Secret" .name) }}{{ end }}
{{- with $pod.serviceAccountName }}{{ $needs = append $needs (list "ServiceAccount" .) }}{{ end }}
{{- $when := "pre" }}
{{- range $needs }}
  {{- $found := (lookup "v1" (first .) $.Release.Namespace (last .)).metadata }}
  {{- $isOurs := eq (get (($found).annotations | default dict) "meta.helm.sh/release-name") $.Release.Name }}
  {{- if or (not $found) (and $isOurs (eq (first .) "ConfigMap")) }}{{ $when = "post" }}{{ end }}
{{- end }}
{{- $hook := dict "helm.sh/hook" (printf "%s-install,%s-upgrade" $when $when) "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded" }}

{{- range $part, $files := include "obpe.ownFiles" . | fromYaml }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "obpe.metadata" (list $ (print "check-" $part)) | nindent 2 }}
  annotations: {{ merge (dict "helm.sh/hook-weight" "-1") $hook | toJson }}
data: {{- toYaml $files | nindent 2 }}
{{- end }}
---
apiVersion: batch/v1
kind: Job
metadata: {{- include "obpe.metadata" (list . "check") | nindent 2 }}
  annotations: {{ merge (dict "helm.sh/hook-output-log-policy" "hook-succeeded,hook-failed") $hook | toJson }}
spec:
  backoffLimit: 0
  ttlSecondsAfterFinished: 3600
  template: {{- toYaml $template | nindent 4 }}
---
{{ include "obpe.networkPolicy" (list . "check") }}
{{- end }}
