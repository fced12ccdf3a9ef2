import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { approveThrough } from './testing/approver.ts';
import { CHART, RELEASED_CHART, secret, writeAgentChart } from './testing/chart.ts';
import { IMAGE, useNamespace } from './testing/cluster.ts';
import { eventually } from './testing/eventually.ts';
import { APPROVALS, APPROVER_TOKEN, POSTGRES } from './testing/modes.ts';
import { callScript, ISSUES, write } from './testing/shaped-calls.ts';

const image = { tag: process.env.OBPE_TAG };

describe('a release of the released chart', () => {
  const space = useNamespace('upgrade');
  const call = (path, init) => space.node('deploy/demo-obpe-agent', callScript(path, init));
  const comment = (body) => call('/jira/rest/api/2/issue/ENG-1/comment', write('POST', { body }));
  const values = {
    image,
    config: { approvals: APPROVALS, timezone: 'Asia/Tokyo' },
    agent: { container: { env: [{ name: 'MODEL', value: 'small' }] } },
    bundle: {
      principals: { files: { 'principals.yaml': 'version: 1\nprincipals: { triage-bot: {} }' } },
      owner: {
        files: {
          '_counters.yaml':
            'version: 1\ncounters: { comments: { kind: count, on: { actions: [comment] }, window: 1h } }',
          'jira.cedar': `
            @id("read") permit (principal, action == Action::"get", resource is Issue);
            @id("two_comments") permit (principal, action == Action::"comment", resource is Issue)
            when { context.history.comments < 2 };
            @id("hold") @transform("defer") @approver("on_call_lead") @defer_timeout("3600")
            permit (principal, action == Action::"update", resource is Issue);`,
        },
      },
    },
  };

  test('keeps its values, holds and counters through an upgrade', async () => {
    await space.apply(secret('approvers', { lead: APPROVER_TOKEN }));
    await space.install(values, { chart: RELEASED_CHART });
    expect((await comment('One.')).status).toBe(201);
    const { id } = JSON.parse((await call(`${ISSUES}/ENG-2`, write('PUT', { fields: { summary: 'Held' } }))).body);
    const [before] = await space.pods('agent');

    await space.install({}, { flags: ['--wait', '--reuse-values'] });
    const [after] = await space.pods('agent');
    expect(after.metadata.name).not.toBe(before.metadata.name);
    expect(after.spec.containers[0].env).toContainEqual({ name: 'MODEL', value: 'small' });
    expect(JSON.parse(await space.helm('get', 'values', 'demo', '--output=json'))).toEqual(values);
    expect([(await comment('Two.')).status, (await comment('Three.')).status]).toEqual([201, 403]);

    await approveThrough(space, 'kubectl port-forward service/demo-obpe-approvals :18081', APPROVER_TOKEN, id);
    await eventually(async () => expect((await call(`/.obpe/deferrals/${id}`)).body).toContain('completed'));
    expect((await space.journal()).changes.filter(({ after }) => after === 'Held')).toHaveLength(1);
  });
});

// No pod is needed to see what the API server takes, so these have no replicas and no check.
describe('under server-side apply', () => {
  const space = useNamespace('apply');
  const flags = ['--server-side=true', '--no-hooks'];
  const noPods = { mocks: [], bundle: { owner: { configMap: 'none' }, principals: { configMap: 'none' } } };
  const upstreams = { jira: { connector: 'jira', url: 'https://jira.test' } };
  const volumesOf = async (name) =>
    (await space.get('deployment', name)).spec.template.spec.volumes?.map((one) => one.name);

  test.each([
    ['the default strategy', undefined],
    ['Recreate', { type: 'Recreate' }],
  ])('a Deployment with %s can be wrapped in `obpe.protect`, and rolled back', async (_, strategy) => {
    const release = strategy ? 'recreate' : 'rolling';
    const labels = { app: release };
    const containers = [{ name: 'agent', image: IMAGE, securityContext: { runAsUser: 1000 } }];
    const spec = {
      replicas: 0,
      strategy,
      selector: { matchLabels: labels },
      template: { metadata: { labels }, spec: { containers } },
    };
    const workload = { apiVersion: 'apps/v1', kind: 'Deployment', metadata: { name: release }, spec };
    const chart = join(space.folder, release);
    const install = () => space.install({ obpe: { ...noPods, config: { upstreams } } }, { release, chart, flags });

    writeAgentChart(chart);
    writeFileSync(join(chart, 'templates/job.yaml'), JSON.stringify(workload));
    await install();
    writeAgentChart(chart, workload);
    await install();
    expect(await volumesOf(release)).toContain('obpe-state');
    await space.helm('rollback', release, '1');
    expect(await volumesOf(release)).toBeUndefined();
  });

  test.each([
    ['this chart', 'demo', CHART],
    ['the released chart', 'old', RELEASED_CHART],
  ])('a release of %s on SQLite moves to PostgreSQL, and rolls back', async (_, release, chart) => {
    const values = (store) => ({ ...noPods, image, agent: { replicas: 0 }, config: { upstreams, store } });
    await space.install(values(undefined), { release, chart, flags });
    await space.install(values(POSTGRES), { release, flags });
    expect(await volumesOf(`${release}-obpe-agent`)).not.toContain('obpe-state');
    await space.helm('rollback', release, '1');
    expect(await volumesOf(`${release}-obpe-agent`)).toContain('obpe-state');
    await space.install(values(undefined), { release, flags });
    await space.helm('rollback', release, '1');
  });

  test('the check runs first, unless it reads a ConfigMap that the upgrade itself will change', async () => {
    await space.apply({ kind: 'ConfigMap', metadata: { name: 'none' } });
    const hookWith = async (shadow) => {
      const printed = await space.install({ bundle: { shadow } }, { flags: ['--reuse-values', '--dry-run=server'] });
      return /(pre|post)-upgrade/.exec(printed)[1];
    };
    expect([await hookWith({ configMap: 'none' }), await hookWith({ configMap: 'demo-obpe-agents' })]).toEqual([
      'pre',
      'post',
    ]);
  });

  test('if a change of store stops half way, a pod that was made for the other store does not start', async () => {
    const config = await space.get('configmap', 'demo-obpe-config');
    await space.install({ config: { store: POSTGRES } }, { flags: [...flags, '--reuse-values'] });
    await space.run(
      'kubectl',
      ['replace', '--filename=-'],
      JSON.stringify({ ...config, metadata: { name: config.metadata.name } }),
    );
    await space.kubectl('scale', 'deployment/demo-obpe-agent', '--replicas=1');
    await eventually(async () => expect(await space.kubectl('events')).toMatch(/FailedMount.*sidecar-on-postgresql/));
  });
});
