@id("strip_incidents")
@restrict_only
@field_group("summary,detail")
permit (principal, action in [Action::"list", Action::"get"], resource is Incident);

@id("strip_changes")
@restrict_only
@field_group("summary,detail")
permit (principal, action in [Action::"list", Action::"get"], resource is ChangeRequest);

@id("strip_users")
@restrict_only
@field_group("summary,detail")
permit (principal, action in [Action::"list", Action::"get"], resource is User);
