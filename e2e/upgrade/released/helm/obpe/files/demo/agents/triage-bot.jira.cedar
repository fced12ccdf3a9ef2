@id("short_pages")
@field_group("summary")
@cap_limit("5")
permit (principal, action == Action::"list", resource is Issue);
