// JQL that reads other records or lists of values, and JQL that Jira refuses.
import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { createJiraMock, defaultJiraData } from '../../src/mocks/jira/index.ts';
import { jiraSite, permit, told } from './testing/site.ts';

const VISIBLE = permit('eng', 'get list', '', 'resource.project == "ENG" && resource.key != "ENG-6"');
const SOME = 'key in (ENG-3, ENG-5, ENG-7, ENG-9, ENG-22, ENG-23, ENG-26)';

/** ENG-7 lies under the hidden ENG-6, and that under the epic ENG-5. Only SEC-3 blocks ENG-9. */
function siteWith(more = {}, deployment = 'cloud') {
  const data = { ...defaultJiraData(), ...more };
  const issue = (key) => data.issues.find((one) => one.key === key);
  issue('ENG-6').parent = 'ENG-5';
  issue('SEC-3').links.push({ type: 'Blocks', to: 'ENG-9' });
  const site = jiraSite(VISIBLE, { mock: { data, deployment } });
  const search = (jql) => site.api('POST', 'search', { jql, fields: ['key'] });
  const numbers = async (jql) => {
    const { issues, total } = (await search(`${SOME} AND ${jql} ORDER BY key`)).json;
    expect(total).toBe(issues.length);
    return issues.map(({ key }) => Number(key.slice(4)));
  };
  return { search, numbers };
}

const site = siteWith();

test.each([
  ['issueLinkType = "is blocked by"', [23]],
  ['issueLinkType in (blocks, Duplicate)', [22, 26]],
  ['issue in linkedIssues(ENG-22)', [23, 26]],
  ['issue in linkedIssues(SEC-3)', []],
  ['issue not in linkedIssues(SEC-3)', [3, 5, 7, 9, 22, 23, 26]],
  ['"Epic Link" = ENG-5', [3, 22]],
  ['"Epic Link" != ENG-5', [5, 7, 9, 23, 26]],
  ['parentEpic = ENG-5', [3, 5, 22]],
  ['parentEpic = SEC-5', []],
  ['parent is not EMPTY', [3, 22]],
  ['parent is EMPTY', [5, 7, 9, 23, 26]],
  ['fixVersion in unreleasedVersions(ENG)', [22]],
  ['fixVersion in unreleasedVersions(SEC)', []],
  ['fixVersion in unreleasedVersions(NONE)', []],
  ['affectedVersion = "1.0" AND assignee in membersOf(developers)', [22]],
])('`%s` counts no hidden issue', async (jql, expected) => {
  expect(await site.numbers(jql)).toEqual(expected);
});

test.each([
  ['status = Open', 'The value `Open` does not exist for the field `status`'],
  ['status not in (Done, Closed)', 'The value `Closed` does not exist'],
  ['type = Defect OR project = NONE', 'The value `Defect` does not exist for the field `issuetype`'],
  ['status changed to ("To Do", Open)', 'The value `Open` does not exist'],
  ['priority was Urgent', '`Urgent`'],
  ['priority = Urgent', 'GET priority lists the values'],
  ['resolution = Fixed', '`Fixed`'],
  ['statusCategory = Open', '`Open`'],
  ['issueLinkType = hinders', '`hinders`'],
  ['project = NONE AND created >= "2026-03-04T10:00:00Z"', '`2026-03-04T10:00:00Z` is not a time in JQL'],
  ['status changed after yesterday', '`yesterday` is not a time in JQL'],
  ['labels was backend', 'WAS and CHANGED work on'],
  ['status ~ progress', '`status` may not be text'],
  ['labels > a', '`labels` may have no order'],
  ['"Story Points" > many', 'takes a number'],
  ['summary ~ "*"', 'plain words'],
  ['assignee in membersOf(nobody)', 'the group `nobody`'],
  ['key = ENG-1 ORDER BY key, type, status, priority, created, updated, due, rank', 'up to 7 fields'],
  ['issueLinkType = blocks OR key = ENG-1', 'cannot stand under OR or NOT'],
  ['issueLinkType != blocks', 'takes only = and IN'],
  ['"Epic Link" > ENG-5', 'takes only =, !=, IN and NOT IN'],
])('`%s` is refused with its cause', async (jql, cause) => {
  const { status, json } = await site.search(jql);
  expect([status, json.errorMessages[0]]).toEqual([400, expect.stringContaining(cause)]);
});

test("Jira Server's `parent`, which refuses EMPTY, can still be compared", async () => {
  const server = siteWith({ parentRefusesEmpty: true }, 'datacenter');
  expect(await server.numbers('parent = ENG-6')).toEqual([]);
  expect(await server.numbers('parent != ENG-6')).toEqual([3, 5, 7, 9, 22, 23, 26]);
  expect(await server.numbers('parent = ENG-5')).toEqual([3, 22]);
});

test('a field that the site hides does not break a search of all text', async () => {
  const hiding = siteWith({ hiddenFields: ['environment'] });
  expect(await hiding.numbers('text ~ tidy')).toEqual([3]);
  expect((await hiding.search('environment ~ retry')).text).toContain('This site may not have `environment`');
});

describe('a status of one project', () => {
  /** The mock has no such statuses, so its list is given their scope. */
  function scoped(policy) {
    const data = defaultJiraData();
    const projects = { 'In Review': '10000', Embargoed: '10002' };
    for (const [at, name] of Object.keys(projects).entries())
      data.statuses.push({ id: `2000${at}`, name, category: 'new', transition: `9${at}` });
    data.issues.find(({ key }) => key === 'SEC-1').status = 'Embargoed';
    const mock = createJiraMock({ data });
    const withScope = (one) => ({ ...one, scope: projects[one.name] && { project: { id: projects[one.name] } } });
    async function handle(request) {
      const response = await mock.handle(request);
      if (!request.path.endsWith('/status')) return response;
      return { ...response, body: Buffer.from(JSON.stringify(JSON.parse(response.body).map(withScope))) };
    }
    const { call } = inProcess({ backends: { jira: { handle } }, files: { 'owner/jira.cedar': policy } });
    return (path) => call('GET', `/jira/rest/api/2/${path}`);
  }
  const PROJECT = '@id("project") permit (principal, action, resource is Project) when { resource.key == "ENG" };';

  test('is hidden with it, in the list and in a query', async () => {
    const get = scoped(VISIBLE + PROJECT);
    expect((await get('status')).json.map(({ name }) => name)).toEqual(['To Do', 'In Progress', 'Done', 'In Review']);
    expect((await get('search?jql=status=%22In%20Review%22')).json.total).toBe(0);
    const [hidden, missing] = [await get('search?jql=status=Embargoed'), await get('search?jql=status=Nonesuch')];
    expect(told({ ...hidden, text: hidden.text.replace('Embargoed', 'Nonesuch') })).toEqual(told(missing));
  });

  test('can be named where a visible issue has it', async () => {
    const get = scoped(permit('all', 'get list'));
    expect((await get('search?jql=status=Embargoed')).json.total).toBe(1);
  });
});
