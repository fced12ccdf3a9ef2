{{- if and .Values.persistence.enabled (not (or .Values.config.store .Values.persistence.existingClaim)) }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {{- include "obpe.metadata" (list . "state") | nindent 2 }}
  # A reinstall must not reset a budget or lose a hold.
  annotations: { helm.sh/resource-policy: keep }
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.persistence.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: { storage: {{ .Values.persistence.size | quote }} }
{{- end }}
