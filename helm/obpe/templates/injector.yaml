{{/*
The injector's Service is named for the sidecar that it gives. The API server keeps its connections open, so under one
name it would go on asking an injector that is ending.
*/}}
{{- define "obpe.sidecarRevision" }}{{ include "obpe.sidecar" . | sha256sum | trunc 7 }}{{ end }}

{{- define "obpe.container.injector" -}}
{{- $port := include "obpe.injectorPort" . }}
{{- include "obpe.container" (list . "obpe-injector" (include "obpe.smallResources" . | fromYaml)) }}
args:
  - kubernetes
  - injector
  - --listen={{ .Values.bindAddress }}:{{ $port }}
  - --sidecar=/etc/obpe/sidecar/sidecar.json
  - --host={{ include "obpe.name" . }}-injector-{{ include "obpe.sidecarRevision" . }}.{{ .Release.Namespace }}.svc
  - --configuration={{ (include "obpe.clusterMetadata" (list . "injector") | fromJson).name }}
ports:
  - containerPort: {{ $port }}
readinessProbe:
  tcpSocket: { port: {{ $port }} }
  periodSeconds: 2
# Serves on until the Service has stopped choosing this pod.
lifecycle:
  preStop:
    exec: { command: [sleep, '3'] }
volumeMounts:
  - { name: sidecar, mountPath: /etc/obpe/sidecar, readOnly: true }
{{- end }}

{{- if (.Values.injector).enabled }}
{{- $name := print (include "obpe.name" .) "-injector" }}
{{- $port := include "obpe.injectorPort" . }}
{{- $sidecar := include "obpe.sidecar" . | fromYaml | toJson }}
{{- $revision := include "obpe.sidecarRevision" . }}
{{- $pod := dict "containers" (list (include "obpe.container.injector" . | fromYaml)) }}
{{- $_ := set $pod "volumes" (list (dict "name" "sidecar" "configMap" (dict "name" $name))) }}
{{- $deployment := include "obpe.deployment" (list . "injector" (list "injector") $pod) | fromYaml }}
{{- $_ := set $deployment.spec "replicas" (.Values.injector.replicas | default 1) }}
{{- $_ := set $deployment.spec.template.spec "automountServiceAccountToken" true }}
{{- $_ := set $deployment.spec.template.spec "serviceAccountName" $name }}
{{- $_ := set $deployment.spec.template.metadata.labels "obpe/sidecar" $revision }}
{{ toYaml $deployment }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "obpe.metadata" (list . "injector") | nindent 2 }}
data:
  sidecar.json: {{ toJson $sidecar }}
---
apiVersion: v1
kind: Service
metadata: {{- include "obpe.metadata" (list . (print "injector-" $revision)) | nindent 2 }}
spec:
  selector: { {{ include "obpe.role" (list . "injector") }}, obpe/sidecar: {{ quote $revision }} }
  ports: [{ port: 443, targetPort: {{ $port }} }]
---
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "obpe.metadata" (list . "injector") | nindent 2 }}
---
{{- $rule := dict
  "apiGroups" (list "admissionregistration.k8s.io")
  "resources" (list "mutatingwebhookconfigurations" "validatingwebhookconfigurations")
  "resourceNames" (list (include "obpe.clusterMetadata" (list . "injector") | fromJson).name)
  "verbs" (list "get" "patch") }}
{{ include "obpe.grant" (list . "injector" $name $rule) }}
---
{{ include "obpe.networkPolicy" (list . "injector") }}
  # The API server is no pod, so no selector finds it. The injector keeps no state, and answers from the request alone.
  ingress: [{ ports: [{ port: {{ $port }} }] }]
  egress: {{ include "obpe.apiServerEgress" . }}

{{- if and (include "obpe.agentsShareTheClaim" .) (not (or .Values.agent.enabled .Values.persistence.existingClaim)) }}
{{- /* Most storage classes bind a claim at its first use, for which `--wait` would wait until some pod is labelled. */}}
{{- $container := include "obpe.container" (list . "bind" (include "obpe.smallResources" . | fromYaml)) | fromYaml }}
{{- $_ := merge $container (dict "command" (list "true") "volumeMounts" (list (dict "name" "obpe-state" "mountPath" "/var/lib/obpe"))) }}
{{- $template := include "obpe.besideTheStore" . | fromYaml }}
{{- $_ := merge $template.spec (dict "restartPolicy" "OnFailure" "containers" (list $container)) }}
{{- $_ := merge $template (include "obpe.helperPod" (list . "injector") | fromYaml) }}
{{- include "obpe.completePod" (list . $template) }}
---
apiVersion: batch/v1
kind: Job
{{- /* A Job's pod cannot change, so a changed one is another Job. */}}
metadata: {{- include "obpe.metadata" (list . (print "bind-" (toJson $template | sha256sum | trunc 6))) | nindent 2 }}
spec:
  template: {{- toYaml $template | nindent 4 }}
{{- end }}
{{- end }}
