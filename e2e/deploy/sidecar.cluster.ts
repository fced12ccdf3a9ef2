import { find, render, secret } from './testing/chart.ts';
import { useNamespace } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import { APPROVALS, APPROVER_TOKEN } from './testing/modes.ts';
import { echo, reachScript } from './testing/reach.ts';
import { shapedCalls, shapedToolCall } from './testing/shaped-calls.ts';

const PORT = { envoy: 18080, approvals: 18081, admin: 18082, mock: 18090 };
const AGENT = 'deploy/demo-obpe-agent';

const space = useNamespace('sidecar');
const asAgent = (script) => space.node(AGENT, script);
const asProcessor = (script) => space.node(AGENT, script, 'obpe-processor');
const ip = {};

beforeAll(async () => {
  const outside = ['model', 'other'];
  await Promise.all([
    space.apply(secret('approvers', { lead: APPROVER_TOKEN })),
    ...outside.map((name) => space.standIn(name, echo([53, 443, 8443]))),
  ]);
  for (const name of outside) ip[name] = (await space.get('pod', name)).status.podIP;
  const allow = [
    { cidr: '10.244.0.0/16', except: [`${ip.other}/32`], port: 443 },
    { cidr: `${ip.model}/32`, port: 8443, protocol: 'UDP' },
  ];
  // The NetworkPolicy lets the pod reach everything, so that what stops the agent is the firewall.
  const networkPolicy = { backends: [{}], metricsFrom: [{ podSelector: { matchLabels: { app: 'model' } } }] };
  await space.install({
    check: { enabled: false },
    mocks: ['jira', 'mcp'],
    egress: { allow },
    networkPolicy,
    config: { approvals: APPROVALS },
  });
  ip.agent = (await space.pods('agent'))[0].status.podIP;
});

shapedCalls({ asAgent, journal: () => space.journal() });
shapedToolCall({ asAgent });

test('outside the pod, the agent reaches only what the operator listed, and the processor reaches everything', async () => {
  const places = ['tcp', 'udp'].flatMap((protocol) =>
    [ip.model, ip.other].flatMap((host) => [53, 443, 8443].map((port) => `${protocol} ${host} ${port}`)),
  );
  expect(await asProcessor(reachScript(places))).toEqual(places);
  expect(await asAgent(reachScript(places))).toEqual([`tcp ${ip.model} 443`, `udp ${ip.model} 8443`]);
});

test('the agent reaches Envoy and its nameserver, but not the backend or the sidecar’s other ports', async () => {
  const open = [`tcp 127.0.0.1 ${PORT.envoy}`, 'tcp kube-dns.kube-system 53'];
  const own = ['127.0.0.1', '127.0.0.2', '::ffff:127.0.0.1', ip.agent];
  const places = [
    ...open,
    `tcp demo-obpe-mock-jira ${PORT.mock}`,
    ...own.flatMap((host) => [`tcp ${host} ${PORT.admin}`, `tcp ${host} ${PORT.approvals}`]),
  ];
  expect(await asProcessor(reachScript(places))).toEqual(places);
  expect(await asAgent(reachScript(places))).toEqual(open);
});

test('another pod reaches only the port that is opened to it, and so cannot borrow the agent’s identity', async () => {
  const places = [PORT.envoy, PORT.approvals, PORT.admin].map((port) => `tcp ${ip.agent} ${port}`);
  const script = reachScript([...places, `tcp demo-obpe-mock-jira ${PORT.mock}`]);
  expect(await Promise.all([space.node('model', script), space.node('other', script)])).toEqual([[places[2]], []]);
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
  await expect(space.kubectl('exec', AGENT, '--', 'iptables-nft', '--flush')).rejects.toThrow('Permission denied');
  const touch = space.kubectl('exec', AGENT, '--container=obpe-processor', '--', 'touch', '/opt/obpe/file');
  await expect(touch).rejects.toThrow('Read-only file system');
});

test('the dashboard asks only for metrics that the processor has', async () => {
  const dashboard = find(render({ monitoring: { dashboard: { enabled: true } } }), 'ConfigMap', 'dashboard');
  const wanted = dashboard.data['obpe.json'].match(/obpe_\w+/g).map((name) => name.replace(/_bucket$/, ''));
  const url = `http://${ip.agent}:${PORT.admin}/metrics`;
  const metrics = await space.node('model', `console.log(JSON.stringify(await (await fetch('${url}')).text()))`);
  expect(metrics.match(/(?<=^# TYPE )\w+/gm)).toEqual(expect.arrayContaining(wanted));
});

test('while the approval service is down, the agent can serve a port of its own but not that one', async () => {
  const ports = [3000, PORT.approvals];
  const from = [{ podSelector: { matchLabels: { app: 'model' } } }];
  await space.apply({
    apiVersion: 'networking.k8s.io/v1',
    kind: 'NetworkPolicy',
    metadata: { name: 'all-ports' },
    spec: { podSelector: { matchLabels: { 'obpe/agent': 'demo-obpe' } }, ingress: [{ from }] },
  });
  // The agent takes the port as soon as it is free, and keeps it.
  const serve = `const listen = (port) => net.createServer((socket) => socket.destroy())
    .on('error', () => setTimeout(listen, 20, port)).listen(port, () => fs.writeFileSync('/tmp/' + port, ''));
    [${ports}].forEach((port) => listen(port))`;
  await space.kubectl('exec', AGENT, '--', 'sh', '-c', 'node --eval "$0" >/dev/null 2>&1 &', serve);
  await eventually(() => space.kubectl('exec', AGENT, '--', 'ls', '/tmp/3000'));
  await space.kubectl('exec', AGENT, '--container=obpe-approvals', '--', 'sh', '-c', 'kill 1');
  await eventually(() => space.kubectl('exec', AGENT, '--', 'ls', `/tmp/${PORT.approvals}`));
  const [own, approvals] = ports.map((port) => `tcp ${ip.agent} ${port}`);
  expect(await space.node('model', reachScript([own, approvals]))).toEqual([own]);
});
