import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WEBHOOKS } from '../../src/kubernetes/admission.ts';
import { inject } from '../../src/kubernetes/inject.ts';
import { podSchema, sidecarSchema } from '../../src/kubernetes/sidecar.ts';
import { CHART, containersOf, find, render } from './testing/chart.ts';
import { APPROVALS } from './testing/modes.ts';

const INJECTOR = { injector: { enabled: true }, agent: { enabled: false } };
const HOSTS = { egress: { hosts: ['api.example.com', '*.Example.org'] } };
const SIDECAR = { ...INJECTOR, ...HOSTS, intercept: { enabled: true }, config: { approvals: APPROVALS } };
const GATEWAY = {
  ...INJECTOR,
  ...HOSTS,
  mode: 'gateway',
  config: { identity: { token_review: { audience: 'obpe' } } },
};

const folder = mkdtempSync(join(tmpdir(), 'obpe-chart-'));
cpSync(CHART, join(folder, 'charts/obpe'), { recursive: true });
mkdirSync(join(folder, 'templates'));
writeFileSync(join(folder, 'Chart.yaml'), 'apiVersion: v2\nname: own\nversion: 0.1.0');
writeFileSync(
  join(folder, 'templates/pod.yaml'),
  '{{ include "obpe.protect" (list .Subcharts.obpe (toJson .Values.pod)) }}',
);
afterAll(() => rmSync(folder, { recursive: true }));

const protect = (obpe, pod) => render({ obpe, pod }, folder).find(({ kind }) => kind === 'Pod');
const sidecarIn = (objects) =>
  sidecarSchema.parse(JSON.parse(find(objects, 'ConfigMap', 'injector').data['sidecar.json']));
const objects = render(SIDECAR);
const sidecar = sidecarIn(objects);
const plain = (value) => JSON.parse(JSON.stringify(value));
const injected = (pod, by = sidecar) => plain(inject(podSchema.parse(pod), by));
const ask = (path, object, oldObject = null) =>
  WEBHOOKS.get(path)({ uid: '1', object: plain(object), oldObject }, sidecar);
const podWith = (container = {}, spec = {}, labels = {}) => ({
  kind: 'Pod',
  metadata: { labels: { 'obpe/inject': 'demo', ...labels } },
  spec: { containers: [{ name: 'agent', ...container }], ...spec },
});
const AS_USER = { securityContext: { runAsUser: 2000 } };

const BUSY = podWith(
  {
    env: [
      { name: 'JIRA_URL', value: '$(OBPE_URL)/jira' },
      { name: 'SSL_CERT_FILE', value: '/roots/ca.crt' },
    ],
    volumeMounts: [{ name: 'roots', mountPath: '/roots/' }],
    ports: [{ name: 'http', containerPort: 80 }],
    livenessProbe: { httpGet: { port: 9000 } },
    readinessProbe: { httpGet: { port: 'http' } },
  },
  {
    ...AS_USER,
    initContainers: [{ name: 'migrate', securityContext: { capabilities: { drop: ['NET_RAW'] } } }],
    volumes: [{ name: 'roots', configMap: { name: 'roots' } }],
    affinity: { podAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [{ topologyKey: 'zone' }] } },
  },
);

test.each([
  ['sidecar', SIDECAR],
  ['gateway', GATEWAY],
])('in %s mode the injector and `obpe.protect` make the same pod, and a second turn changes nothing', (_, values) => {
  const own = sidecarIn(render(values));
  const once = injected(BUSY, own);
  expect(injected(BUSY, { ...own, injected: {} })).toEqual(protect(values, BUSY));
  expect(injected(once, own)).toEqual(once);
  expect(once.metadata.annotations['obpe/ports']).toBe('80 9000');
});

test('the agent keeps the authorities that it trusted, and gets no file but the bundle', () => {
  const containers = Object.fromEntries(containersOf(injected(BUSY)).map((one) => [one.name, one]));
  expect(containers['obpe-envoy-config'].volumeMounts.at(-1)).toMatchObject({ name: 'roots', subPath: 'ca.crt' });
  expect(containers.agent.volumeMounts).toEqual([
    { name: 'obpe-trust', mountPath: '/var/run/obpe-trust', readOnly: true },
    { name: 'roots', mountPath: '/roots/' },
  ]);
});

test('the API token goes, unless the pod asks for it', () => {
  const name = 'kube-api-access-x1';
  const hasToken = (spec) =>
    JSON.stringify(
      injected(podWith({ volumeMounts: [{ name, mountPath: '/t' }] }, { volumes: [{ name }], ...spec })),
    ).includes(name);
  expect([hasToken({}), hasToken({ automountServiceAccountToken: true })]).toEqual([false, true]);
});

