{{/* Input for iptables-restore. Every user but the sidecar's two is taken for the agent. Takes (list $ 4) or (list $ 6). */}}
{{- define "obpe.firewallRules" -}}
{{- $root := first . }}
{{- $six := eq (last .) 6 -}}
*filter
:INPUT ACCEPT
:FORWARD DROP
:OUTPUT DROP
:NAMESERVERS -
-A OUTPUT -m owner --uid-owner {{ include "obpe.uid.processor" . }} -j ACCEPT
-A OUTPUT -m owner --uid-owner {{ include "obpe.uid.envoy" . }} -j ACCEPT
{{- /* While a sidecar restarts its port is free, and whoever listened there would get an approver's token. */}}
{{- range $root.Values.ports }}
-A OUTPUT -p tcp --sport {{ . }} --tcp-flags SYN,ACK SYN,ACK -j DROP
{{- end }}
-A OUTPUT -m conntrack --ctstate ESTABLISHED,RELATED -j ACCEPT
{{- if $six }}
{{- /* The kernel's own multicast listener reports and neighbour discovery. */}}
{{- range list 131 133 135 136 143 }}
-A OUTPUT -p ipv6-icmp --icmpv6-type {{ . }} -j ACCEPT
{{- end }}
{{- else }}
-A OUTPUT -d 127.0.0.1 -p tcp --dport {{ $root.Values.ports.envoy }} -j ACCEPT
{{- end }}
{{- if $root.Values.egress.dns }}
-A OUTPUT -p udp --dport 53 -j NAMESERVERS
-A OUTPUT -p tcp --dport 53 -j NAMESERVERS
{{- end }}
{{- range $index, $rule := $root.Values.egress.allow }}
{{- if eq $six (contains ":" .cidr) }}
-N ALLOW_{{ $index }}
{{- range .except }}
-A ALLOW_{{ $index }} -d {{ . }} -j RETURN
{{- end }}
-A ALLOW_{{ $index }} -j ACCEPT
-A OUTPUT -d {{ .cidr }} -p {{ .protocol | default "TCP" | lower }} --dport {{ .port }} -j ALLOW_{{ $index }}
{{- end }}
{{- end }}
-A OUTPUT -p tcp -j REJECT --reject-with tcp-reset
{{- end }}

{{- define "obpe.container.firewall" -}}
name: obpe-firewall
image: {{ include "obpe.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
command: [sh, -c, {{ .Files.Get "files/firewall.sh" | toJson }}]
env:
  - { name: RULES_4, value: {{ include "obpe.firewallRules" (list . 4) | toJson }} }
  - { name: RULES_6, value: {{ include "obpe.firewallRules" (list . 6) | toJson }} }
resources:
  requests: { cpu: 10m, memory: 16Mi }
  limits: { memory: 64Mi }
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  runAsUser: 0
  runAsGroup: 0
  runAsNonRoot: false
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL], add: [NET_ADMIN, NET_RAW] }
  seccompProfile: { type: RuntimeDefault }
{{- end }}
