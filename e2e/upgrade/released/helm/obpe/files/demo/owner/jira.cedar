@id("read_own_projects")
@transform("allow_with_scope_query")
@field_group("triage")
@pattern_mask_fields("summary,description,comments")
@pattern_mask_rules("secrets")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue)
when { principal.group_ids.contains(resource.project) };

@id("comment_in_own_projects")
permit (principal, action == Action::"comment", resource is Issue)
when { principal.group_ids.contains(resource.project) };
