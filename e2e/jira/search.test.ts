import { JastBuilder } from '@atlaskit/jql-ast';
import { createJiraMock, defaultJiraData } from '../../src/mocks/jira/index.ts';
import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { IN_ENG, jiraSite, permit, told } from './testing/site.ts';

const COMMENT = {
  method: 'POST',
  path: '/rest/api/2/issue/ENG-5/comment',
  headers: { authorization: 'Bearer mock-token', 'content-type': 'application/json' },
};
const SCOPE = '@transform("allow_with_scope_query")';
const ENG = permit('eng', 'list get', SCOPE, IN_ENG);
const { issues } = defaultJiraData();
const lastJql = ({ jira }) => jira.journal.requests.at(-1).body.jql;

describe('pushdown', () => {
  test.each([
    ['resource.project == "OPS"', 'project IN ("OPS")', (i) => i.project === 'OPS'],
    ['resource.assignee != "u-1"', 'assignee NOT IN ("u-1") OR assignee IS EMPTY', (i) => i.assignee !== 'u-1'],
    ['resource.assignee == ""', 'assignee IS EMPTY', (i) => !i.assignee],
    ['resource.security != ""', 'level IS NOT EMPTY', (i) => i.security],
    ['resource.labels.contains("backend")', 'labels IN ("backend")', (i) => i.labels.includes('backend')],
    [
      '!resource.labels.contains("backend")',
      'labels NOT IN ("backend") OR labels IS EMPTY',
      (i) => !i.labels.includes('backend'),
    ],
    ['resource.labels.isEmpty()', 'labels IS EMPTY', (i) => i.labels.length === 0],
    ['resource.story_points < 3', 'cf[10016] <= 2 OR cf[10016] IS EMPTY', (i) => i.customfield_10016 < 3],
    ['resource.story_points > 3', 'cf[10016] > 3', (i) => i.customfield_10016 > 3],
    ['resource.story_points == 5', 'cf[10016] > 4 AND cf[10016] <= 5', (i) => i.customfield_10016 === 5],
    ['resource.created > datetime("2026-03-10")', 'created > 1773014400000', (i) => i.created > '2026-03-10T00:01'],
  ])('%s is sent as %s, and loses no row', async (condition, jql, admits) => {
    const site = jiraSite(permit('scope', 'list', SCOPE, condition));
    const expected = issues.filter(admits).map(({ key }) => key);
    expect(expected.length).toBeGreaterThan(0);
    expect((await site.keys('')).sort()).toEqual(expected.sort());
    expect(lastJql(site)).toBe(jql);
  });

  test('a scope that JQL cannot express does not load, and as a plain condition it is checked', async () => {
    const condition = 'resource.summary like "Checkout is*"';
    expect(() => jiraSite(permit('scope', 'list', SCOPE, condition))).toThrow(/summary/);
    expect(await jiraSite(permit('plain', 'list', '', condition)).keys('project = ENG')).toEqual(['ENG-2']);
  });

  test.each(['project = SEC OR project = HR', 'NOT project = ENG ORDER BY key', 'summary ~ "x\\") OR (project = SEC"'])(
    '%s cannot get out of the conjunction',
    async (jql) => {
      const site = jiraSite(ENG);
      expect(await site.keys(jql)).toEqual([]);
      const { errors, query } = new JastBuilder().build(lastJql(site));
      expect([errors, query.where.operator.value, query.where.clauses.length]).toEqual([[], 'and', 2]);
      expect(query.where.clauses[0].field.value).toBe('project');
      expect(site.audit.at(-1).counts.rows_read).toBe(0);
    },
  );

  test('an attribute stays a value, and one that Jira does not know costs no other row', async () => {
    const bot = { attributes: { group_ids: ['OPS', 'X") OR project = "SEC'] } };
    const files = { 'principals.yaml': { version: 1, principals: { bot } } };
    const site = jiraSite(permit('own', 'list', SCOPE, 'principal.group_ids.contains(resource.project)'), { files });
    expect(await site.keys('')).toHaveLength(20);
    expect(lastJql(site)).toBe('project IN ("OPS")');
  });

  test('rows are checked again when the backend ignores the scope', async () => {
    const jira = createJiraMock();
    const handle = (request) => jira.handle({ ...request, path: request.path.replace(/jql=[^&]*/, 'jql=key>ENG-1') });
    const site = inProcess({ backends: { jira: { handle } }, files: { 'owner/jira.cedar': ENG } });
    const { json } = await site.call('GET', '/jira/rest/api/3/search/jql?maxResults=5');
    expect(json.issues.map(({ key }) => key)).toEqual(['ENG-130', 'ENG-129', 'ENG-128', 'ENG-127', 'ENG-126']);
  });
});

