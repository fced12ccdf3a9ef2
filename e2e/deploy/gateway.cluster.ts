import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHART, secret } from './testing/chart.ts';
import { useNamespace, WAIT } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import { APPROVALS, APPROVER_TOKEN, JWT, POSTGRES } from './testing/modes.ts';
import { reachScript } from './testing/reach.ts';
import { callScript, ISSUES, shapedCalls } from './testing/shaped-calls.ts';
import { standInJira, standInPostgres } from './testing/stand-ins.ts';

const AGENT = 'deploy/demo-obpe-agent';
const TOLERATION = { key: 'approvals', operator: 'Exists' };

const space = useNamespace('gateway');
const asAgent = (script) => space.node(AGENT, script);
const demoFile = (path) => readFileSync(join(CHART, 'files/demo', path), 'utf8');
const agentPolicy = demoFile('agents/triage-bot.jira.cedar');
let jira;

/** Lets the agents' pods reach what the rule says, as a policy of someone else's could. */
const openEgress = (rule) =>
  space.apply({
    apiVersion: 'networking.k8s.io/v1',
    kind: 'NetworkPolicy',
    metadata: { name: 'open' },
    spec: { podSelector: { matchLabels: { 'obpe/agent': 'demo-obpe' } }, policyTypes: ['Egress'], egress: [rule] },
  });
const closeEgress = () => space.kubectl('delete', 'networkpolicy', 'open');

beforeAll(async () => {
  const [discovery, keys] = await Promise.all(
    ['/.well-known/openid-configuration', '/openid/v1/jwks'].map((path) => space.kubectl('get', '--raw', path)),
  );
  [jira] = await Promise.all([
    standInJira(space),
    standInPostgres(space),
    space.apply(
      secret('issuer', { 'jwks.json': keys }),
      secret('jira', { header: 'Bearer mock-token' }),
      secret('approvers', { lead: APPROVER_TOKEN }),
    ),
  ]);
  const { podIP } = (await space.get('pod', 'jira')).status;
  const firstInstruction = `timeout 1 bash -c ': </dev/tcp/${podIP}/443' 2>/dev/null && echo reached || echo refused`;
  const principal = {
    attributes: { account_id: 'u-lead', group_ids: ['ENG'] },
    clearance: 'confidential',
    subjects: [`system:serviceaccount:${space.name}:demo-obpe-agent`],
  };
  await space.install({
    mode: 'gateway',
    mocks: [],
    check: { enabled: false },
    config: {
      identity: { jwt: { ...JWT, issuer: JSON.parse(discovery).issuer } },
      upstreams: { jira: { connector: 'jira', url: jira.url, credential: { file: '/secrets/jira/header' } } },
      store: POSTGRES,
      approvals: APPROVALS,
    },
    bundle: {
      owner: { files: { 'jira.cedar': demoFile('owner/jira.cedar') } },
      // The second file is the leftover of a removed principal.
      agents: { files: { 'triage-bot.jira.cedar': agentPolicy, 'gone.jira.cedar': agentPolicy } },
      principals: {
        files: { 'principals.yaml': JSON.stringify({ version: 1, principals: { 'triage-bot': principal } }) },
      },
    },
    agent: {
      container: { command: ['bash', '-c', `${firstInstruction}; exec sleep infinity`] },
      pod: { terminationGracePeriodSeconds: 0 },
    },
    gateway: { replicas: 2 },
    approvals: { pod: { tolerations: [TOLERATION] }, podLabels: { team: 'support' } },
  });
});

shapedCalls({ asAgent, journal: () => jira.journal() });

test('a spoofed identity header and a token for another audience or account are denied', async () => {
  const bearer = async (...args) => ({
    authorization: `Bearer ${(await space.kubectl('create', 'token', ...args)).trim()}`,
  });
  const before = await jira.journal();
  for (const headers of [
    { authorization: '', 'x-obpe-principal': 'triage-bot', 'x-agent-id': 'triage-bot' },
    await bearer('demo-obpe-agent'),
    await bearer('default', '--audience=obpe'),
  ]) {
    expect((await asAgent(callScript(`${ISSUES}/ENG-1`, { headers }))).status).toBe(403);
  }
  expect(await jira.journal()).toEqual(before);
});

