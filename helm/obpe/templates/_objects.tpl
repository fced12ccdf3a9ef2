{{/* The user's settings for the pods of one part, such as `approvals`, as a pod template in YAML. Takes (list $ part). */}}
{{- define "obpe.podSettings" -}}
{{- $values := (first .).Values }}
{{- $own := get $values (last .) | default dict }}
{{- $settings := merge (deepCopy $own) (deepCopy ($values.everyPod | default dict)) -}}
metadata:
  labels: {{ $settings.podLabels | default dict | toJson }}
  annotations: {{ $settings.podAnnotations | default dict | toJson }}
spec: {{ $settings.pod | default dict | toJson }}
{{- end }}

{{/* The template of a short-lived pod that can run wherever a part's pods can, in YAML. Takes (list $ part). */}}
{{- define "obpe.helperPod" -}}
{{- $settings := include "obpe.podSettings" . | fromYaml }}
{{- $pod := pick $settings.spec "nodeSelector" "tolerations" "priorityClassName" "imagePullSecrets" "serviceAccountName" "hostAliases" "dnsConfig" "dnsPolicy" }}
{{- with ($settings.spec.affinity).nodeAffinity }}{{ $_ := set $pod "affinity" (dict "nodeAffinity" .) }}{{ end -}}
metadata:
  {{- /* The part's own labels could put it behind a Service. */}}
  labels: {{ ((first .).Values.everyPod).podLabels | default dict | toJson }}
  annotations: {{ toJson $settings.metadata.annotations }}
spec: {{ toJson $pod }}
{{- end }}

{{/*
A Deployment whose pods play the given roles, and are selected by the first. It has the user's settings for the part
that the suffix names. Takes (list $ suffix roles podSpec).
*/}}
{{- define "obpe.deployment" -}}
{{- $root := first . }}
{{- $roles := index . 2 }}
{{- $ours := last . }}
{{- $template := include "obpe.podSettings" (slice . 0 2) | fromYaml }}
{{- range $roles }}{{ $_ := mergeOverwrite $template.metadata.labels (include "obpe.role" (list $root .) | fromYaml) }}{{ end }}
{{- $pod := $template.spec }}
{{- with concat ($pod.initContainers | default list) ($ours.initContainers | default list) }}{{ $_ := set $pod "initContainers" . }}{{ end }}
{{- include "obpe.merge" (list $pod (pick $ours "containers" "volumes" "affinity") true) }}
{{- $_ := merge $pod $ours }}
{{- include "obpe.completePod" (list $root $template) -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "obpe.metadata" (slice . 0 2) | nindent 2 }}
spec:
  selector:
    matchLabels: { {{ include "obpe.role" (list $root (first $roles)) }} }
  template: {{- toYaml $template | nindent 4 }}
{{- end }}

{{/* The Service of the pods that play a role. Takes (list $ role port). */}}
{{- define "obpe.service" -}}
apiVersion: v1
kind: Service
metadata: {{- include "obpe.metadata" (initial .) | nindent 2 }}
spec:
  selector: { {{ include "obpe.role" (initial .) }} }
  ports:
    - port: {{ last . }}
{{- end }}
