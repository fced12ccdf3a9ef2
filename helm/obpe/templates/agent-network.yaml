{{- include "obpe.checkNetwork" . }}
{{- $network := include "obpe.network" . | fromYaml }}
{{- $gateway := eq .Values.mode "gateway" }}

{{- if not .Values.networkPolicy.agentIngress }}
{{- /* A policy cannot name the ports of a pod that it has not seen. It opens all but obpe's, and the pod's firewall closes those that are not declared. */}}
{{- $closed := list 65536 }}
{{- if not $gateway }}
  {{- $closed = concat $closed (include "obpe.ownPorts" . | fromJsonArray) (include "obpe.localBackendPorts" . | fromJsonArray) }}
{{- end }}
{{- $padded := list }}
{{- range $closed }}{{ $padded = append $padded (printf "%05d" (int .)) }}{{ end }}
{{ include "obpe.networkPolicy" (list . "serving") }}
  ingress:
    - ports:
        - { protocol: UDP }
        {{- $from := 1 }}
        {{- range sortAlpha $padded }}
        {{- if lt $from (atoi .) }}
        - { port: {{ $from }}, endPort: {{ sub (atoi .) 1 }} }
        {{- end }}
        {{- $from = add1 (atoi .) }}
        {{- end }}
{{- end }}

{{- if $network.hosts }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "obpe.metadata" (list . "hosts") | nindent 2 }}
spec:
  podSelector:
    matchLabels: { {{ include "obpe.role" (list . "processor") }} }
  policyTypes: [Ingress, Egress]
  egress: [{ ports: [{ port: 443 }] }]
  {{- if $gateway }}
  {{- $ports := printf "[{ port: %s }, { port: %s, protocol: UDP }]" (include "obpe.egressPort" .) (include "obpe.resolverPort" .) }}
  ingress: [{ from: [{{ include "obpe.peer" (list . "agent") }}], ports: {{ $ports }} }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "obpe.metadata" (list . "relay") | nindent 2 }}
spec:
  podSelector:
    matchLabels: { {{ include "obpe.role" (list . "agent") }} }
  policyTypes: [Egress]
  egress: [{ to: [{{ include "obpe.peer" (list . "gateway") }}], ports: {{ $ports }} }]
---
apiVersion: v1
kind: Service
metadata: {{- include "obpe.metadata" (list . "egress") | nindent 2 }}
spec:
  selector: { {{ include "obpe.role" (list . "gateway") }} }
  ports:
    - { name: hosts, port: {{ include "obpe.egressPort" . }} }
    - { name: resolver, port: {{ include "obpe.resolverPort" . }}, protocol: UDP }
  {{- end }}
{{- end }}

{{- if and (.Values.intercept).enabled .Values.intercept.roots }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "obpe.metadata" (list . "roots") | nindent 2 }}
data:
  roots.crt: {{ toJson .Values.intercept.roots }}
{{- end }}
