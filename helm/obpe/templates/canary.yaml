{{- if include "obpe.waitsUntilConfined" . }}
{{- $port := include "obpe.canaryPort" . }}
{{- $addresses := include "obpe.addressesPort" . }}
{{- /* Not the gateway's Service, which during an upgrade can lead to a pod that has no canary. */}}
apiVersion: v1
kind: Service
metadata: {{- include "obpe.metadata" (list . "canary") | nindent 2 }}
spec:
  selector: { {{ include "obpe.role" (list . "canary") }} }
  ports:
    - { name: envoy, port: {{ .Values.ports.envoy }} }
    - { name: canary, port: {{ $port }} }
    - { name: addresses, port: {{ $addresses }} }
---
{{ include "obpe.networkPolicy" (list . "canary") }}
  ingress:
    # Open to all, so that only the caller's own policy can close it.
    - ports: [{ port: {{ $port }} }]
    - { from: [{{ include "obpe.peer" (list . "agent") }}], ports: [{ port: {{ $addresses }} }] }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "obpe.metadata" (list . "addresses") | nindent 2 }}
spec:
  podSelector:
    matchLabels: { {{ include "obpe.role" (list . "agent") }} }
  policyTypes: [Egress]
  egress: [{ to: [{{ include "obpe.peer" (list . "canary") }}], ports: [{ port: {{ $addresses }} }] }]
{{- end }}
