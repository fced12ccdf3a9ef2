import { forbid, permit } from '../../src/authoring/testing/set.ts';
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';

const ENFORCED = permit('read', 'get') + forbid('no_hr', 'get', 'resource.project == "HR"');

test('a candidate follows its files, and whatever its state the agent and the backend see the enforced policy', async () => {
  const jira = await startJiraMock();
  const obpe = await startObpe({
    upstreams: { jira: jira.url },
    config: { shadow: { policies: { owner: 'next' } } },
    files: { 'owner/jira.cedar': ENFORCED, 'next/jira.cedar': 'permit (' },
  });
  const statuses = async () => {
    const before = jira.journal.requests.length;
    const replies = [
      await obpe.call('GET', '/jira/rest/api/2/issue/ENG-1'),
      await obpe.call('GET', '/jira/rest/api/2/issue/HR-1'),
    ];
    return [...replies.map(({ status }) => status), jira.journal.requests.length - before];
  };
  const skipped = (count) =>
    until(async () => (await obpe.metric('obpe_shadow_skipped_total{reason="broken"}')) === count);
  const lines = () => obpe.audit().filter(({ event }) => event === 'shadow');
  try {
    expect(obpe.program.stderr).toMatch(/"level":"warn".*next\/jira\.cedar:1:\d+: shadow: /);
    expect(await statuses()).toEqual([200, 404, 2]);
    await skipped(2);

    obpe.write({ 'next/jira.cedar': permit('read', 'get') });
    await obpe.program.printed(/the candidate is loaded/);
    expect(await statuses()).toEqual([200, 404, 2]);
    await until(() => lines().length > 0);
    expect(lines()).toMatchObject([{ record: 'HR-1', widens: ['deny becomes permit'], rules: [{ id: 'read' }] }]);
    expect(await obpe.metric('obpe_shadow_differences_total')).toBe(1);

    obpe.write({ 'next/jira.cedar': 'forbid (' });
    await obpe.program.printed(/is loaded[^]*does not load/);
    expect(await statuses()).toEqual([200, 404, 2]);
    await skipped(4);
    expect(await obpe.metric('obpe_bundle_problems')).toBe(0);
  } finally {
    await obpe.stop();
    await jira.close();
  }
}, 300_000);