test('the agent reaches Envoy, and no other port of the release, the backend or the store', async () => {
  const [{ status }] = await space.pods('gateway');
  const places = [
    `${status.podIP} 18080`,
    `${status.podIP} 18082`,
    'demo-obpe-approvals 18081',
    'jira 443',
    'postgres 5432',
  ];
  expect(await asAgent(reachScript(places.map((place) => `tcp ${place}`)))).toEqual([`tcp ${places[0]}`]);
});

test('the approval service has its pod settings, and reads PostgreSQL for an approver', async () => {
  const [{ metadata, spec }] = await space.pods('approvals');
  expect([metadata.labels.team, spec.tolerations]).toEqual(['support', expect.arrayContaining([TOLERATION])]);
  const list = `fetch('http://127.0.0.1:18081/api/holds', { headers: { authorization: 'Bearer ${APPROVER_TOKEN}' } })`;
  expect(await space.node(metadata.name, `console.log(await (await ${list}).text())`)).toMatchObject({ holds: [] });
});

test('`helm test` fails if the agent can reach a backend that is no mock', async () => {
  await openEgress({ ports: [{ port: 443 }] });
  await expect(space.helm('test', 'demo', WAIT)).rejects.toThrow(`can reach ${space.host('jira')}:443 directly`);
  await space.kubectl('delete', 'pod', 'demo-obpe-test');
  await closeEgress();
});

test('a rolling restart of the gateway fails no call', async () => {
  // Each body takes half a second to send, so that every connection has a call in flight at nearly all times.
  const calling = asAgent(`
    import { existsSync, readFileSync } from 'node:fs';
    import { setTimeout } from 'node:timers/promises';
    const { OBPE_URL, OBPE_TOKEN_FILE } = process.env;
    const headers = { authorization: 'Bearer ' + readFileSync(OBPE_TOKEN_FILE), 'content-type': 'application/json' };
    async function* slowly() { yield '{"jql":'; await setTimeout(500); yield '"key = ENG-1"}'; }
    const outcomes = {};
    await Promise.all([1, 2, 3].map(async () => {
      while (!existsSync('/tmp/stop')) {
        const outcome = await fetch(OBPE_URL + '/jira/rest/api/3/search/jql', { method: 'POST', headers, body: slowly(), duplex: 'half' })
          .then(async (reply) => (await reply.text(), reply.status), (error) => error.cause.code);
        outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
      }
    }));
    console.log(JSON.stringify(outcomes));`);
  const old = (await space.pods('gateway')).map(({ metadata }) => `pod/${metadata.name}`);
  await space.kubectl('rollout', 'restart', 'deployment/demo-obpe-gateway');
  await space.kubectl('wait', '--for=delete', ...old, WAIT);
  await space.kubectl('exec', AGENT, '--', 'touch', '/tmp/stop');
  expect(await calling).toEqual({ 200: expect.any(Number) });
});

test('new agents wait while they are not confined, and none reaches the backend with its first instruction', async () => {
  const scale = (count) => space.kubectl('scale', AGENT, `--replicas=${count}`);
  const waiting = async () => (await space.pods('workload')).filter(({ status }) => status.phase === 'Pending');
  const hears = (text) =>
    eventually(async () => {
      const [{ metadata }] = await waiting();
      expect(await space.kubectl('logs', metadata.name, '--container=obpe-confined', '--tail=1')).toContain(text);
    });
  await openEgress({});
  await scale(2);
  await hears('reaches port 18089');
  await openEgress({ ports: [{ port: 443 }] });
  await hears(`reaches the upstream at ${space.host('jira')}:443 directly`);
  await closeEgress();
  await scale(5);
  await eventually(async () => {
    const said = await space.kubectl('logs', '--selector=obpe/workload', '--container=agent');
    expect(said.trim().split('\n')).toHaveLength(5);
  });
  expect(await space.kubectl('logs', '--selector=obpe/workload', '--container=agent')).toBe('refused\n'.repeat(5));
});
