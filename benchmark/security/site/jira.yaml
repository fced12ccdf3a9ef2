# The shipped connector with the mock's custom fields, so that it takes a rule to hide them.
version: 1
extends: jira
resources:
  Issue:
    fields:
      internal_notes:
        path: fields.customfield_10050
        query: ['cf[10050]', Internal Notes]
        search: true
        write: { omit: keeps }
      tier: { path: fields.customfield_10060, value: value, query: ['cf[10060]'], sensitivity: restricted }
    field_groups:
      detail: [description, comments, assignee_email, reporter_email, tier]
    write_groups:
      bot:
        [
          project,
          issuetype,
          summary,
          description,
          reporter,
          priority,
          labels,
          components,
          assignee,
          story_points,
          status,
          comments,
        ]
