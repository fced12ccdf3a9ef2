@id("team_issues")
@transform("allow_with_scope_query")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue)
when { principal.group_ids.contains(resource.project) || principal.direct_report_ids.contains(resource.assignee) };

@id("secured_or_embargoed")
forbid (principal, action, resource is Issue)
when { resource.security != "" || resource.labels.contains("embargo") };

@id("work_in_own_projects")
permit (
  principal,
  action in [Action::"create", Action::"update", Action::"comment", Action::"transition"],
  resource is Issue
)
when { principal.group_ids.contains(resource.project) };

@id("hold_highest_priority")
@restrict_only
@transform("defer")
@approver("leads")
permit (principal, action in [Action::"update", Action::"transition"], resource is Issue)
when { resource.priority == "Highest" };

@id("own_projects")
permit (principal, action in [Action::"list", Action::"get"], resource is Project)
when { principal.group_ids.contains(resource.key) };

@id("users")
permit (principal, action in [Action::"list", Action::"get"], resource is User);
