import { scratchStores } from '../../src/enforce/testing/stored.ts';
import { incident, GROUPS, inScope, OPEN, SCOPE, site, user } from './testing/site.ts';

const newStore = scratchStores();
const OWN = `permit (principal, action, resource is Incident)
  when { principal.assignment_group_ids.contains(resource.assignment_group) };`;
const NAMES = '@id("names") permit (principal, action, resource) when { resource is User || resource is Group };';
const own = (annotations = '', more = NAMES, options = {}) => site(`@id("own") ${annotations} ${OWN} ${more}`, options);

const path = (parameters, table = 'incident') => `/api/now/stats/${table}?${new URLSearchParams(parameters)}`;
const stats = ({ proxy }, parameters, table) => proxy.call('GET', `/servicenow${path(parameters, table)}`);

describe('statistics', () => {
  const scoped = own();

  test.each([
    [{ sysparm_count: true }],
    [{ sysparm_count: true, sysparm_query: 'number=none' }],
    [{ sysparm_count: true, sysparm_query: 'number=none', sysparm_group_by: 'state' }],
    [{ sysparm_count: true, sysparm_query: 'active=true^GROUPBYpriority' }],
    [{ sysparm_count: true, sysparm_group_by: 'state,assigned_to', sysparm_display_value: 'all' }],
    [{ sysparm_count: true, sysparm_group_by: 'assignment_group.manager', sysparm_display_value: true }],
    [
      {
        sysparm_min_fields: 'opened_at,priority',
        sysparm_max_fields: 'number',
        sysparm_sum_fields: 'reassignment_count',
      },
    ],
    [{ sysparm_avg_fields: 'priority', sysparm_group_by: 'category', sysparm_order_by: 'AVG^priority^DESC' }],
    [{ sysparm_count: true, sysparm_group_by: 'state', sysparm_order_by: 'COUNT', sysparm_having: 'count^state^>^9' }],
    [{ sysparm_max_fields: 'due_date', sysparm_group_by: 'impact', sysparm_order_by: 'impact^DESC' }],
  ])('%j are those of the visible rows', async (parameters) => {
    const sysparm_query = [SCOPE, parameters.sysparm_query].filter(Boolean).join('^');
    const headers = { authorization: 'Bearer mock-token' };
    const due = scoped.mock.handle({ method: 'GET', path: path({ ...parameters, sysparm_query }), headers });
    expect((await stats(scoped, parameters)).json).toEqual(JSON.parse(due.body));
  });

  test('take bare filters, and the order of the groups from the query', async () => {
    const parameters = { sysparm_count: true, state: 'New', sysparm_query: 'GROUPBYimpact^ORDERBYDESCimpact' };
    const { result } = (await stats(scoped, parameters)).json;
    const count = (impact) => inScope(scoped.mock).filter((row) => row.state === '1' && row.impact === impact).length;
    expect(result.map((one) => [one.groupby_fields[0].value, one.stats.count])).toEqual(
      ['3', '2', '1'].map((impact) => [impact, `${count(impact)}`]),
    );
  });

  test.each([
    [{ sysparm_group_by: 'watch_list' }, 'is not a column'],
    [{ sysparm_sum_fields: 'category' }, 'needs a number'],
    [{ sysparm_group_by: 'comments' }, 'is a journal'],
    [{ sysparm_group_by: 'state', sysparm_having: 'count>5' }, 'items such as'],
    [{ sysparm_having: 'count^state^>^5' }, 'needs `sysparm_group_by`'],
    [{ sysparm_group_by: 'state', sysparm_order_by: 'priority' }, 'takes a grouped column'],
    [{ sysparm_group_by: 'state', sysparm_order_by: 'MEDIAN^priority' }, 'is not one of'],
  ])('refuse %j', async (parameters, cause) => {
    const { status, text } = await stats(scoped, parameters);
    expect([status, text]).toEqual([400, expect.stringContaining(cause)]);
  });
});

test.each([
  ['stripped', '@field_group("summary")', 'hidden from'],
  ['masked', '@mask_fields("description")', 'masked for'],
  ['under a pattern mask', '@pattern_mask_fields("description") @pattern_mask_rules("email")', 'masked for'],
])('a column that is %s is in no statistic', async (_, annotation, how) => {
  const hiding = own(annotation);
  for (const parameters of [
    { sysparm_group_by: 'description' },
    { sysparm_query: 'GROUPBYdescription' },
    { sysparm_min_fields: 'description' },
    { sysparm_group_by: 'state', sysparm_having: 'max^description^>^m' },
    { sysparm_group_by: 'state', sysparm_order_by: 'MIN^description' },
  ]) {
    const { status, text } = await stats(hiding, parameters);
    expect([status, text]).toEqual([403, expect.stringContaining(`\`description\` is ${how} you`)]);
  }
  expect(hiding.mock.journal.requests).toEqual([]);
});

