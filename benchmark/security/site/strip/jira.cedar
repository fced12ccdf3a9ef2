@id("strip_issues")
@restrict_only
@field_group("summary,detail")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue);
