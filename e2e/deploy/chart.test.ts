import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseConfig } from '../../src/config/load.ts';
import { CHART, containersOf, example, find, helm, podOf, render, writeAgentChart } from './testing/chart.ts';
import { APPROVALS, JWT, MODES, POSTGRES } from './testing/modes.ts';
import { kubernetesValidate } from './testing/tools.ts';

const rendered = Object.fromEntries(Object.entries(MODES).map(([mode, values]) => [mode, render(values)]));
const workloads = (objects) => objects.filter(({ kind }) => ['Deployment', 'Job', 'Pod'].includes(kind));

function validate(objects) {
  const input = [...new Set(objects.map((object) => JSON.stringify(object)))].join('\n---\n');
  return kubernetesValidate(['--strict', '--quiet', '--kubernetes-version', '1.29', '-'], input);
}

/** The Secret keys that each container of a workload can read. */
function secretsByContainer(workload) {
  const paths = ({ name }) =>
    (podOf(workload).spec.volumes.find((volume) => volume.name === name).projected?.sources ?? []).flatMap(
      ({ secret }) => secret?.items.map(({ path }) => path) ?? [],
    );
  const all = containersOf(workload).map(({ name, volumeMounts = [] }) => [name, volumeMounts.flatMap(paths)]);
  return Object.fromEntries(all.filter(([, keys]) => keys.length > 0));
}

