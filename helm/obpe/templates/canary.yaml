{{- if include "obpe.waitsUntilConfined" . }}
{{- $port := include "obpe.canaryPort" . }}
{{- /* Not the gateway's Service, which during an upgrade can lead to a pod that has no canary. */}}
apiVersion: v1
kind: Service
metadata: {{- include "obpe.metadata" (list . "canary") | nindent 2 }}
spec:
  selector: { {{ include "obpe.role" (list . "canary") }} }
  ports:
    - { name: envoy, port: {{ .Values.ports.envoy }} }
    - { name: canary, port: {{ $port }} }
---
{{ include "obpe.networkPolicy" (list . "canary") }}
  # Open to all, so that only the caller's own policy can close it.
  ingress: [{ ports: [{ port: {{ $port }} }] }]
{{- end }}
