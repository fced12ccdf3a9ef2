version: 1
principals:
  triage-bot:
    attributes: { account_id: u-lead, group_ids: [ENG], direct_report_ids: [u-1, u-2] }
    clearance: confidential
    on_behalf_of: lead@example.com