function renderExampleChart(workload = undefined) {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-chart-'));
  try {
    writeAgentChart(folder, workload);
    return render({}, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe.each(Object.keys(MODES))('%s', (mode) => {
  test('passes helm lint', () => {
    expect(helm(['lint', '--strict', '--kube-version', '1.33.0', CHART], MODES[mode])).toContain('0 chart(s) failed');
  });

  test('puts every pod under a NetworkPolicy, with no API token and no privilege but the firewall’s', () => {
    const selectors = rendered[mode].filter(({ kind }) => kind === 'NetworkPolicy').map(({ spec }) => spec.podSelector);
    for (const workload of workloads(rendered[mode])) {
      const { metadata, spec } = podOf(workload);
      const selected = ({ matchLabels }) => Object.entries(matchLabels).every(([k, v]) => metadata.labels[k] === v);
      expect(selectors.some(selected)).toBe(true);
      expect(spec.automountServiceAccountToken).toBe(false);
      for (const { securityContext } of containersOf(workload).filter(({ name }) => name !== 'obpe-firewall')) {
        expect(securityContext).toMatchObject({ runAsNonRoot: true, allowPrivilegeEscalation: false });
        expect(securityContext.capabilities).toEqual({ drop: ['ALL'] });
      }
    }
  });
});

test('every object is valid for the oldest Kubernetes that the chart allows, and a misspelt field is not', () => {
  const misspelt = { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'misspelt' }, spec: { containerz: [] } };
  const { stdout, stderr } = validate([
    ...Object.values(rendered).flat(),
    ...renderExampleChart(),
    ...example('mesh/processor.yaml'),
    misspelt,
  ]);
  expect(stderr).toBe('');
  expect(stdout.trim().split('\n')).toEqual([
    expect.stringMatching(/^WARN .* PodMonitor/),
    expect.stringMatching(/^ERROR .* pod\/misspelt/),
  ]);
}, 180_000);

test('the examples hold a valid obpe.yaml', () => {
  const released = ['jira.yaml', 'gateway.yaml'].map((file) => find(render(example(file)[0]), 'ConfigMap', 'config'));
  const configs = [...released, example('mesh/processor.yaml')[0]].map(({ data }) =>
    parseConfig({ file: 'obpe.yaml', text: data['obpe.yaml'] }),
  );
  expect(configs.map(({ identity }) => identity.kind)).toEqual(['static', 'token_review', 'jwt']);
});

test('each Secret key reaches only the containers that read it', () => {
  const jira = { ca: '/secrets/jira/ca.crt' };
  const values = {
    bundle: MODES['sidecar with a real backend'].bundle,
    config: { upstreams: { jira }, approvals: APPROVALS },
  };
  expect(secretsByContainer(find(render(values), 'Deployment', 'agent'))).toEqual({
    'obpe-processor': ['demo-obpe-mock/credential', 'jira/ca.crt'],
    'obpe-envoy': ['jira/ca.crt'],
    'obpe-approvals': ['approvers/lead'],
  });
});

test('in gateway mode the agent has a token for the gateway alone, and can reach only the gateway and DNS', () => {
  const objects = rendered['gateway with JWT, scaled'];
  const { spec } = podOf(find(objects, 'Deployment', 'agent'));
  expect(spec.initContainers.map(({ name }) => name)).toEqual(['obpe-confined']);
  expect(spec.volumes.flatMap(({ projected }) => projected.sources)).toEqual([
    { serviceAccountToken: expect.objectContaining({ audience: JWT.audience }) },
  ]);
  const { egress } = find(objects, 'NetworkPolicy', 'agent').spec;
  expect(egress.map(({ to, ports }) => [to[0].podSelector.matchLabels, ports.map(({ port }) => port)])).toEqual([
    [{ 'obpe/gateway': 'demo-obpe' }, [18080]],
    [{ 'k8s-app': 'kube-dns' }, [53, 53]],
  ]);
  expect(find(objects, 'HorizontalPodAutoscaler', 'gateway').spec.minReplicas).toBe(2);
  expect(find(objects, 'PodDisruptionBudget', 'gateway')).toBeDefined();
});

test('SQLite is on a claim that one pod holds at a time, and the test pod leaves it alone', () => {
  const objects = rendered['sidecar with approvals on SQLite'];
  const state = (workload) => podOf(workload).spec.volumes.find(({ name }) => name === 'obpe-state');
  const agent = find(objects, 'Deployment', 'agent');
  expect(agent.spec.strategy).toEqual({ type: 'RollingUpdate', rollingUpdate: { maxSurge: 0, maxUnavailable: 1 } });
  expect(state(agent).persistentVolumeClaim.claimName).toBe(
    find(objects, 'PersistentVolumeClaim', 'state').metadata.name,
  );
  expect(state(find(objects, 'Pod', 'test'))).toEqual({ name: 'obpe-state', emptyDir: {} });
  expect(find(objects, 'Pod', 'test').metadata.labels).not.toHaveProperty(['obpe/approvals']);
});

test('a change of obpe.yaml replaces the pod, and a change of policy does not', () => {
  const pod = (objects) => podOf(find(objects, 'Deployment', 'agent'));
  const { bundle } = MODES['sidecar with a real backend'];
  expect(pod(render({ bundle }))).toEqual(pod(rendered.default));
  expect(pod(render({ config: { timezone: 'Asia/Tokyo' } }))).not.toEqual(pod(rendered.default));
});

test('no demo file is left beside the user’s own policy', () => {
  const objects = rendered['sidecar with a real backend'];
  expect(find(objects, 'ConfigMap', 'agents').data).toEqual({});
  expect(find(objects, 'ConfigMap', 'owner').data).toEqual(MODES['sidecar with a real backend'].bundle.owner.files);
});

test('another chart’s Job gets the sidecar, which starts after the firewall and before the agent', () => {
  const job = renderExampleChart().find(({ kind }) => kind === 'Job');
  expect(containersOf(job).map(({ name, restartPolicy }) => [name, restartPolicy])).toEqual([
    ['obpe-firewall', undefined],
    ['obpe-envoy-config', undefined],
    ['obpe-processor', 'Always'],
    ['obpe-envoy', 'Always'],
    ['agent', undefined],
  ]);
});

test('a CronJob gets the sidecar, and runs one pod at a time on SQLite', () => {
  const template = { spec: { containers: [{ name: 'agent', securityContext: { runAsUser: 1000 } }] } };
  const cronJob = (job) => ({ kind: 'CronJob', spec: { jobTemplate: { spec: { template, ...job } } } });
  const { spec } = renderExampleChart(cronJob({})).find(({ kind }) => kind === 'CronJob');
  expect(spec.concurrencyPolicy).toBe('Forbid');
  expect(containersOf(spec.jobTemplate)[0].name).toBe('obpe-firewall');
  expect(podOf(spec.jobTemplate).metadata.labels).toHaveProperty(['obpe/agent']);
  expect(() => renderExampleChart(cronJob({ parallelism: 2 }))).toThrow('multiply every budget');
});

test('each sidecar has started before the agent does', () => {
  const agent = find(rendered['sidecar with approvals on SQLite'], 'Deployment', 'agent');
  const sidecars = containersOf(agent).filter(({ restartPolicy }) => restartPolicy === 'Always');
  expect(sidecars.map(({ startupProbe }) => !!startupProbe)).toEqual([true, true, true]);
});

test('the user’s settings reach the agent’s, the gateway’s and the test’s pods', () => {
  const mode = 'gateway with a cluster’s own settings';
  const { agent, gateway, networkPolicy } = MODES[mode];
  const [agentPod, gatewayPod] = ['agent', 'gateway'].map((name) => podOf(find(rendered[mode], 'Deployment', name)));
  expect(agentPod.metadata).toMatchObject({ labels: agent.podLabels, annotations: agent.podAnnotations });
  expect(agentPod.spec.securityContext.runAsUser).toBe(2000);
  expect(agentPod.spec.containers[0].securityContext).not.toHaveProperty('runAsUser');
  expect(gatewayPod.metadata).toMatchObject({ labels: gateway.podLabels, annotations: gateway.podAnnotations });
  expect(containersOf(gatewayPod).map(({ name }) => name)).toEqual([
    'database-proxy',
    'obpe-envoy-config',
    'obpe-processor',
    'obpe-canary',
    'obpe-envoy',
  ]);
  expect(find(rendered[mode], 'Pod', 'test')).toMatchObject({
    metadata: { labels: agent.podLabels, annotations: { ...agent.podAnnotations, 'helm.sh/hook': 'test' } },
    spec: { nodeSelector: agent.pod.nodeSelector },
  });
  expect(find(rendered[mode], 'NetworkPolicy', 'agent').spec.egress.at(-1)).toEqual(networkPolicy.agentEgress[0]);
});

test('every container of the demo asks for resources, as a quota requires', () => {
  const containers = workloads(rendered.default).flatMap(containersOf);
  expect(containers.filter(({ resources }) => !resources?.requests).map(({ name }) => name)).toEqual([]);
});

describe('the chart refuses', () => {
  const container = (fields) => ({ agent: { container: fields } });
  const security = (securityContext) => container({ securityContext });
  const pod = (fields) => ({ agent: { pod: fields } });
  const volume = (source) => pod({ volumes: [{ name: 'data', ...source }] });
  const gateway = (fields) => ({ mode: 'gateway', config: { identity: { jwt: JWT } }, gateway: fields });
  const jira = { connector: 'jira', url: 'https://jira.test' };
  const credential = { name: 'demo-obpe-mock' };

  test.each([
    ['a root agent', security({ runAsUser: 0 }), 'may not run as root'],
    ['an agent whose user is left to its image', pod({ containers: [{ name: 'tool' }] }), '`tool` may not run as root'],
    [
      'a root init container',
      pod({ initContainers: [{ name: 'setup', securityContext: { runAsUser: 0 } }] }),
      '`setup` may not run as root',
    ],
    ['the processor’s user', security({ runAsUser: 61000 }), "the sidecar's user, 61000"],
    [
      'Envoy’s user, set on the pod',
      pod({ securityContext: { runAsUser: 61001 }, containers: [{ name: 'tool' }] }),
      "the sidecar's user, 61001",
    ],
    ['a privileged agent', security({ privileged: true }), 'may not be privileged'],
    ['privilege escalation', security({ allowPrivilegeEscalation: true }), 'escalate privileges'],
    ['an added capability', security({ capabilities: { add: ['NET_RAW'] } }), 'the capability `NET_RAW`'],
    ...['hostNetwork', 'hostPID', 'hostIPC', 'shareProcessNamespace'].map((key) => [
      key,
      pod({ [key]: true }),
      `may not set \`${key}\``,
    ]),
    ['a hostPath volume', volume({ hostPath: { path: '/' } }), 'hostPath volume `data`'],
    ['a volume that takes the name of the sidecar’s', pod({ volumes: [{ name: 'obpe-owner' }] }), 'is reserved'],
    ['a mount of the socket', container({ volumeMounts: [{ name: 'obpe-socket' }] }), "may not mount obpe's volume"],
    ['a mount of the store', volume({ persistentVolumeClaim: { claimName: 'demo-obpe-state' } }), "holds obpe's store"],
    ['the credential as a volume', volume({ secret: { secretName: credential.name } }), 'may not read the Secret'],
    [
      'the credential, projected',
      volume({ projected: { sources: [{ secret: credential }] } }),
      'may not read the Secret',
    ],
    [
      'the credential in a variable',
      container({ env: [{ valueFrom: { secretKeyRef: credential } }] }),
      'may not read the Secret',
    ],
    ['the credential in all variables', container({ envFrom: [{ secretRef: credential }] }), 'may not read the Secret'],
    ['egress to the admin port', { egress: { allow: [{ cidr: '0.0.0.0/0', port: 18082 }] } }, 'would open port 18082'],
    ['egress to every port', { egress: { allow: [{ cidr: '0.0.0.0/0' }] } }, 'port'],
    ['a firewall rule in place of a CIDR', { egress: { allow: [{ cidr: '::/0 -j ACCEPT', port: 1 }] } }, 'cidr'],
    ['one port for two jobs', { ports: { admin: 18080 } }, 'must differ'],
    ['several agents on SQLite', { agent: { replicas: 2 } }, 'multiply every budget'],
    ['several gateways on SQLite', gateway({ replicas: 2 }), 'multiply every budget'],
    ['autoscaling on SQLite', gateway({ autoscaling: { enabled: true } }), 'multiply every budget'],
    ['a maximum below the minimum', gateway({ replicas: 9, autoscaling: { enabled: true } }), 'is below'],
    [
      'autoscaling without a gateway',
      { config: { store: POSTGRES }, gateway: { autoscaling: { enabled: true } } },
      'needs `mode: gateway`',
    ],
    ['a gateway with a static identity', { mode: 'gateway' }, 'every caller would be that principal'],
    [
      'two verified identities',
      { config: { identity: { jwt: JWT, mtls: { ca: '/secrets/a/b' } } } },
      'set all but one to null',
    ],
    ['a database password in the values', { config: { store: 'postgres://obpe:password@db/obpe' } }, 'store'],
    ['keys that no volume holds', { config: { identity: { jwt: { ...JWT, jwks: 'jwks.json' } } } }, 'jwks'],
    ['an address that the chart sets', { config: { listen: '0.0.0.0:80' } }, 'listen'],
    ['a real backend under the demo policy', { mocks: [], config: { upstreams: { jira } } }, '`bundle.owner` needs'],
    ['a real backend with a mock’s name', { config: { upstreams: { jira } } }, 'both a mock and an upstream'],
    ['no backend', { mocks: [] }, 'there is no backend'],
    ['two sources for a part', { bundle: { agents: { configMap: 'mine', files: { a: '' } } } }, 'has both'],
    ['a PodMonitor that cannot connect', { monitoring: { podMonitor: { enabled: true } } }, 'metricsFrom'],
    ['a misspelt value', { egres: {} }, 'egres'],
  ])('%s', (_, values, message) => {
    expect(() => render(values)).toThrow(message);
  });
});
