/** The policy that every workload runs under. */

export const OWNER = `
@id("read_team_issues")
@transform("allow_with_scope_query")
@field_group("triage")
@pattern_mask_fields("summary,description,environment,comments")
@pattern_mask_rules("secrets,email,phone,card,ssn")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue)
when { principal.group_ids.contains(resource.project) || principal.direct_report_ids.contains(resource.assignee) };

@id("hide_secured_issues")
forbid (principal, action, resource is Issue)
when { resource.security != "" };

@id("triage_own_projects")
@transform("allow_with_write_guard")
@write_guard_fields("reporter,security")
@clamp("story_points=8")
permit (principal, action == Action::"update", resource is Issue)
when { principal.group_ids.contains(resource.project) };
`;

export const AGENT = `
@id("hide_reporters")
@transform("allow_with_field_mask")
@mask_fields("reporter")
@cap_limit("1000")
permit (principal, action in [Action::"list", Action::"get"], resource is Issue);
`;

const BUDGET = `
@id("read_budget")
forbid (principal, action == Action::"get", resource is Issue)
when { context.history.reads >= 100000000 };
`;

export const FILES = {
  'owner/jira.cedar': OWNER,
  'agents/bot.jira.cedar': AGENT,
  'owner/mcp.cedar': OWNER,
  'agents/bot.mcp.cedar': AGENT,
  'owner/counted.cedar': OWNER + BUDGET,
  'agents/bot.counted.cedar': AGENT,
  'owner/_counters.yaml': {
    version: 1,
    counters: { reads: { kind: 'count', on: { upstreams: ['counted'], actions: ['get'] }, window: '1m' } },
  },
};

/** The options of `writeSite`. One backend serves under several names, as only `counted` has a counter. */
export function siteOn(url: string, settings = {}) {
  const upstream = { connector: 'jira', url, ...settings };
  return { upstreams: { jira: upstream, counted: upstream, mcp: { ...upstream, connector: 'mcp' } }, files: FILES };
}
