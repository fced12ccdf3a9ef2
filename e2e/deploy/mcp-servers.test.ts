import { parse } from 'yaml';
import { containersOf, find, podOf, render } from './testing/chart.ts';
import { withServers } from './testing/mcp-servers.ts';

const VALUES = withServers('server:1');

test.each([
  ['agent', {}],
  ['gateway', { mode: 'gateway', config: { ...VALUES.config, identity: { token_review: { audience: 'obpe' } } } }],
])('in the %s pod, a server shares only its pipes, and only with the processor', (name, more) => {
  const objects = render({ ...VALUES, ...more });
  const workload = find(objects, 'Deployment', name);
  const containers = containersOf(workload);
  const server = containers.find((one) => one.name === 'obpe-mcp-tools');
  const others = containers.filter((one) => one !== server);
  const sharers = (mount) => others.filter((one) => one.volumeMounts?.some(({ name }) => name === mount.name));
  const shared = server.volumeMounts.filter((mount) => sharers(mount).length > 0);
  expect(shared).toMatchObject([{ mountPath: '/run/obpe-mcp/tools', readOnly: true }]);
  expect(sharers(shared[0]).map((one) => one.name)).toEqual(['obpe-pipes', 'obpe-processor']);
  expect(others.map((one) => one.securityContext.runAsUser)).not.toContain(server.securityContext.runAsUser);

  expect(JSON.stringify([others, podOf(workload).spec.volumes])).not.toContain('server-key');
  expect(parse(find(objects, 'ConfigMap', 'config').data['obpe.yaml']).upstreams.tools).toEqual({
    connector: '/etc/obpe/connectors/tools.yaml',
    command: ['sh', '/opt/obpe/stdio/connect.sh', '/run/obpe-mcp/tools'],
  });
});

const claim = (claimName) => ({ persistentVolumeClaim: { claimName } });
const mounting = (volume) => withServers('server:1', { volumes: { '/data': volume } });
const agent = (container, pod = {}) => ({ agent: { container, pod } });

test.each([
  ['a command with no container', { ...VALUES, mcpServers: {} }, 'give it an image in `mcpServers.online`'],
  ["obpe's user", withServers('server:1', { user: 61000 }), 'the user 61000 is taken'],
  ["the agent's user", withServers('server:1', { user: 1000 }), 'may not run as the user of the MCP server'],
  ["obpe's Secret", mounting({ secret: { secretName: 'demo-obpe-mock' } }), 'which obpe uses'],
  ["obpe's store", mounting(claim('demo-obpe-state')), "holds obpe's store"],
  ['a folder of the node', mounting({ hostPath: { path: '/' } }), 'hostPath'],
  [
    "an agent with a server's Secret",
    { ...VALUES, ...agent({ envFrom: [{ secretRef: { name: 'server-key' } }] }) },
    'may not read the Secret `server-key`',
  ],
  [
    "an agent with a server's claim",
    { ...mounting(claim('files')), ...agent({}, { volumes: [{ name: 'files', ...claim('files') }] }) },
    'may not mount the claim `files`',
  ],
])('%s is refused', (_, values, message) => {
  expect(() => render(values)).toThrow(message);
});
