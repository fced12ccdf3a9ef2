# The shipped connector, with groups that leave out the private notes and plans.
version: 1
extends: servicenow
resources:
  Incident:
    field_groups:
      detail: [description, comments, close_code, parent_incident]
    write_groups:
      bot:
        [
          short_description,
          description,
          category,
          impact,
          urgency,
          priority,
          state,
          assigned_to,
          assignment_group,
          caller_id,
          comments,
          work_notes,
          close_code,
          close_notes,
        ]
  ChangeRequest:
    field_groups:
      detail: [description, justification, comments]
  User:
    field_groups:
      detail: [email, phone, mobile_phone, time_zone, employee_number]
    write_groups:
      bot: [title, department, email, manager]
