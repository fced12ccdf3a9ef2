# Values for a real Jira, with policy in ConfigMaps of your own. See docs/kubernetes.md.
mocks: []
config:
  upstreams:
    jira:
      connector: jira
      url: https://example.atlassian.net
      credential: { file: /secrets/jira/authorization }
bundle:
  owner: { configMap: owner-policy }
  agents: { configMaps: { triage-bot: triage-bot-policy } }
  principals: { configMap: principals }
test: { path: /jira/rest/api/3/myself, hidden: '' }
