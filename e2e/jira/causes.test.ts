// Saved filters under NOT, and refusals that must say what is wrong.
import { IN_ENG, jiraSite, permit } from './testing/site.ts';

const ISSUES = permit('issues', 'list get update', '', IN_ENG);
const PROJECTS = '@id("projects") permit (principal, action, resource is Project) when { resource.key == "ENG" };\n';
const FILTERS = '@id("filters") permit (principal, action, resource is Filter);\n';

describe('a saved filter', () => {
  const CONDITIONS = [
    'assignee = u-1 AND type = Bug',
    'assignee != u-1',
    'NOT (labels = deploy OR assignee = u-2)',
    'resolution = Unresolved',
    'component IN (EMPTY, API)',
    'description ~ upload OR filter != 1',
    'text ~ upload',
    'project = SEC',
    'filter = 8',
  ];
  const filters = CONDITIONS.map((jql, at) => ({ id: `${at + 1}`, name: `Filter ${at + 1}`, jql }));
  const site = jiraSite(ISSUES + PROJECTS + FILTERS, { mock: { data: { filters } } });

  test.each([1, 2, 3, 4, 5, 6])('under NOT gives all the other rows: %s', async (id) => {
    const [all, inside] = [await site.keys('project = ENG'), await site.keys(`filter = ${id}`)];
    const others = all.filter((key) => !inside.includes(key)).sort();
    expect(Math.min(inside.length, others.length)).toBeGreaterThan(0);
    for (const jql of [`filter != ${id}`, `filter NOT IN (${id})`, `NOT filter = ${id}`])
      expect((await site.keys(jql)).sort()).toEqual(others);
    expect(await site.keys(`NOT filter != ${id}`)).toEqual(inside);
  });

  test('that searches all text is refused under NOT', async () => {
    const { status, text } = await site.search('filter != 7');
    expect([status, text]).toEqual([400, expect.stringContaining('the filter `7` searches text')]);
  });

  test('that names a hidden value is refused by its own id', async () => {
    for (const jql of ['filter = 8', 'filter = 9 AND type = Bug']) {
      const { status, text } = await site.search(jql);
      expect([status, text]).toEqual([400, expect.stringContaining('The filter `8` names a value of `project`')]);
      expect(text).not.toContain('SEC');
    }
    expect((await site.search('filter = 1 AND project = SEC')).text).toContain('The value `SEC` does not exist');
  });
});

test.each(['project != %', 'project NOT IN (%)', 'project IN (ENG, %)', 'project = % OR project = ENG'])(
  '%s has its true answer, for a hidden project as for a missing one',
  async (jql) => {
    const site = jiraSite(ISSUES + PROJECTS);
    const all = await site.keys('project = ENG');
    expect([await site.keys(jql.replace('%', 'SEC')), await site.keys(jql.replace('%', 'NOPE'))]).toEqual([all, all]);
  },
);

test('an unknown watcher does not read as a missing issue', async () => {
  const { api } = jiraSite(ISSUES);
  const watch = (key) => api('POST', `issue/${key}/watchers`, JSON.stringify('nobody'));
  const [found, hidden, missing] = [await watch('ENG-1'), await watch('SEC-1'), await watch('ENG-9999')];
  expect([found.status, found.text]).toEqual([404, expect.stringContaining('what the call names for `watchers`')]);
  expect([hidden.text, hidden.text]).toEqual([missing.text, expect.stringContaining('does not exist')]);
});

test('a route that needs a masked field says that it is masked', async () => {
  const { api } = jiraSite(`${ISSUES} @mask_fields("name") ${PROJECTS}`, { mock: { deployment: 'datacenter' } });
  expect((await api('GET', 'issue/createmeta')).text).toContain('`name` of a `Project`, which is masked for you');
});

test('under a rule on boards, neither a query nor a saved filter can sort by sprint', async () => {
  const boards = '@id("boards") forbid (principal, action, resource is Board) when { resource.name == "ENG board" };';
  const filters = [{ id: '1', name: 'By sprint', jql: 'project = ENG ORDER BY sprint' }];
  const { api } = jiraSite(ISSUES + PROJECTS + FILTERS + boards, {
    mock: { deployment: 'datacenter', data: { filters } },
  });
  for (const jql of [filters[0].jql, 'filter = 1']) {
    const { status, text } = await api('POST', 'search', { jql });
    expect([status, text]).toEqual([403, expect.stringContaining('cannot sort or group by it')]);
  }
});
