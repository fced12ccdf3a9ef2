@id("team_incidents")
@transform("allow_with_scope_query")
permit (principal, action in [Action::"list", Action::"get"], resource is Incident)
when { principal.assignment_group_ids.contains(resource.assignment_group) };

@id("work_on_team_incidents")
permit (
  principal,
  action in [Action::"create", Action::"update", Action::"comment", Action::"transition"],
  resource is Incident
)
when { principal.assignment_group_ids.contains(resource.assignment_group) };

@id("hold_critical")
@restrict_only
@transform("defer")
@approver("leads")
permit (principal, action in [Action::"update", Action::"transition"], resource is Incident)
when { resource.priority == 1 };

@id("changes")
@transform("allow_with_filter_records")
permit (principal, action in [Action::"list", Action::"get"], resource is ChangeRequest);

@id("planned_changes_only")
permit (principal, action == Action::"filter_record", resource is ChangeRequest)
when { resource.type != "emergency" };

@id("users")
permit (principal, action in [Action::"list", Action::"get", Action::"update"], resource is User);

@id("groups")
permit (principal, action in [Action::"list", Action::"get"], resource is Group);
