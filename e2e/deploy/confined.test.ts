import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { containersOf, find, render } from './testing/chart.ts';
import { eventually } from './testing/eventually.ts';
import { JWT } from './testing/modes.ts';

const [servers, children] = [[], []];
afterAll(() => {
  for (const server of servers) server.close();
  for (const child of children) child.kill();
});

async function listen() {
  const server = createServer((socket) => socket.destroy());
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function closedPort() {
  const port = await listen();
  await once(servers.pop().close(), 'close');
  return port;
}

/** Runs a container's command on loopback. */
function run({ command, env }, changes) {
  const own = Object.fromEntries(env.map(({ name, value }) => [name, value]));
  const child = spawn(process.execPath, command.slice(1), { env: { ...own, ...changes } });
  children.push(child);
  const seen = { child, log: '', ended: once(child, 'close') };
  child.stderr.on('data', (text) => (seen.log += text));
  return seen;
}

test('the agent waits while it reaches an upstream, unless `egress.allow` opens it', async () => {
  const [envoy, upstream] = [await listen(), await listen()];
  const [ADDRESSES_PORT, canary, closed] = [await closedPort(), await closedPort(), await closedPort()];
  const objects = render({
    mode: 'gateway',
    mocks: [],
    bundle: { owner: { configMap: 'o' }, principals: { configMap: 'p' } },
    config: { identity: { jwt: JWT }, upstreams: { jira: { connector: 'jira', url: `http://localhost:${upstream}` } } },
    egress: { allow: [{ cidr: '127.0.0.0/8', port: upstream, except: ['127.0.0.1/32'] }] },
  });
  const container = (part, name) => containersOf(find(objects, 'Deployment', part)).find((one) => one.name === name);
  run(container('gateway', 'obpe-canary'), { CANARY_PORT: canary, ADDRESSES_PORT });
  const confined = container('agent', 'obpe-confined');
  const env = { DEMO_OBPE_CANARY_SERVICE_HOST: '127.0.0.1', OPEN_PORT: envoy, CANARY_PORT: closed, ADDRESSES_PORT };

  const waiting = run(confined, env);
  await eventually(async () => expect(waiting.log).toContain(`reaches the upstream at localhost:${upstream} directly`));
  const allowed = run(confined, { ...env, EGRESS_ALLOW: JSON.stringify([{ cidr: '127.0.0.0/8', port: upstream }]) });
  expect([await allowed.ended, allowed.log]).toEqual([[0, null], expect.stringContaining('`egress.allow` opens')]);
  expect(waiting.child.exitCode).toBeNull();
  servers.pop().close();
  expect(await waiting.ended).toEqual([0, null]);
}, 60_000);
