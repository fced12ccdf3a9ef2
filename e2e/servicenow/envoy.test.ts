// Each table, statistic and query form once through Envoy. The other files vary them in process.
import { startServiceNowMock, sysId } from '../../src/mocks/servicenow/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { batchOf, partsOf } from './testing/batch.ts';
import { GROUPS, incident, inScope, principals, STARTER, user } from './testing/site.ts';

const MORE = `
  @id("plan") permit (principal, action in [Action::"create", Action::"comment"], resource)
  when { resource is Problem || resource is ChangeTask || resource is CatalogTask || resource is KnowledgeArticle };
  @id("approve") permit (principal, action == Action::"approve", resource is Approval)
  when { resource.approver == principal.servicenow_user_id };
  @id("choices") permit (principal, action, resource is Choice);
  @id("link") permit (principal, action == Action::"link", resource is Incident);`;

let mock;
let obpe;
beforeAll(async () => {
  mock = await startServiceNowMock();
  obpe = await startObpe({
    upstreams: { servicenow: mock.url },
    files: { 'owner/servicenow.cedar': STARTER + MORE, 'principals.yaml': principals({ servicenow_user_id: user(8) }) },
  });
}, 600_000);
afterEach(() => mock.reset());
afterAll(async () => {
  await obpe?.stop();
  await mock?.close();
});

const target = (path, parameters) => `/api/now/${path}?${new URLSearchParams(parameters)}`;
const get = (path, parameters = {}) => obpe.call('GET', `/servicenow${target(path, parameters)}`);
const send = (method, path, body) => obpe.call(method, `/servicenow/api/now/table/${path}`, body);
const ids = (rows) => rows.map(({ sys_id }) => sys_id);

async function direct(path, parameters) {
  const reply = await fetch(mock.url + target(path, parameters), { headers: { authorization: 'Bearer mock-token' } });
  return (await reply.json()).result;
}

const ofOwnGroup = ({ assignment_group }) => GROUPS.includes(assignment_group);
const isOwn = (table, id) => mock.data[table].some((row) => row.sys_id === id && ofOwnGroup(row));

test.each([
  ['problem', ofOwnGroup],
  ['change_task', ofOwnGroup],
  ['sc_request', ofOwnGroup],
  ['sc_req_item', ofOwnGroup],
  ['sc_task', ofOwnGroup],
  ['sysapproval_approver', (row) => isOwn(row.source_table, row.document_id)],
  ['kb_knowledge', (row) => row.workflow_state === 'published' && GROUPS.includes(row.ownership_group)],
])('%s lists, counts and gets its visible rows, and no other', async (table, isVisible) => {
  const visible = mock.data[table].filter(isVisible);
  const hidden = mock.data[table].find((row) => !isVisible(row));
  expect(ids((await get(`table/${table}`)).json.result)).toEqual(ids(visible));
  expect((await get(`stats/${table}`, { sysparm_count: true })).json.result.stats.count).toBe(`${visible.length}`);
  expect((await get(`table/${table}/${visible[0].sys_id}`)).json.result.sys_id).toBe(visible[0].sys_id);
  expect((await get(`table/${table}/${hidden.sys_id}`)).status).toBe(404);
});

test.each(['sys_user_grmember', 'kb_knowledge_base', 'kb_category', 'sc_cat_item'])('%s can be read', async (table) => {
  expect(ids((await get(`table/${table}`)).json.result)).toEqual(ids(mock.data[table]));
  expect((await get(`table/${table}/${sysId(table, 1)}`)).status).toBe(200);
});

test.each([
  ['assigned_to=javascript:gs.getUserID()'],
  ['assigned_toDYNAMIC90d1921e5f510100a9ad2572f2b477fe^active=true'],
  ['assignment_groupINjavascript:getMyGroups()^priority=1', 'priority=1'],
  ['assignment_group=Network', 'assignment_group.name=Network'],
  ['stateINNew,On Hold^priority=2 - High', 'stateIN1,3^priority=2'],
  ['123TEXTQUERY321=drops office'],
  ['priority=1^GROUPBYstate'],
  ['state=3^ORDERBYDESCassigned_to'],
])('the query %s gives the rows of the backend', async (query, same = query) => {
  const due = await direct('table/incident', { sysparm_query: `assignment_groupIN${GROUPS}^${same}` });
  expect(due).not.toEqual([]);
  expect(ids((await get('table/incident', { sysparm_query: query })).json.result)).toEqual(ids(due));
});

test('a dot-walk matches through a visible record, and not through a hidden one', async () => {
  const [visible, hidden] = [true, false].map((wanted) =>
    mock.data.change_request.find((row) => ofOwnGroup(row) === wanted),
  );
  const [one, other] = mock.data.change_task.filter(ofOwnGroup);
  [one.change_request, other.change_request] = [visible.sys_id, hidden.sys_id];
  const sysparm_query = `change_request.numberIN${visible.number},${hidden.number}`;
  expect(ids((await get('table/change_task', { sysparm_query })).json.result)).toEqual([one.sys_id]);
});

