# Values for a real Jira, with policy in ConfigMaps of your own. See docs/kubernetes.md.
mocks: []
config:
  identity: { static: triage-bot }
  upstreams:
    jira:
      connector: jira
      url: https://example.atlassian.net
      credential: { file: /secrets/jira/authorization }
bundle:
  owner: { configMap: owner-policy }
  agents: { configMap: agent-policy }
  principals: { configMap: principals }
test: { path: /jira/rest/api/3/myself, hidden: '' }
