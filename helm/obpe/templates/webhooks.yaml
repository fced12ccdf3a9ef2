{{/* What every webhook has. The injector itself fills in `caBundle`. Takes (list hooks path). */}}
{{- define "obpe.webhook" -}}
{{- $root := first . -}}
name: {{ last . }}.injector.obpe
admissionReviewVersions: [v1]
sideEffects: None
clientConfig:
  service: { name: {{ $root.service }}, namespace: {{ $root.Release.Namespace | quote }}, path: /{{ last . }} }
{{- end }}

{{/* A webhook for the pods that name this release. A rule spells out its default scope, or a sync would see a change. Takes (list hooks path operation resource). */}}
{{- define "obpe.podWebhook" -}}
{{- $release := (first .).Release }}
{{- include "obpe.webhook" (slice . 0 2) }}
failurePolicy: Fail
namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: {{ $release.Namespace | quote }} } }
objectSelector: { matchLabels: { obpe/inject: {{ $release.Name | quote }} } }
rules: [{ apiGroups: [''], apiVersions: [v1], scope: Namespaced, operations: [{{ index . 2 }}], resources: [{{ last . }}] }]
{{- end }}

{{- if (.Values.injector).enabled }}
{{- $hooks := dict "Release" .Release "service" (printf "%s-injector-%s" (include "obpe.name" .) (include "obpe.sidecarRevision" .)) }}
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingWebhookConfiguration
metadata: {{ include "obpe.clusterMetadata" (list . "injector") }}
webhooks:
  # Called again if a later webhook changes the pod, so that the firewall still starts first.
  - reinvocationPolicy: IfNeeded
    {{- include "obpe.podWebhook" (list $hooks "inject" "CREATE" "pods") | nindent 4 }}
  - reinvocationPolicy: IfNeeded
    {{- include "obpe.podWebhook" (list $hooks "inject-ephemeral" "UPDATE" "pods/ephemeralcontainers") | nindent 4 }}
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata: {{ include "obpe.clusterMetadata" (list . "injector") }}
webhooks:
  - {{- include "obpe.podWebhook" (list $hooks "check" "CREATE" "pods") | nindent 4 }}
  - {{- include "obpe.podWebhook" (list $hooks "check-ephemeral" "UPDATE" "pods/ephemeralcontainers") | nindent 4 }}
  # In any namespace, a pod that asked for protection and got none.
  - {{- include "obpe.webhook" (list $hooks "check-unclaimed") | nindent 4 }}
    failurePolicy: Fail
    objectSelector:
      matchExpressions: [{ key: obpe/inject, operator: Exists }, { key: obpe/agent, operator: DoesNotExist }]
    rules: [{ apiGroups: [''], apiVersions: [v1], scope: Namespaced, operations: [CREATE], resources: [pods] }]
  # Other updates, such as the removal of a finalizer, pass while the injector is down.
  - {{- include "obpe.webhook" (list $hooks "check-update") | nindent 4 }}
    failurePolicy: Fail
    objectSelector:
      matchExpressions: [{ key: obpe/inject, operator: Exists }]
    rules: [{ apiGroups: [''], apiVersions: [v1], scope: Namespaced, operations: [UPDATE], resources: [pods] }]
    matchConditions:
      - name: labels-or-images-change
        expression: >-
          [[object.metadata, oldObject.metadata], [oldObject.metadata, object.metadata]].exists(pair,
            has(pair[0].labels) && pair[0].labels.exists(key, key.startsWith('obpe/') &&
              !(has(pair[1].labels) && key in pair[1].labels && pair[1].labels[key] == pair[0].labels[key]))) ||
          has(object.spec.initContainers) &&
            object.spec.initContainers.map(c, c.image) != oldObject.spec.initContainers.map(c, c.image)
  # Only tells a workload's author early what its pods will meet, so it may be skipped.
  - {{- include "obpe.webhook" (list $hooks "check-workload") | nindent 4 }}
    failurePolicy: Ignore
    timeoutSeconds: 5
    namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: {{ .Release.Namespace | quote }} } }
    rules:
      - { apiGroups: [apps], apiVersions: [v1], scope: Namespaced, operations: [CREATE, UPDATE], resources: [deployments, statefulsets, daemonsets] }
      - { apiGroups: [batch], apiVersions: [v1], scope: Namespaced, operations: [CREATE, UPDATE], resources: [jobs, cronjobs] }
    matchConditions:
      - name: labelled
        expression: >-
          [object, has(object.spec.jobTemplate) ? object.spec.jobTemplate.spec.template : object.spec.template].exists(one,
            has(one.metadata) && has(one.metadata.labels) && 'obpe/inject' in one.metadata.labels)
{{- end }}