test("a column's choices can be looked up", async () => {
  const { json } = await get('table/sys_choice', { name: 'incident', element: 'state', sysparm_limit: 2 });
  expect(json.result).toMatchObject([
    { value: '1', label: 'New' },
    { value: '2', label: 'In Progress' },
  ]);
});

test('incidents are counted by priority', async () => {
  const parameters = { sysparm_count: true, sysparm_group_by: 'priority', sysparm_display_value: true };
  const { result } = (await get('stats/incident', parameters)).json;
  expect(result).toEqual(
    await direct('stats/incident', { ...parameters, sysparm_query: `assignment_groupIN${GROUPS}` }),
  );
  expect(result.reduce((sum, { stats }) => sum + Number(stats.count), 0)).toBe(inScope(mock).length);
});

test('an article is found by its words, and its HTML is masked', async () => {
  const { json } = await get('table/kb_knowledge', { sysparm_query: '123TEXTQUERY321=restarting the backup' });
  expect(json.result.map(({ text }) => text)).toEqual([
    '<p>The job signs in with <code>[REDACTED:secrets]</code>.</p><p>Ask <a href="mailto:[REDACTED:email]">Dana</a> first.</p>',
  ]);
});

test('an incident is resolved, and the time that the client made up is dropped and reported', async () => {
  const body = { state: '6', close_code: 'Solution provided', close_notes: 'Rotated the key.' };
  const { status, headers } = await send('PUT', `incident/${incident(1)}`, { ...body, resolved_at: 'now' });
  expect([status, headers['obpe-not-applied']]).toEqual([200, 'resolved_at']);
  expect(mock.journal.requests.at(-1).body).toEqual(body);
});

test.each([
  ['problem', { short_description: 'Keys expire' }],
  ['change_task', { short_description: 'Take a backup', change_request: sysId('change_request', 2) }],
  ['sc_task', { short_description: 'Ship it', request_item: sysId('sc_req_item', 1) }],
  ['kb_knowledge', { short_description: 'Renew a key', text: '<p>Ask first.</p>' }],
])('a %s is created', async (table, body) => {
  expect((await send('POST', table, body)).status).toBe(201);
  expect(mock.data[table].at(-1)).toMatchObject(body);
});

test('a task is closed, an incident is linked to its problem, and an approval is given', async () => {
  const [task, problem, approval] = [sysId('sc_task', 1), sysId('problem', 1), sysId('sysapproval_approver', 1)];
  await send('PATCH', `sc_task/${task}`, { state: 'Closed Complete', work_notes: 'Shipped.' });
  await send('PATCH', `incident/${incident(1)}`, { problem_id: problem });
  await send('PATCH', `sysapproval_approver/${approval}`, { state: 'Approved' });
  const { sc_task, incident: incidents, sysapproval_approver } = mock.data;
  expect([sc_task[0].state, incidents[0].problem_id, sysapproval_approver[0].state]).toEqual([
    '3',
    problem,
    'approved',
  ]);
});

test('`task` lists the visible tasks of every kind', async () => {
  const query = {
    sysparm_query: 'active=true^ORDERBYpriority^ORDERBYsys_id',
    sysparm_fields: 'assignment_group,sys_id',
  };
  const all = await direct('table/task', { ...query, sysparm_exclude_reference_link: true });
  const { json } = await get('table/task', { ...query, sysparm_limit: 20, sysparm_offset: 5 });
  expect(ids(json.result)).toEqual(ids(all.filter(ofOwnGroup).slice(5, 25)));
});

test('a batch makes the writes that policy permits, and no other', async () => {
  const notes = [1, 5].map((n) => ['PATCH', `/api/now/table/incident/${incident(n)}`, { work_notes: 'In a batch.' }]);
  const { json } = await obpe.call('POST', '/servicenow/api/now/v1/batch', batchOf(notes));
  expect(partsOf(json).map(({ status }) => status)).toEqual([200, 404]);
  const written = mock.data.sys_journal_field.filter(({ value }) => value === 'In a batch.');
  expect(written.map(({ element_id }) => element_id)).toEqual([incident(1)]);
});

test('a JOIN gives the rows that the instance does', async () => {
  const query = { sysparm_query: 'JOINsys_user.sys_id=sys_user_group.manager!^ORDERBYsys_id' };
  const managers = ids(await direct('table/sys_user', query));
  expect(managers.length).toBeLessThan(mock.data.sys_user.length);
  expect(ids((await get('table/sys_user', query)).json.result)).toEqual(managers);
});
