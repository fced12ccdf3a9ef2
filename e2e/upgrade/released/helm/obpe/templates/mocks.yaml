{{- define "obpe.container.mock" -}}
{{- $port := include "obpe.mockPort" . }}
{{- $resources := include "obpe.smallResources" . | fromYaml }}
{{ include "obpe.container" (list (first .) "mock" $resources) }}
args: [mock, {{ last . }}, --listen, '{{ (first .).Values.bindAddress }}:{{ $port }}']
ports:
  - containerPort: {{ $port }}
readinessProbe:
  httpGet: { path: /__health, port: {{ $port }} }
  periodSeconds: 2
{{- end }}

{{- if .Values.mocks }}
apiVersion: v1
kind: Secret
metadata: {{- include "obpe.metadata" (list . "mock") | nindent 2 }}
stringData:
  credential: Bearer mock-token
{{- end }}
{{- range .Values.mocks }}
{{- $role := print "mock-" . }}
{{- $pod := dict "containers" (list (include "obpe.container.mock" (list $ .) | fromYaml)) }}
---
{{ include "obpe.deployment" (list $ $role (list $role "mock") $pod) }}
---
{{ include "obpe.service" (list $ $role (include "obpe.mockPort" $)) }}
{{- end }}
