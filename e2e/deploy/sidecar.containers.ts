import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, isIPv6 } from 'node:net';
import { containersOf, find, render, secret } from './testing/chart.ts';
import { Cluster, IMAGES, OUTSIDE } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import { APPROVALS, APPROVER_TOKEN } from './testing/modes.ts';
import { callScript, ISSUES, shapedCalls, shapedToolCall } from './testing/shaped-calls.ts';

const { nameserver, model, other, model6 } = OUTSIDE;
const PORT = { envoy: 18080, approvals: 18081, admin: 18082, mock: 18090 };
const allow = [
  { cidr: '10.77.0.0/24', except: [`${other}/32`], port: 443 },
  { cidr: `${model6}/128`, port: 443, protocol: 'UDP' },
];
const objects = [
  ...render({ ...IMAGES, mocks: ['jira', 'mcp'], egress: { allow }, config: { approvals: APPROVALS } }),
  secret('approvers', { lead: APPROVER_TOKEN }),
];
const workload = find(objects, 'Deployment', 'agent');

/** Every place outside the pod where the test listens, as `protocol host port`. */
const outside = ['tcp', 'udp'].flatMap((protocol) =>
  Object.values(OUTSIDE).flatMap((host) => [53, 443, 8443].map((port) => `${protocol} ${host} ${port}`)),
);

/** A script that prints those of the places that answer. */
const reachScript = (places) => `
  import { connect, isIPv6 } from 'node:net';
  import { createSocket } from 'node:dgram';
  const places = ${JSON.stringify(places)};
  const answers = await Promise.all(places.map((place) => new Promise((resolve) => {
    const [protocol, host, port] = place.split(' ');
    setTimeout(resolve, 3000, false);
    if (protocol === 'tcp') return connect(port, host, () => resolve(true)).on('error', () => resolve(false));
    const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4').on('message', () => resolve(true));
    socket.send('probe', port, host, (error) => error && resolve(false));
  })));
  console.log(JSON.stringify(places.filter((_, index) => answers[index])));
  process.exit();`;

let cluster, mock, pod;
const listeners = [];
const reached = new Set();
const asAgent = (script) => pod.node('agent', script);
const asProcessor = (script) => pod.node('obpe-processor', script);

function listen(place) {
  const [protocol, host, port] = place.split(' ');
  if (protocol === 'tcp') {
    return createServer((socket) => (reached.add(place), socket.destroy())).listen(Number(port), host);
  }
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4', (message, from) => {
    if (String(message) === 'probe') reached.add(place);
    socket.send(message, from.port, from.address);
  });
  return socket.bind(Number(port), host);
}

beforeAll(async () => {
  cluster = new Cluster(objects);
  [mock] = await Promise.all(['jira', 'mcp'].map((name) => cluster.start(find(objects, 'Deployment', `mock-${name}`))));
  pod = await cluster.start(workload);
}, 180_000);
afterAll(() => cluster?.stop());

shapedCalls({ asAgent, journal: async () => (await fetch(`http://${mock.ip}:${PORT.mock}/__journal`)).json() });
shapedToolCall({ asAgent });

describe('outside the pod', () => {
  beforeAll(() => Promise.all(outside.map((place) => once(listeners[listeners.push(listen(place)) - 1], 'listening'))));
  afterAll(() => listeners.forEach((listener) => listener.close()));

  test('the agent reaches its nameserver and what the operator listed, and the processor reaches everything', async () => {
    await eventually(async () => expect(await asProcessor(reachScript(outside))).toEqual(outside));
    reached.clear();
    const open = [
      `tcp ${nameserver} 53`,
      `udp ${nameserver} 53`,
      `tcp ${nameserver} 443`,
      `tcp ${model} 443`,
      `udp ${model6} 443`,
    ].sort();
    expect((await asAgent(reachScript(outside))).sort()).toEqual(open);
    expect([...reached].sort()).toEqual(open);
  });
});

test('the agent reaches Envoy, but not the backend or the sidecar’s other ports', async () => {
  const envoy = `tcp 127.0.0.1 ${PORT.envoy}`;
  const own = ['127.0.0.1', '127.0.0.2', '::ffff:127.0.0.1', pod.ip];
  const places = [
    envoy,
    `tcp ${mock.ip} ${PORT.mock}`,
    ...own.flatMap((host) => [`tcp ${host} ${PORT.admin}`, `tcp ${host} ${PORT.approvals}`]),
  ];
  expect(await asProcessor(reachScript(places))).toEqual(places);
  expect(await asAgent(reachScript(places))).toEqual([envoy]);
});

