@id("scan_issues")
@restrict_only
@pattern_mask_fields("summary,description,comments")
@pattern_mask_rules("secrets,email,phone,card,ssn")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue);