test.each([
  ['the host’s network', podWith({}, { hostNetwork: true })],
  ['root', podWith({ securityContext: { runAsUser: 0 } })],
  ['Envoy’s user', podWith({ securityContext: { runAsUser: 61001 } })],
  ['a capability', podWith({ securityContext: { capabilities: { add: ['NET_RAW'] } } })],
  ['a group that would take the store', podWith({}, { securityContext: { runAsUser: 2000, fsGroup: 2000 } })],
  ['a hostPath volume', podWith({}, { volumes: [{ name: 'root', hostPath: { path: '/' } }] })],
  ['the intercept key’s volume', podWith({ volumeMounts: [{ name: 'obpe-envoy-config', mountPath: '/k' }] })],
  ['an approver’s Secret', podWith({ envFrom: [{ secretRef: { name: 'approvers' } }] })],
  ['a container’s name', podWith({ name: 'obpe-envoy' })],
  ['the admin port', podWith({ ports: [{ containerPort: 18082 }] })],
  ['the gateway’s label', podWith({}, {}, { 'obpe/gateway': 'demo-obpe' })],
  ['the injector’s account', podWith({}, { serviceAccountName: 'demo-obpe-injector' })],
])('both refuse %s, in the same words', (_, given) => {
  const pod = { ...given, spec: { ...AS_USER, ...given.spec } };
  const { refusals } = ask('/inject', pod);
  expect(refusals).toHaveLength(1);
  expect(() => protect(SIDECAR, pod)).toThrow(refusals[0]);
});

test('a pod that asks to bind a low port hears that it needs nothing', () => {
  const pod = podWith({ securityContext: { capabilities: { add: ['NET_BIND_SERVICE'] } } });
  expect(ask('/inject', pod).refusals).toEqual([expect.stringMatching(/`NET_BIND_SERVICE`.*works without it/)]);
});

test('a labelled pod carries its own obpe.yaml, and its policy stays live', () => {
  const { initContainers, volumes } = injected(podWith()).spec;
  const carried = Buffer.from(initContainers[1].command.at(-1), 'base64').toString();
  expect(carried).toBe(find(objects, 'ConfigMap', 'config').data['obpe.yaml']);
  const configMaps = volumes.flatMap(({ configMap }) => configMap?.name ?? []);
  expect(configMaps).toContain('demo-obpe-owner');
  expect(configMaps).not.toContain('demo-obpe-config');
});

test('the webhooks lead only to an injector that has this revision’s sidecar', () => {
  const [before, after] = [objects, render({ ...SIDECAR, egress: { hosts: ['api.example.com'] } })].map((all) => {
    const names = all.flatMap(({ webhooks = [] }) => webhooks.map(({ clientConfig }) => clientConfig.service.name));
    const { selector } = all.find(({ kind, metadata }) => kind === 'Service' && metadata.name === names[0]).spec;
    return { names: [...new Set(names)], selector, ...find(all, 'Deployment', 'injector').spec.template.metadata };
  });
  expect(after.names).toHaveLength(1);
  expect(after.names).not.toEqual(before.names);
  expect(after.labels).toMatchObject(after.selector);
  expect(before.labels).not.toMatchObject(after.selector);
});

test('a pod that passes itself off as injected gets the true containers', () => {
  const forged = { initContainers: [{ name: 'obpe-processor', command: ['sh'] }] };
  expect(ask('/inject', podWith({}, forged)).refusals).toEqual([expect.stringContaining('may not take the name')]);
  expect(injected(podWith({}, forged, { 'obpe/agent': 'demo-obpe' }))).toEqual(injected(podWith()));
});

describe('a container that a later webhook adds', () => {
  const withFirst = (container) => {
    const pod = injected(podWith());
    pod.spec.initContainers.unshift(container);
    return pod;
  };

  test('is confined, and starts after the firewall', () => {
    const pod = withFirst({ name: 'vault' });
    expect(ask('/check', pod).refusals).toEqual([
      expect.stringContaining('before them'),
      expect.stringContaining('`vault` must set'),
    ]);
    const again = injected(pod);
    expect(again.spec.initContainers.at(-1).name).toBe('vault');
    expect(ask('/check', again).refusals).toEqual([]);
  });

  test('is refused if it has a privilege, whether or not the injector is called again', () => {
    const pod = withFirst({ name: 'mesh', securityContext: { capabilities: { add: ['NET_ADMIN'] } } });
    for (const path of ['/inject', '/check'])
      expect(ask(path, pod).refusals.join()).toContain('`mesh` may not add the capability `NET_ADMIN`');
  });
});

