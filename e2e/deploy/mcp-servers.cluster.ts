import { readFileSync } from 'node:fs';
import { SERVER } from '../mcp/testing/stdio.ts';
import { secret } from './testing/chart.ts';
import { IMAGE, useNamespace } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import { withServers } from './testing/mcp-servers.ts';
import { reachScript } from './testing/reach.ts';

const AGENT = 'deploy/demo-obpe-agent';
const space = useNamespace('stdio');

beforeAll(async () => {
  const data = { 'server.mjs': readFileSync(SERVER[1], 'utf8') };
  await space.apply(secret('server-key', { key: 'k' }), { kind: 'ConfigMap', metadata: { name: 'server' }, data });
  const agent = { pod: { automountServiceAccountToken: true } };
  await space.install({ ...withServers(IMAGE), agent, check: { enabled: false } });
});

/** The texts that these tools give, called one after another. */
const call = (...names) =>
  space.node(
    AGENT,
    `const texts = [];
     for (const name of ${JSON.stringify(names)}) {
       const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name } });
       const headers = { 'content-type': 'application/json', accept: 'application/json' };
       const reply = await fetch(process.env.OBPE_URL + '/tools', { method: 'POST', headers, body });
       texts.push((await reply.json()).result.content[0].text);
     }
     console.log(JSON.stringify(texts));`,
  );
const shell = (container, script) =>
  space.kubectl('exec', '--quiet', AGENT, '--container', container, '--', 'sh', '-c', script);
const runs = async (pid) => (await shell('obpe-mcp-tools', `cat /proc/${pid}/cmdline 2>/dev/null; :`)) !== '';

test('a server keeps its state, has its environment, and starts again after it exits', async () => {
  const [one, two, env, grandchild, exit, again] = await call('count', 'count', 'env', 'grandchild', 'exit', 'count');
  expect([one, two, again]).toEqual(['1', '2', '1']);
  expect(JSON.parse(env)).toMatchObject({ KEY: 'k', PLAIN: '$(KEY) $$', HOME: '/tmp' });
  expect(exit).toContain('The MCP server exited with code 3.');
  await eventually(async () => expect(await runs(grandchild)).toBe(false));
});

test("a server has none of obpe's files and no token, and cannot change its pipes", async () => {
  const found = 'find /etc/obpe /secrets /var/lib/obpe /run/obpe /run/secrets /run/obpe-mcp ! -type d 2>/dev/null';
  const seen = await shell('obpe-mcp-tools', `ln -s /secrets /run/obpe-mcp/tools/link 2>/dev/null; ${found}; :`);
  expect(seen.trim().split('\n').sort()).toEqual(
    ['busybox', 'serve.sh', 'start'].map((name) => `/run/obpe-mcp/tools/${name}`),
  );
  const asAgent = await shell('agent', `${found}; :`);
  expect(asAgent).toContain('serviceaccount/token');
  expect(asAgent).not.toContain('obpe-mcp');
});

test('only a server with `network` reaches out, none calls obpe, and the agent reaches none', async () => {
  const [outside, envoy, own] = ['tcp demo-obpe-mock-jira 18090', 'tcp 127.0.0.1 18080', 'tcp 127.0.0.1 7000'];
  const reached = (container) => space.node(AGENT, reachScript([outside, envoy, own]), container);
  const listen = `net.createServer().listen(7000, () => fs.writeFileSync('/tmp/listening', ''))`;
  await shell(
    'obpe-mcp-online',
    `node -e "${listen}" >/dev/null 2>&1 & until [ -e /tmp/listening ]; do sleep 0.2; done`,
  );
  expect(await Promise.all(['agent', 'obpe-mcp-tools', 'obpe-mcp-online'].map(reached))).toEqual([
    [envoy],
    [],
    [outside],
  ]);
});

test('a server that ignores every signal ends with its session', async () => {
  const [pid] = await call('pid');
  expect(await runs(pid)).toBe(true);
  await shell('obpe-processor', 'kill 1');
  await eventually(async () => expect(await runs(pid)).toBe(false));
});
