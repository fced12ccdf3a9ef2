{{/*
Input for iptables-restore. Every user but the sidecar's two and the MCP servers' is taken for the agent. firewall.sh repeats a line with
`<nameserver>` or `<port>` for each nameserver, or each port that the agent serves. Takes (list $ 4) or (list $ 6).
*/}}
{{- define "obpe.firewallRules" -}}
{{- $root := first . }}
{{- $six := eq (last .) 6 }}
{{- $network := include "obpe.network" $root | fromYaml }}
{{- $own := include "obpe.ownPorts" $root | fromJsonArray }}
{{- $loopback := ternary "::1" "127.0.0.1" $six -}}
*filter
:INPUT ACCEPT
:FORWARD DROP
:OUTPUT DROP
:CLOSED -
{{- include "obpe.firewall.sidecar" "ACCEPT" }}
{{- include "obpe.mcpServers.firewall" $root }}
{{- /* While a sidecar restarts its port is free, and whoever listened there would get an approver's token. */}}
{{- range $own }}
-A OUTPUT -p tcp --sport {{ . }} --tcp-flags SYN,ACK SYN,ACK -j DROP
{{- end }}
-A OUTPUT -m conntrack --ctstate ESTABLISHED,RELATED -j ACCEPT
{{- /* For `kubectl port-forward` the container runtime dials loopback as root, which no agent may be. */}}
-A OUTPUT -o lo -p tcp -m owner --uid-owner 0 -j ACCEPT
{{- if $six }}
{{- /* The kernel's own multicast listener reports and neighbour discovery. */}}
{{- range list 131 133 135 136 143 }}
-A OUTPUT -p ipv6-icmp --icmpv6-type {{ . }} -j ACCEPT
{{- end }}
{{- else }}
-A OUTPUT -d 127.0.0.1 -p tcp --dport {{ $root.Values.ports.envoy }} -j ACCEPT
{{- if $network.redirected }}
-A OUTPUT -d 127.0.0.1 -p tcp --dport {{ include "obpe.egressPort" . }} -j ACCEPT
{{- end }}
{{- end }}
{{- if $network.redirected }}
-A OUTPUT -d {{ $loopback }} -p udp --dport {{ include "obpe.resolverPort" . }} -j ACCEPT
{{- end }}
{{- if $network.openDns }}
-A OUTPUT -d <nameserver> -p udp --dport 53 -j ACCEPT
-A OUTPUT -d <nameserver> -p tcp --dport 53 -j ACCEPT
{{- end }}
{{- range $own }}
-A OUTPUT -o lo -p tcp --dport {{ . }} -j REJECT --reject-with tcp-reset
{{- end }}
{{- include "obpe.firewall.allowed" . }}
{{- range include "obpe.localBackendPorts" $root | fromJsonArray }}
-A OUTPUT -o lo -p tcp --dport {{ . }} -j REJECT --reject-with tcp-reset
{{- end }}
-A OUTPUT -o lo -j ACCEPT
-A OUTPUT -p tcp -j REJECT --reject-with tcp-reset

{{- /* With no port served, no line leads to CLOSED, and the NetworkPolicy alone decides. */}}
{{- range list "tcp" "udp" }}
-A INPUT -p {{ . }} --dport <port> -j ACCEPT
-A INPUT -p {{ . }} ! --dport <port> -j CLOSED
{{- end }}
-A CLOSED -i lo -j ACCEPT
-A CLOSED -m conntrack --ctstate ESTABLISHED,RELATED -j ACCEPT
{{- range $own }}
-A CLOSED -p tcp --dport {{ . }} -j ACCEPT
{{- end }}
-A CLOSED -j DROP
COMMIT

{{- if and $network.redirected (or (not $six) (eq $root.Values.bindAddress "[::]")) }}
*nat
{{- include "obpe.firewall.sidecar" "RETURN" }}
{{- include "obpe.mcpServers.notRedirected" $root }}
-A OUTPUT -d <nameserver> -p udp --dport 53 -j REDIRECT --to-ports {{ include "obpe.resolverPort" . }}
{{- if not $six }}
{{- $toEnvoy := print "-j REDIRECT --to-ports " (include "obpe.egressPort" .) }}
{{- range $network.ports }}
-A OUTPUT -d {{ include "obpe.egressAddress" . }} -p tcp --dport {{ . }} {{ $toEnvoy }}
{{- end }}
{{- /* An agent can also have an address from /etc/hosts, or from its own settings. */}}
-A OUTPUT -o lo -j RETURN
{{- include "obpe.firewall.allowed" . }}
{{- range $network.ports }}
-A OUTPUT -p tcp --dport {{ . }} {{ $toEnvoy }}
{{- end }}
{{- end }}
COMMIT
{{- end }}
{{- end }}

{{/* Exempts the sidecar's users. Takes the target. */}}
{{- define "obpe.firewall.sidecar" }}
-A OUTPUT -m owner --uid-owner {{ include "obpe.uid.processor" . }} -j {{ . }}
-A OUTPUT -m owner --uid-owner {{ include "obpe.uid.envoy" . }} -j {{ . }}
{{- end }}

{{/* Accepts what `egress.allow` lists. Takes (list $ 4) or (list $ 6). */}}
{{- define "obpe.firewall.allowed" }}
{{- range $index, $rule := (first .).Values.egress.allow }}
{{- if eq (eq (last $) 6) (contains ":" .cidr) }}
-N ALLOW_{{ $index }}
{{- range .except }}
-A ALLOW_{{ $index }} -d {{ . }} -j RETURN
{{- end }}
-A ALLOW_{{ $index }} -j ACCEPT
-A OUTPUT -d {{ .cidr }} -p {{ .protocol | default "TCP" | lower }} --dport {{ .port }} -j ALLOW_{{ $index }}
{{- end }}
{{- end }}
{{- end }}

{{- define "obpe.container.firewall" -}}
name: obpe-firewall
image: {{ include "obpe.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
command: [sh, -c, {{ .Files.Get "files/firewall.sh" | toJson }}]
env:
  - { name: RULES_4, value: {{ include "obpe.firewallRules" (list . 4) | toJson }} }
  - { name: RULES_6, value: {{ include "obpe.firewallRules" (list . 6) | toJson }} }
  - name: PORTS
    valueFrom: { fieldRef: { fieldPath: "metadata.annotations['obpe/ports']" } }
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
