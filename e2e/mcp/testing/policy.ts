/** An owner policy for Jira's `Issue` that uses every operator. It serves for REST and for MCP as it is. */
export const POLICY = `
@id("read") @transform("allow_with_scope_query") @field_group("triage,contacts")
@mask_fields("story_points,assignee_email")
@pattern_mask_fields("description,comments") @pattern_mask_rules("secrets,email,phone")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue)
when { principal.group_ids.contains(resource.project) || principal.direct_report_ids.contains(resource.assignee) };

@id("short") @restrict_only @cap_limit("20") @field_group("summary") @transform("allow_with_filter_records")
permit (principal, action == Action::"list", resource is Issue);

@id("keep") permit (principal, action == Action::"filter_record", resource is Issue)
unless { resource.summary like "*Checkout*" };

@id("secured") forbid (principal, action, resource is Issue) when { resource.security != "" };

@id("write") @write_guard_fields("assignee") @clamp("story_points=8")
permit (principal, action in [Action::"create", Action::"update", Action::"comment", Action::"transition"], resource is Issue)
when { principal.group_ids.contains(resource.project) };

@id("urgent") @restrict_only @transform("defer") @approver("leads")
permit (principal, action in [Action::"update", Action::"comment"], resource is Issue)
when { resource.priority == "Highest" };
`;

export const APPROVALS = `
@id("leads") permit (principal, action in [Action::"view", Action::"decide"], resource is Hold)
when { principal.groups.contains(resource.route) };
`;
