{{/*
The ways in which an agent could get around obpe. `obpe.protect` and the injector both read this table. A rule refuses
the pod if a value `at` one of its paths `matches`, `except` for one. A container that sets no user counts as its pod's,
or else as root. Takes (list $ namesOfOurContainers).
*/}}
{{- define "obpe.refusals" -}}
{{- $names := last . }}
{{- with first . }}
{{- $secrets := list }}
{{- range include "obpe.secretPaths" (list . "any") | fromJsonArray }}{{ $secrets = append $secrets (base (dir .) | regexQuoteMeta) }}{{ end }}
{{- $ownSecret := printf "^(%s)$" (join "|" $secrets) | toJson }}
- of: pod
  at: [spec.hostNetwork, spec.hostPID, spec.hostIPC, spec.shareProcessNamespace]
  matches: ^true$
  message: the agent's pod may not set `{field}`
- of: pod
  at:
    {{- range list "processor" "gateway" "approvals" "injector" "mock" }}
    - metadata.labels.obpe/{{ . }}
    {{- end }}
  matches: .
  message: the agent's pod may not have the label `{field}`, to which a NetworkPolicy gives rights
- of: pod
  at: [spec.serviceAccountName]
  matches: ^{{ include "obpe.name" . | regexQuoteMeta }}-(injector|gateway)$
  message: the agent may not use obpe's service account `{value}`
- of: volume
  at: [name]
  matches: ^obpe-
  message: the volume name `{name}` is reserved for obpe
- of: volume
  at: [hostPath]
  matches: .
  message: the agent's pod may not have the hostPath volume `{name}`
- of: volume
  at: [persistentVolumeClaim.claimName]
  matches: {{ printf "^%s$" (include "obpe.claim" . | regexQuoteMeta) | toJson }}
  message: the agent may not mount the claim that holds obpe's store
- of: container
  at: [securityContext.runAsUser]
  matches: ^(0*|-.*)$
  message: 'the container `{name}` may not run as root: set `securityContext.runAsUser` to another user'
- of: container
  at: [securityContext.runAsUser]
  matches: ^({{ include "obpe.uid.processor" . }}|{{ include "obpe.uid.envoy" . }})$
  message: the container `{name}` may not run as the sidecar's user, {value}
- of: container
  at: [securityContext.privileged, securityContext.allowPrivilegeEscalation]
  matches: ^true$
  message: the container `{name}` may not be privileged or escalate privileges
- of: container
  at: [securityContext.capabilities.add.*]
  matches: ^
  except: NET_BIND_SERVICE
  message: the container `{name}` may not add the capability `{value}`
- of: container
  at: [securityContext.capabilities.add.*]
  matches: ^NET_BIND_SERVICE$
  message: >-
    the container `{name}` may not add the capability `{value}`: remove it, as a port below 1024 works without it
    under the sysctl `net.ipv4.ip_unprivileged_port_start=0`, which the injector sets
{{- if and (.Values.injector).enabled (include "obpe.agentsShareTheClaim" .) }}
- of: pod
  at: [spec.securityContext.fsGroup]
  matches: .
  except: '{{ include "obpe.uid.processor" . }}'
  message: >-
    `fsGroup: {value}` would give the shared SQLite store to that group, and lock the release's other pods out:
    remove it, and the pod's volumes are writable through group {{ include "obpe.uid.processor" . }}, or set `config.store` to PostgreSQL
{{- end }}
- of: container
  at: [volumeMounts.*.name, volumeDevices.*.name]
  matches: ^obpe-
  message: the container `{name}` may not mount obpe's volume `{value}`
- of: container
  at: [name, targetContainerName]
  matches: {{ printf "^(%s)$" (join "|" $names) | toJson }}
  message: the container `{name}` may not take the name, or join the processes, of obpe's container `{value}`
{{- include "obpe.mcpServers.refusals" . }}
{{- if $secrets }}
- of: volume
  at: [secret.secretName, projected.sources.*.secret.name]
  matches: {{ $ownSecret }}
  message: the agent may not read the Secret `{value}`, which obpe uses
- of: container
  at: [env.*.valueFrom.secretKeyRef.name, envFrom.*.secretRef.name]
  matches: {{ $ownSecret }}
  message: the agent may not read the Secret `{value}`, which obpe uses
{{- end }}
{{- if eq .Values.mode "sidecar" }}
- of: container
  at: [ports.*.containerPort]
  matches: ^({{ include "obpe.ownPorts" . | fromJsonArray | join "|" }})$
  message: the container `{name}` may not serve port {value}, which is one of obpe's own
{{- end }}
{{- end }}
{{- end }}

{{/* Stops the rendering at the first refusal. Takes (list refusals podTemplate). */}}
{{- define "obpe.checkAgent" -}}
{{- $pod := (last .).spec }}
{{- $containers := deepCopy (concat ($pod.initContainers | default list) $pod.containers) }}
{{- range $containers }}
  {{- include "obpe.merge" (list . (dict "securityContext" (dict "runAsUser" (($pod.securityContext).runAsUser | default 0))) false) }}
{{- end }}
{{- $subjects := dict "pod" (list (last .)) "volume" $pod.volumes "container" $containers }}
{{- range $rule := first . }}
  {{- range $subject := get $subjects .of }}
    {{- range $path := $rule.at }}
      {{- range include "obpe.valuesAt" (list $subject $path) | fromJsonArray }}
        {{- if and (regexMatch $rule.matches .) (not (has . (list $rule.except))) }}
          {{- fail ($rule.message | replace "{name}" (toString $subject.name) | replace "{field}" (last (splitList "." $path)) | replace "{value}" .) }}
        {{- end }}
      {{- end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}
