@id("mask_issue_addresses")
@restrict_only
@mask_fields("assignee_email,reporter_email")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue);

@id("mask_user_addresses")
@restrict_only
@mask_fields("email")
permit (principal, action in [Action::"list", Action::"get"], resource is User);

@id("guard_issues")
@restrict_only
@write_guard_fields("reporter,security")
permit (principal, action in [Action::"create", Action::"update", Action::"transition"], resource is Issue);
