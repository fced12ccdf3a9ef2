// The agent tier.

@id("small_estimates")
@write_group("bot")
@clamp("story_points=8")
permit (principal, action in [Action::"create", Action::"update", Action::"transition"], resource is Issue);
