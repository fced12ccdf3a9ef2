{{- define "obpe.testPod" -}}
{{- $name := include "obpe.name" . }}
{{- $closed := list }}
{{- if eq .Values.mode "sidecar" }}{{ $closed = list (list "127.0.0.1" .Values.ports.admin) }}{{ end }}
{{- range .Values.mocks }}
  {{- $closed = append $closed (list (printf "%s-mock-%s" $name .) (include "obpe.mockPort" $ | int)) }}
{{- end }}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded" -}}
apiVersion: v1
kind: Pod
metadata: {{- include "obpe.metadata" (list . "test") | nindent 2 }}
  annotations: {{ merge $hook .Values.agent.podAnnotations | toJson }}
spec:
  restartPolicy: Never
  serviceAccountName: {{ .Values.agent.pod.serviceAccountName | default (print $name "-agent") | quote }}
  {{- range $key, $value := pick .Values.agent.pod "nodeSelector" "tolerations" "imagePullSecrets" }}
  {{ $key }}: {{ toJson $value }}
  {{- end }}
  containers:
    - name: test
      image: {{ include "obpe.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      command: [node, --input-type=module, --eval, {{ .Files.Get "files/test.mjs" | toJson }}]
      env:
        - { name: TEST_PATH, value: {{ .Values.test.path | quote }} }
        - { name: TEST_HIDDEN, value: {{ .Values.test.hidden | quote }} }
        - { name: TEST_CLOSED, value: {{ toJson $closed | quote }} }
      resources: {{ include "obpe.smallResources" . }}
      securityContext: { runAsUser: 1000, runAsGroup: 1000, readOnlyRootFilesystem: true }
{{- end }}

{{- /* The test holds no certificate, so it cannot call a TLS listener. */}}
{{- if and .Values.agent.enabled (not .Values.config.tls) }}
{{- /* In sidecar mode the test has a sidecar of its own, which must leave the agent's SQLite file and approval service alone. */}}
{{- $values := deepCopy .Values }}
{{- $_ := set $values.persistence "enabled" false }}
{{- $root := dict "Values" $values "Release" .Release "Chart" .Chart "Files" .Files "isTest" true }}
{{ include "obpe.protect" (list $root (include "obpe.testPod" .)) }}
{{- end }}
