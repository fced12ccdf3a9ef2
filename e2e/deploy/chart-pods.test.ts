import { containersOf, find, podOf, render } from './testing/chart.ts';
import { APPROVALS, JWT, POSTGRES } from './testing/modes.ts';

const GATEWAY = { mode: 'gateway', config: { identity: { jwt: JWT } } };
const namesIn = (workload) => containersOf(workload).map(({ name }) => name);
const envOf = (pod) => Object.fromEntries(pod.spec.containers[0].env.map(({ name, value }) => [name, value]));

test('every pod takes `everyPod`, and a part’s own settings come first', () => {
  const everyPod = {
    pod: { nodeSelector: { pool: 'all' }, tolerations: [{ key: 'all' }] },
    podLabels: { team: 'all' },
  };
  const proxy = { name: 'proxy', image: 'proxy:1', restartPolicy: 'Always' };
  const objects = render({
    ...GATEWAY,
    config: { ...GATEWAY.config, store: POSTGRES, approvals: APPROVALS },
    injector: { enabled: true },
    everyPod,
    approvals: { pod: { tolerations: [{ key: 'own' }], initContainers: [proxy] }, podAnnotations: { own: 'yes' } },
  });
  const settings = objects
    .filter(({ kind }) => ['Deployment', 'Job', 'Pod'].includes(kind))
    .map((workload) => [workload.metadata.name.slice('demo-obpe-'.length), podOf(workload)])
    .map(([name, { metadata, spec }]) => [
      name,
      [metadata.labels.team, spec.nodeSelector.pool, spec.tolerations[0].key],
    ]);
  const all = ['all', 'all', 'all'];
  expect(Object.fromEntries(settings)).toEqual({
    ...Object.fromEntries(['agent', 'check', 'gateway', 'injector', 'mock-jira', 'test'].map((name) => [name, all])),
    approvals: ['all', 'all', 'own'],
  });
  const approvals = find(objects, 'Deployment', 'approvals');
  expect([namesIn(approvals), podOf(approvals).metadata.annotations.own]).toEqual([['proxy', 'obpe-approvals'], 'yes']);
});

test('in gateway mode the wait comes before the agent’s own init containers, unless it is turned off', () => {
  const setUp = { name: 'set-up', securityContext: { runAsUser: 1000 } };
  const values = { ...GATEWAY, agent: { pod: { initContainers: [setUp] } } };
  const withoutDns = find(render({ ...values, egress: { dns: false } }), 'Deployment', 'agent');
  expect(namesIn(withoutDns)).toEqual(['obpe-confined', 'set-up', 'agent']);
  expect(podOf(withoutDns).spec.enableServiceLinks).toBe(true);
  const off = render({ ...values, networkPolicy: { waitUntilEnforced: false } });
  expect(namesIn(find(off, 'Deployment', 'agent'))).toEqual(['set-up', 'agent']);
  expect(JSON.stringify(off)).not.toContain('canary');
});

test('`helm test` probes every upstream, also for an agent of another chart', () => {
  const upstreams = { tickets: { connector: 'jira', url: 'https://jira.test' } };
  const bundle = { owner: { configMap: 'owner' }, principals: { configMap: 'principals' } };
  const pod = find(render({ agent: { enabled: false }, bundle, config: { upstreams } }), 'Pod', 'test');
  expect(envOf(pod).TEST_PATH).toBe('');
  expect(JSON.parse(envOf(pod).TEST_CLOSED)).toEqual([
    'http://demo-obpe-mock-jira:18090',
    'https://jira.test',
    'tcp://127.0.0.1:18082',
  ]);
});

describe('the check', () => {
  const hookOf = (objects) => find(objects, 'Job', 'check').metadata.annotations['helm.sh/hook'];

  test('reads copies of the new files, the candidate too, before anything is applied', () => {
    const objects = render({ bundle: { shadow: { files: { 'jira.cedar': '// candidate' } } } });
    expect(hookOf(objects)).toBe('pre-install,pre-upgrade');
    const job = find(objects, 'Job', 'check');
    expect(containersOf(job).map(({ args }) => args.includes('--shadow'))).toEqual([false, true]);
    for (const { name, configMap } of podOf(job).spec.volumes) {
      const copy = objects.find(({ metadata }) => metadata.name === configMap.name);
      expect(copy.metadata.annotations['helm.sh/hook']).toBe(hookOf(objects));
      expect(copy.data).toEqual(find(objects, 'ConfigMap', name.slice('obpe-'.length)).data);
    }
  });

  test.each([
    ['a ConfigMap', { bundle: { agents: { configMaps: { 'triage-bot': 'from-the-parent' } } } }],
    ['a pull Secret', { imagePullSecrets: [{ name: 'from-the-parent' }] }],
  ])('runs afterwards if it needs %s that does not exist yet', (_, values) => {
    expect(hookOf(render(values))).toBe('post-install,post-upgrade');
  });
});
