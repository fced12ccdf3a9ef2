{{- define "nightly-triage.job" -}}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ .Release.Name }}-triage
spec:
  template:
    spec:
      restartPolicy: Never
      securityContext: { runAsUser: 1000 }
      containers:
        - name: agent
          image: {{ .Values.image }}
          command:
            - node
            - --eval
            - fetch(process.env.OBPE_URL + '/jira/rest/api/3/issue/ENG-1').then((reply) => reply.text()).then(console.log)
{{- end }}

{{ include "obpe.protect" (list .Subcharts.obpe (include "nightly-triage.job" .)) }}
