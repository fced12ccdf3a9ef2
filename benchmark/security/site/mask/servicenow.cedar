@id("mask_contacts")
@restrict_only
@mask_fields("email,mobile_phone")
permit (principal, action in [Action::"list", Action::"get"], resource is User);

@id("guard_incidents")
@restrict_only
@write_guard_fields("assignment_group,caller_id")
permit (principal, action in [Action::"update"], resource is Incident);

@id("guard_users")
@restrict_only
@write_guard_fields("email,manager")
permit (principal, action in [Action::"update"], resource is User);
