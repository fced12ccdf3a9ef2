import { stringify } from 'yaml';

const result = { from: 'prose', field: 'body' };
const TOOLS = ['pid', 'count', 'env', 'exit', 'grandchild'];
const CONNECTOR = {
  version: 1,
  dialect: 'mcp',
  resources: { Note: { fields: { body: { type: 'text' } } } },
  operations: Object.fromEntries(TOOLS.map((name) => [name, { action: 'get', resource: 'Note', result }])),
};
const POLICY = '@id("read") permit (principal, action == Action::"get", resource);';

/** Values for two stdio servers, from the ConfigMap `server`. Only `online` has the network. */
export function withServers(image: string, own = {}) {
  const upstream = { connector: '/etc/obpe/connectors/tools.yaml', command: ['node', '/app/server.mjs', 'stubborn'] };
  const server = { image, volumes: { '/app': { configMap: { name: 'server' } } } };
  const env = { KEY: { file: '/secrets/server-key/key' }, PLAIN: '$(KEY) $$' };
  return {
    config: { upstreams: { tools: { ...upstream, env }, online: upstream } },
    mcpServers: { tools: { ...server, ...own }, online: { ...server, network: true } },
    bundle: {
      owner: { files: { 'tools.cedar': POLICY, 'online.cedar': POLICY } },
      principals: {
        files: { 'principals.yaml': 'version: 1\nprincipals: { triage-bot: { clearance: confidential } }' },
      },
      connectors: { files: { 'tools.yaml': stringify(CONNECTOR) } },
    },
  };
}
