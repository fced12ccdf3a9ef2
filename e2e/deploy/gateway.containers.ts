import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { startPostgres } from '../../src/store/testing/postgres.ts';
import { find, render, secret } from './testing/chart.ts';
import { Cluster, IMAGES, OUTSIDE } from './testing/cluster.ts';
import { ISSUER_KEYS, serviceAccountToken } from './testing/issuer.ts';
import { APPROVER_TOKEN, JWT, MODES } from './testing/modes.ts';
import { callScript, ISSUES, shapedCalls } from './testing/shaped-calls.ts';

let cluster, postgres, relay, mock, gateways, approvals, agent;
const asAgent = (script) => agent.node('agent', script);
const journal = async () => (await fetch(`http://${mock.ip}:18090/__journal`)).json();
const bearer = async (...token) => ({ authorization: `Bearer ${await serviceAccountToken(...token)}` });

beforeAll(async () => {
  postgres = await startPostgres();
  const url = new URL(postgres.url);
  const port = Number(url.port);
  url.hostname = OUTSIDE.other;
  const objects = [
    ...render({ ...IMAGES, ...MODES['gateway with JWT, scaled'] }),
    ISSUER_KEYS,
    secret('postgres', { url: url.href }),
    secret('approvers', { lead: APPROVER_TOKEN }),
    { kind: 'Token', metadata: { name: JWT.audience }, token: await serviceAccountToken('demo-obpe-agent') },
  ];
  cluster = new Cluster(objects);
  // PostgreSQL listens on the test's loopback, which a pod cannot reach.
  relay = createServer((socket) => pipeline(socket, connect(port, '127.0.0.1'), socket, () => {}));
  await once(relay.listen(port, url.hostname), 'listening');

  const start = (name) => cluster.start(find(objects, 'Deployment', name));
  mock = await start('mock-jira');
  [approvals, agent, ...gateways] = await Promise.all(['approvals', 'agent', 'gateway', 'gateway'].map(start));
}, 180_000);

afterAll(async () => {
  cluster?.stop();
  relay?.close();
  await postgres?.stop();
});

shapedCalls({ asAgent, journal });

test.each([
  [
    'a spoofed identity header',
    async () => ({ authorization: '', 'x-obpe-principal': 'triage-bot', 'x-agent-id': 'triage-bot' }),
  ],
  ['a token for another audience', () => bearer('demo-obpe-agent', 'https://kubernetes.default.svc')],
  ['an unknown principal', () => bearer('stranger')],
])('%s is denied, and the backend hears nothing', async (_, headers) => {
  const before = await journal();
  const { status } = await asAgent(callScript(`${ISSUES}/ENG-1`, { headers: await headers() }));
  expect(status).toBe(403);
  expect(await journal()).toEqual(before);
});

test('each replica shapes a call', async () => {
  expect(gateways).toHaveLength(2);
  for (const { ip } of gateways) {
    const reply = await fetch(`http://${ip}:18080${ISSUES}/ENG-1`, { headers: await bearer('demo-obpe-agent') });
    expect(await reply.text()).toContain('[REDACTED:secrets]');
  }
});

test('the approval service reads PostgreSQL for an approver, and for no agent', async () => {
  const list = (headers) => fetch(`http://${approvals.ip}:18081/api/holds`, { headers });
  expect(await (await list({ authorization: `Bearer ${APPROVER_TOKEN}` })).json()).toMatchObject({ holds: [] });
  expect((await list(await bearer('demo-obpe-agent'))).status).toBe(401);
});