test("a group's display value is that of a visible record only, and so is its place in the order", async () => {
  const hiding = own(
    '',
    `@id("users") @field_group("summary") permit (principal, action, resource is User) when { !resource.vip };`,
  );
  const { result } = (await stats(hiding, { sysparm_group_by: 'caller_id', sysparm_display_value: 'all' })).json;
  const vip = hiding.mock.data.sys_user.find((one) => one.vip === 'true');
  expect(result[0].groupby_fields).toEqual([{ field: 'caller_id', value: vip.sys_id, display_value: '' }]);
  expect(result).toContainEqual({
    stats: {},
    groupby_fields: [{ field: 'caller_id', value: user(3), display_value: 'Bea Novak' }],
  });
  expect((await stats(hiding, { sysparm_group_by: 'caller_id.email' })).status).toBe(403);
});

test('there is no figure of a column that is masked on some of the records behind a reference', async () => {
  const mask = '@id("vips") @mask_fields("title") permit (principal, action, resource is User) when { resource.vip };';
  const { status, text } = await stats(own('', NAMES + mask), { sysparm_max_fields: 'caller_id.title' });
  expect([status, text]).toEqual([403, expect.stringContaining('statistics can only group by it')]);
});

test('there is no figure of a column that the backend leaves out', async () => {
  const without = (key, value) => (key === 'priority' ? undefined : value);
  const answer = (response) => ({ ...response, body: Buffer.from(JSON.stringify(JSON.parse(response.body, without))) });
  const { status, text } = await stats(site(OPEN, { answer }), { sysparm_sum_fields: 'priority' });
  expect([status, text]).toEqual([400, expect.stringContaining('left out in some of the rows')]);
});

test('a cap bounds the groups, and not the rows that are counted', async () => {
  const capped = own('@cap_limit("2")');
  const { result } = (await stats(capped, { sysparm_count: true, sysparm_group_by: 'assignment_group' })).json;
  const counts = GROUPS.map((id) => inScope(capped.mock).filter((row) => row.assignment_group === id).length);
  expect(result.map((one) => Number(one.stats.count)).sort()).toEqual(counts.sort());
  const { status, text } = await stats(capped, { sysparm_group_by: 'number' });
  expect([status, text]).toEqual([403, expect.stringContaining('at most 2 groups')]);
});

test('a rule on the limit takes grouped statistics for a list with no limit', async () => {
  const rule =
    '@id("few") forbid (principal, action, resource) when { context.input has limit && context.input.limit > 50 };';
  const bounded = own('', rule);
  expect((await stats(bounded, { sysparm_count: true })).status).toBe(200);
  expect((await stats(bounded, { sysparm_group_by: 'number' })).status).toBe(403);
});

test('past the scan limit there is an error, and no short count', async () => {
  const limited = site(OPEN, { config: { limits: { scan_rows: 129 } } });
  const { status, text } = await stats(limited, { sysparm_count: true, sysparm_group_by: 'state' });
  expect([status, text]).toEqual([400, expect.stringContaining('more than the 129 rows')]);
  const { json } = await stats(limited, { sysparm_count: true, sysparm_query: 'number!=INC0010001' });
  expect(json.result.stats.count).toBe('129');
});

test("a plain count past the scan limit is the backend's, only if policy hides no row", async () => {
  const count = (policy) => stats(site(policy, { config: { limits: { scan_rows: 20 } } }), { sysparm_count: true });
  expect((await count(OPEN)).json).toEqual({ result: { stats: { count: '130' } } });
  const hiding =
    '@id("no") forbid (principal, action, resource is Incident) when { resource.description like "*VPN*" };';
  expect((await count(OPEN + hiding)).status).toBe(400);
});

test('statistics release the labels of the columns that they read', async () => {
  const counters = {
    version: 1,
    counters: { seen: { kind: 'count', on: { released: 'confidential' }, window: '1h' } },
  };
  const rule = '@id("once") forbid (principal, action, resource) when { context.history.seen > 0 };';
  const counted = own('', rule, { files: { 'owner/_counters.yaml': counters }, config: { store: newStore() } });
  const statuses = [];
  for (const column of ['state', 'sys_created_by', 'state']) {
    statuses.push((await stats(counted, { sysparm_group_by: column })).status);
  }
  expect(statuses).toEqual([200, 200, 403]);
});

test('a table whose list a site has removed has no statistics either', async () => {
  const files = { 'mine.yaml': { version: 1, extends: 'servicenow', operations: { list_users: null } } };
  const mine = site(OPEN, { upstream: { connector: './mine.yaml' }, files });
  expect((await stats(mine, { sysparm_count: true }, 'sys_user')).status).toBe(403);
  expect((await stats(mine, { sysparm_count: true }, 'sys_user_group')).status).toBe(200);
});

test('prices are summed and compared as numbers', async () => {
  const { mock, proxy } = site('@id("items") permit (principal, action, resource is CatalogItem);');
  const [first] = mock.data.sc_cat_item;
  mock.data.sc_cat_item = ['9.1', '100.2', ''].map((price, n) => ({ ...first, sys_id: incident(n + 1), price }));
  const ask = () =>
    proxy.call('GET', '/servicenow/api/now/stats/sc_cat_item?sysparm_max_fields=price&sysparm_sum_fields=price');
  expect((await ask()).json.result.stats).toEqual({ max: { price: '100.2' }, sum: { price: '109.3' } });
  mock.data.sc_cat_item[2].price = 'EUR;5';
  expect((await ask()).status).toBe(400);
});