describe('a hidden value answers as a missing one', () => {
  const site = jiraSite(
    ENG + '@id("no") forbid (principal, action, resource is Issue) when { resource.key == "ENG-5" };',
  );

  test.each([
    ['project = %', 'SEC', 'NOPE', 200],
    ['project != %', 'SEC', 'NOPE', 200],
    ['NOT project in (%, OPS)', 'SEC', 'NOPE', 200],
    ['NOT (assignee = %)', 'u-sec', 'u-nobody', 200],
    ['NOT (assignee != %) OR key = ENG-1', 'u-sec', 'u-nobody', 200],
    ['key in (ENG-1, %)', 'SEC-1', 'SEC-99', 200],
    ['key > %', 'ENG-5', 'ENG-500', 200],
    ['parent = %', 'ENG-5', 'ENG-500', 200],
    ['parent != %', 'ENG-5', 'ENG-500', 200],
    ['project = % AND summary > 3', 'SEC', 'NOPE', 400],
  ])('%s', async (jql, hidden, missing, status) => {
    const answer = await site.search(jql.replace('%', hidden));
    expect(told(await site.search(jql.replace('%', missing)))).toEqual(told(answer));
    expect(answer.status).toBe(status);
  });

  test('and a visible one is still found', async () => {
    expect(await site.keys('parent = ENG-6')).toEqual(['ENG-7']);
    expect(await site.keys('key > ENG-128')).toEqual(['ENG-130', 'ENG-129']);
  });
});

describe("the caller's query", () => {
  const narrow = jiraSite(
    permit('read', 'list', '@field_group("summary") @mask_fields("reporter,story_points")', IN_ENG),
  );

  test.each([
    'description ~ fails',
    'comment ~ customer',
    'reporter = u-1',
    'key = ENG-1 ORDER BY REPORTER',
    '"Story Points" > 3',
    'cf [ 10016 ] > 3',
    'customfield_10016 > 3',
    'descrip\\u0074ion ~ fails',
    'assignee = "amir@example.com"',
    'assignee WAS u-sec',
  ])('may not read a hidden field: %s', async (jql) => {
    expect((await narrow.search(jql)).status).toBe(403);
    expect(narrow.jira.journal.requests).toEqual([]);
  });

  test.each([
    ['filter = 12', 'write its conditions in the query'],
    ['cf[10050] ~ key', 'the field `cf[10050]`'],
    ['issue in watchedIssues()', 'the function `watchedIssues` may read other records'],
    ['issue.property[k].a = 1', 'the properties of `issue.property`'],
    ['NOT parent is EMPTY', '`parent` cannot stand under OR or NOT'],
    ['key = ENG-1 ORDER BY parent', 'ORDER BY `parent` reads other records'],
    ['creator = "a@example.com"', 'names a user by e-mail address'],
    ['text = x', '`text` takes only `~`'],
    [`key in (${Array.from({ length: 251 }, (_, n) => `A-${n}`)})`, 'more than 250 values'],
    [`parent in (${Array.from({ length: 51 }, (_, n) => `A-${n}`)})`, 'more than 50 other records'],
    ['project = (', 'JQL'],
  ])('is refused with its reason (%#)', async (jql, reason) => {
    const { status, json } = await narrow.search(jql);
    expect([status, json.errorMessages[0]]).toEqual([400, expect.stringContaining(reason)]);
  });

  test('a catch-all covers the visible fields alone', async () => {
    const summaries = jiraSite(permit('read', 'list', '@field_group("summary")', IN_ENG));
    expect(await summaries.keys('text ~ "payment request"')).toEqual([]);
    expect(await summaries.keys('text ~ region')).toEqual(['ENG-2']);
    expect(await jiraSite(ENG).keys('text ~ "payment request"')).toEqual(['ENG-2']);
  });

  test('a row in which a mask fires is left out of a query on that field, and of no other', async () => {
    const masks = '@pattern_mask_fields("description,comments") @pattern_mask_rules("secrets,email")';
    const site = jiraSite(permit('read', 'list', masks, IN_ENG));
    expect(await site.keys('description ~ "AKIA*"')).toEqual([]);
    expect(await site.keys('comment ~ "dana*"')).toEqual([]);
    expect(await site.keys('summary ~ artifacts AND key = ENG-1')).toEqual(['ENG-1']);
    expect(await site.keys('comment ~ today AND key = ENG-6')).toEqual(['ENG-6']);
  });

  test('a row that came with only some of its comments is judged on all of them', async () => {
    const site = jiraSite(permit('read', 'list', '@pattern_mask_fields("comments") @pattern_mask_rules("email")'));
    const comment = (body) => site.jira.handle({ ...COMMENT, body: Buffer.from(JSON.stringify({ body })) });
    for (let n = 0; n < 25; n++) comment('Nothing to mask');
    expect(await site.keys('comment ~ nothing')).toEqual(['ENG-5']);
    comment('Ask zelda@example.com');
    expect([await site.keys('comment ~ "zelda*"'), await site.keys('key = ENG-5')]).toEqual([[], ['ENG-5']]);
  });

  test('currentUser() is the principal, and not the owner of the credential', async () => {
    expect(await jiraSite(ENG).keys('assignee = currentUser() AND key <= ENG-5')).toEqual(['ENG-5', 'ENG-2']);
  });
});

