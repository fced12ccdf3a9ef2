{{- define "obpe.testPod" -}}
{{- $name := include "obpe.name" . }}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $closed := include "obpe.upstreamUrls" . | fromJsonArray }}
{{- if eq .Values.mode "sidecar" }}{{ $closed = append $closed (printf "tcp://127.0.0.1:%v" .Values.ports.admin) }}{{ end }}
{{- if .Values.config.approvals }}{{ $closed = append $closed (printf "tcp://%s-approvals:%v" $name .Values.ports.approvals) }}{{ end }}
{{- /* It holds no certificate for a TLS listener, and knows the identity only of the chart's own agent. */}}
{{- $calls := and .Values.agent.enabled (not .Values.config.tls) }}

{{- $template := include "obpe.helperPod" (list . "agent") | fromYaml }}
{{- if .Values.agent.enabled }}{{ $_ := merge $template.spec (dict "serviceAccountName" (print $name "-agent")) }}{{ end }}
{{- $metadata := include "obpe.metadata" (list . "test") | fromYaml }}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded" "helm.sh/hook-output-log-policy" "hook-succeeded,hook-failed" -}}
apiVersion: v1
kind: Pod
{{- /* With the agent's labels it is under the same NetworkPolicies. The gate keeps it out of the agent's Services. */}}
metadata: {{ merge $metadata (dict "annotations" $hook "labels" .Values.agent.podLabels) $template.metadata | toJson }}
spec:
  readinessGates: [{ conditionType: obpe/never }]
  restartPolicy: Never
  volumes: [{ name: addresses, emptyDir: { medium: Memory, sizeLimit: 1Mi } }]
  {{- range $key, $value := $template.spec }}
  {{ $key }}: {{ toJson $value }}
  {{- end }}
  containers:
    - name: test
      image: {{ include "obpe.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      command: [node, --input-type=module, --eval, {{ .Files.Get "files/test.mjs" | toJson }}]
      env:
        - { name: TEST_PATH, value: {{ ternary .Values.test.path "" (not (empty $calls)) | quote }} }
        - { name: TEST_HIDDEN, value: {{ .Values.test.hidden | quote }} }
        - { name: TEST_CLOSED, value: {{ toJson $closed | quote }} }
        - { name: TEST_REDIRECTED_PORTS, value: {{ ternary $network.ports list (and $network.redirected (eq .Values.mode "sidecar")) | toJson | quote }} }
      volumeMounts: [{ name: addresses, mountPath: /var/run/test }]
      resources: {{ include "obpe.smallResources" . }}
      securityContext: { runAsUser: 1000, runAsGroup: 1000, readOnlyRootFilesystem: true }
{{- end }}

{{- /* In sidecar mode the test has a sidecar of its own, which must leave the agent's SQLite file and approval service alone. */}}
{{- $values := deepCopy .Values }}
{{- $_ := set $values.persistence "enabled" false }}
{{- $root := dict "Values" $values "Release" .Release "Chart" .Chart "Files" .Files "isTest" true }}
{{- $pod := include "obpe.protect" (list $root (include "obpe.testPod" .)) | fromYaml }}
{{- $network := include "obpe.network" . | fromYaml }}
{{- if and (eq .Values.mode "sidecar") (or $network.redirected (not $network.openDns)) }}
  {{- $lookUp := include "obpe.container" (list . "look-up" (include "obpe.smallResources" . | fromYaml)) | fromYaml }}
  {{- $_ := merge $lookUp (dict "args" (list "look-up")) (pick (first $pod.spec.containers) "command" "env" "volumeMounts") }}
  {{- $_ := set $pod.spec "initContainers" (append $pod.spec.initContainers $lookUp) }}
{{- end }}
{{ toYaml $pod }}