test('a running pod’s sidecar keeps its image, and a label that never took hold can be removed', () => {
  const [old, pod] = [injected(podWith()), injected(podWith())];
  pod.spec.initContainers[0].image = 'other';
  expect(ask('/check-update', pod, old).refusals).toEqual([expect.stringContaining('images')]);
  expect(ask('/check-update', { ...podWith(), metadata: {} }, podWith()).refusals).toEqual([]);
});

test('a workload hears of its pod’s refusals when its template changes, and can still be scaled', () => {
  const template = podWith({}, { hostPID: true });
  const deployment = (replicas) => ({ spec: { replicas, template } });
  expect(ask('/check-workload', { spec: { jobTemplate: { spec: { template } } } }).refusals).toEqual([
    expect.stringContaining('hostPID'),
  ]);
  expect(ask('/check-workload', deployment(0), deployment(1))).toEqual({});
});

test('the chart renders the same twice, and the injector may touch only its own webhooks', () => {
  expect(render(SIDECAR)).toEqual(objects);
  expect(JSON.stringify(objects)).not.toContain('caBundle');
  expect(objects.filter(({ kind }) => kind.endsWith('Role')).flatMap(({ rules }) => rules)).toEqual([
    expect.objectContaining({ resourceNames: ['demo-obpe-injector.default'], verbs: ['get', 'patch'] }),
  ]);
});

test('an upstream in the agent’s own pod stays closed to the agent and to the cluster', () => {
  const released = render({
    config: { upstreams: { local: { connector: 'mcp', url: 'http://localhost:3000/mcp' } } },
    bundle: { owner: { configMap: 'o' }, principals: { configMap: 'p' } },
  });
  const [{ env }] = containersOf(find(released, 'Deployment', 'agent'));
  for (const { value } of env.slice(0, 2)) expect(value).toMatch(/--dport 3000 -j REJECT[^]*-A OUTPUT -o lo -j ACCEPT/);
  expect(find(released, 'NetworkPolicy', 'serving').spec.ingress[0].ports.slice(1, 3)).toEqual([
    { port: 1, endPort: 2999 },
    { port: 3001, endPort: 18079 },
  ]);
});

describe('the chart refuses', () => {
  const withHost = (host, url = 'https://Acme.atlassian.net./') => ({
    mocks: [],
    bundle: { owner: { configMap: 'o' }, principals: { configMap: 'p' } },
    config: { upstreams: { jira: { connector: 'jira', url, hosts: ['jira.corp.example'] } } },
    egress: { hosts: [host] },
  });

  test.each([
    ['an upstream’s name', withHost('ACME.atlassian.net'), 'go around obpe'],
    ['a wildcard over an upstream', withHost('*.atlassian.net'), 'go around obpe'],
    ['a wildcard over one of its `hosts`', withHost('*.corp.example'), 'go around obpe'],
    [
      'the long name of a Service that is an upstream',
      withHost('jira.default.svc', 'https://jira:8443'),
      'go around obpe',
    ],
    ['a wildcard over a top-level domain', withHost('*.com'), 'a bare name'],
    ['an address as a host', withHost('10.0.0.1'), 'use `egress.allow`'],
    ['a URL as a host', withHost('https://api.example.com'), 'a bare name'],
    ['a host with a port', withHost('api.example.com:8443'), 'use `egress.allow`'],
    [
      'a wildcard over the approval service',
      { ...HOSTS, config: { approvals: { ...APPROVALS, url: 'https://Approve.example.org/' } } },
      'to the approval service at `approve.example.org`',
    ],
    ['interception in gateway mode', { ...GATEWAY, intercept: { enabled: true } }, 'needs `mode: sidecar`'],
    ['token review in a sidecar', { config: GATEWAY.config }, 'needs `mode: gateway`'],
  ])('%s', (_, values, message) => {
    expect(() => render(values)).toThrow(message);
  });

  test('no name that only resembles an upstream’s', () => {
    const hosts = ['atlassian.net', '*.acme.atlassian.net', 'acme-atlassian.net', '*.default.svc.cluster.local'];
    expect(find(render({ ...withHost(''), egress: { hosts } }), 'NetworkPolicy', 'hosts')).toBeDefined();
  });
});
