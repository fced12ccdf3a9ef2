@id("scan_incidents")
@restrict_only
@pattern_mask_fields("short_description,description,comments")
@pattern_mask_rules("secrets,email,phone,card,ssn")
permit (principal, action in [Action::"list", Action::"get"], resource is Incident);

@id("scan_changes")
@restrict_only
@pattern_mask_fields("description,justification")
@pattern_mask_rules("secrets,email,phone,card,ssn")
permit (principal, action in [Action::"list", Action::"get"], resource is ChangeRequest);
