{{- /* Hooks, so that both outlive an uninstall or a rollback, and a later release replaces them whoever made them. */}}
{{- if and (.Values.injector).enabled (semverCompare ">=1.30-0" .Capabilities.KubeVersion.Version) }}
{{- $metadata := include "obpe.clusterMetadata" (list . "guard") | fromJson }}
{{- /* After the check, whose failure changes nothing. */}}
{{- $_ := set $metadata "annotations" (dict "helm.sh/hook" "pre-install,pre-upgrade,pre-rollback" "helm.sh/hook-weight" "1" "helm.sh/hook-delete-policy" "before-hook-creation") }}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata: {{ toJson $metadata }}
spec:
  failurePolicy: Fail
  matchConstraints:
    namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: {{ .Release.Namespace | quote }} } }
    objectSelector: { matchLabels: { obpe/inject: {{ .Release.Name | quote }} } }
    resourceRules: [{ apiGroups: [''], apiVersions: [v1], operations: [CREATE], resources: [pods] }]
  validations:
    - expression: "'obpe/agent' in object.metadata.labels"
      reason: Forbidden
      message: >-
        this pod has the label `obpe/inject: {{ .Release.Name }}`, but that release has no injector to protect it.
        Install it with `injector.enabled`. To run the pod unprotected, remove the label from its template, or run
        `kubectl delete validatingadmissionpolicy,validatingadmissionpolicybinding {{ $metadata.name }}`
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata: {{ toJson $metadata }}
spec:
  policyName: {{ $metadata.name | quote }}
  validationActions: [Deny]
{{- end }}
