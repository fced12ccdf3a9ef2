// The agent tier.

@id("never_critical")
@write_group("bot")
@clamp("priority=2")
permit (principal, action in [Action::"create", Action::"update", Action::"transition"], resource is Incident);

@id("profile_only")
@write_group("bot")
permit (principal, action in [Action::"update"], resource is User);