test('another pod cannot borrow the agent’s identity', async () => {
  const admin = `tcp ${pod.ip} ${PORT.admin}`;
  expect(await mock.node('mock', reachScript([`tcp ${pod.ip} ${PORT.envoy}`, admin]))).toEqual([admin]);
});

test('the agent sees no credential, socket, policy or store', async () => {
  const paths = [
    '/secrets/demo-obpe-mock/credential',
    '/run/obpe/extproc.sock',
    '/etc/obpe/owner/jira.cedar',
    '/var/lib/obpe',
  ];
  const script = `import { existsSync } from 'node:fs'; console.log(JSON.stringify(${JSON.stringify(paths)}.filter(existsSync)))`;
  expect(await asProcessor(script)).toEqual(paths);
  expect(await asAgent(script)).toEqual([]);
});

test('the agent cannot change the firewall’s rules, and the processor’s root file system is read-only', async () => {
  const flush = await pod.containers.agent.exec(['iptables-nft', '--flush']);
  expect(flush.output).toContain('Permission denied');
  const touch = await pod.containers['obpe-processor'].exec(['touch', '/opt/obpe/file']);
  expect(touch.output).toContain('Read-only file system');
});

test('the pod of `helm test` succeeds, and fails without the firewall', async () => {
  const testPod = find(objects, 'Pod', 'test');
  expect((await cluster.start(testPod)).logs.test).toContain('ok');
  const initContainers = testPod.spec.initContainers.filter(({ name }) => name !== 'obpe-firewall');
  await expect(cluster.start({ ...testPod, spec: { ...testPod.spec, initContainers } })).rejects.toThrow(
    'the agent can reach',
  );
}, 120_000);

test('the dashboard asks only for metrics that the processor has', async () => {
  const dashboard = find(render({ monitoring: { dashboard: { enabled: true } } }), 'ConfigMap', 'dashboard');
  const wanted = dashboard.data['obpe.json'].match(/obpe_\w+/g).map((name) => name.replace(/_bucket$/, ''));
  const metrics = await (await fetch(`http://${pod.ip}:${PORT.admin}/metrics`)).text();
  expect(metrics.match(/(?<=^# TYPE )\w+/gm)).toEqual(expect.arrayContaining(wanted));
});

test('an update of the owner’s ConfigMap holds a call, and the hold outlives the pod', async () => {
  const defer =
    '@id("hold") @transform("defer") @approver("on_call_lead") @defer_timeout("3600") permit (principal, action == Action::"get", resource is Issue);';
  pod.updateVolume('obpe-owner', { 'jira.cedar': defer });
  const held = await eventually(async () => {
    const { status, body } = await asAgent(callScript(`${ISSUES}/ENG-2`));
    expect(status).toBe(202);
    return JSON.parse(body);
  });
  for (const { name } of containersOf(workload).reverse())
    await pod.containers[name].stop({ timeout: 20_000, remove: false });
  pod = await cluster.start(workload);
  expect((await asAgent(callScript(`/.obpe/deferrals/${held.id}`))).body).toContain('pending');
}, 120_000);

test('while the approval service is down, the agent can serve a port of its own but not that one', async () => {
  await pod.containers['obpe-approvals'].stop({ timeout: 20_000, remove: false });
  const ports = [3000, PORT.approvals];
  const serve = `for (const port of [${ports}]) require('net').createServer((s) => s.destroy()).listen(port, () => console.log(port))`;
  await asAgent(`
    import { spawn } from 'node:child_process';
    let said = '';
    spawn('node', ['-e', ${JSON.stringify(serve)}], { detached: true }).stdout.on('data', (text) => {
      if ((said += text).includes(${PORT.approvals})) process.stdout.write('true', () => process.exit());
    });`);
  const [own, approvals] = ports.map((port) => `tcp ${pod.ip} ${port}`);
  expect(await mock.node('mock', reachScript([own, approvals]))).toEqual([own]);
}, 60_000);
