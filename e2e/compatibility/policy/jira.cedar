// Everything in the agent's own projects, with secrets masked. `../visible.ts` says the same of the mock's records.

@id("own_issues")
@pattern_mask_fields("summary,description,environment,comments")
@pattern_mask_rules("secrets")
permit (principal, action, resource is Issue)
when { principal.group_ids.contains(resource.project) };

@id("own_projects")
permit (principal, action, resource is Project)
when { principal.group_ids.contains(resource.key) };

@id("people")
permit (principal, action, resource is User);

@id("attachments")
permit (
  principal,
  action in [Action::"list", Action::"get", Action::"create", Action::"delete", Action::"download", Action::"upload"],
  resource is Attachment
);

@id("sprints")
permit (principal, action in [Action::"create", Action::"update", Action::"transition"], resource is Sprint);

@id("filters")
permit (principal, action in [Action::"list", Action::"get"], resource is Filter);