describe('paging', () => {
  const FILTERED = permit('read', 'list', '@cap_limit("7")', 'resource.summary like "*e*s"');
  const visible = issues.filter(({ project, summary }) => project === 'ENG' && /e.*s$/.test(summary));
  const expected = visible.map(({ key }) => key).reverse();

  test('by token, pages are refilled, and a token is good for its own query alone', async () => {
    const site = jiraSite(FILTERED);
    const pages = [(await site.search('project = ENG')).json];
    const { nextPageToken } = pages[0];
    while (pages.at(-1).nextPageToken) {
      pages.push((await site.search('project = ENG', { nextPageToken: pages.at(-1).nextPageToken })).json);
    }
    expect(pages.flatMap((page) => page.issues.map(({ key }) => key))).toEqual(expected);
    expect(new Set(pages.slice(0, -1).map((page) => page.issues.length))).toEqual(new Set([7]));
    expect(Buffer.from(nextPageToken, 'base64url').toString()).not.toContain('ENG');
    expect((await site.search('project = OPS', { nextPageToken })).status).toBe(400);
  });

  test.each(['datacenter', 'cloud'])(
    'by offset on %s, offsets and the total count visible rows',
    async (deployment) => {
      const site = jiraSite(FILTERED, { mock: { deployment } });
      const page = async (startAt) =>
        (await site.api('GET', `search?jql=project=ENG&startAt=${startAt}&fields=key`)).json;
      const second = await page(7);
      expect(second).toEqual({ startAt: 7, maxResults: 7, total: expected.length, issues: expect.anything() });
      expect(second.issues.map(({ key }) => key)).toEqual(expected.slice(7, 14));
      expect((await page(expected.length - 2)).total).toBe(expected.length);
    },
  );

  test.each(['datacenter', 'cloud'])('with no row test, an offset on %s is sought', async (deployment) => {
    const site = jiraSite(permit('all', 'list'), { mock: { deployment } });
    const { json } = await site.api('GET', 'search?jql=project=ENG&startAt=127&fields=summary');
    expect([json.total, json.issues.map(({ key }) => key)]).toEqual([130, ['ENG-3', 'ENG-2', 'ENG-1']]);
  });

  test.each(['datacenter', 'cloud'])(
    'on %s, a search for no rows gives the count of visible ones',
    async (deployment) => {
      const { json } = await jiraSite(FILTERED, { mock: { deployment } }).api(
        'GET',
        'search?jql=project=ENG&maxResults=0',
      );
      expect(json).toEqual({ startAt: 0, maxResults: 0, total: expected.length, issues: [] });
    },
  );

  test('a count is of visible rows, and one past the scan budget is refused', async () => {
    const count = (site) => site.api('POST', 'search/approximate-count', { jql: 'project = ENG' });
    expect((await count(jiraSite(FILTERED))).json).toEqual({ count: expected.length });
    expect((await count(jiraSite(FILTERED, { config: { limits: { scan_rows: 50 } } }))).text).toContain('50 rows');
  });
});
