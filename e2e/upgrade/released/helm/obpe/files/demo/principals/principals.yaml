version: 1
principals:
  triage-bot:
    attributes: { account_id: u-lead, group_ids: [ENG] }
    clearance: confidential
    subjects: ['system:serviceaccount:{{ .Release.Namespace }}:{{ include "obpe.name" . }}-agent']
