import { setTimeout as sleep } from 'node:timers/promises';
import { jiraSite, permit, told } from '../../e2e/jira/testing/site.ts';
import { StoreError } from '../store/store.ts';
import { Dispatcher } from './dispatcher.ts';
import { BOT } from './testing/in-process.ts';
import { scratchStores } from './testing/stored.ts';

const READ = permit('read', 'get', '@field_group("summary")');
const DEFER = '@transform("defer") @approver("leads")';
const HOLD = permit('hold', 'update', `${DEFER} @clamp("story_points=8")`, 'resource.priority == "Highest"');
const newStore = scratchStores();

function holding(owner = READ + HOLD, { config = {}, ...more } = {}) {
  const site = jiraSite(owner, { config: { store: newStore(), ...config }, ...more });
  return Object.assign(site, {
    edit: (points = 13) => site.api('PUT', 'issue/ENG-2?returnIssue=true', { fields: { customfield_10016: points } }),
    poll: (id) => site.call('GET', `/.obpe/deferrals/${id}`),
  });
}

test('a held write is shaped, waits, is sent once on approval, and its result is a shaped read', async () => {
  const site = holding();
  const { status, headers, json } = await site.edit();
  expect([status, headers.location, headers['retry-after']]).toEqual([202, `/.obpe/deferrals/${json.id}`, '5']);
  expect([(await site.edit()).json.id, (await site.poll(json.id)).json.state]).toEqual([json.id, 'pending']);
  expect(site.writes()).toEqual([]);

  await site.approve(json.id);
  const { state, result } = (await site.poll(json.id)).json;
  expect([state, result.status, result.headers['obpe-not-applied']]).toEqual(['completed', 200, 'customfield_10016']);
  expect([result.body.fields.customfield_10016, result.body.fields.description]).toEqual([8, undefined]);
  expect((await site.edit()).json).toEqual(result.body);
  expect(site.writes().map(({ body }) => body)).toEqual([{ fields: { customfield_10016: 8 } }]);
});

test.each([
  ['it is now denied', READ],
  ['it needs another route', READ + HOLD + permit('more', 'update', '@transform("defer") @approver("security")')],
  ['it shapes differently', READ + HOLD.replace('=8', '=5')],
  ['it would no longer be shaped', READ + HOLD.replace('=8', '=20')],
])('an approved call is invalidated if %s', async (_, tightened) => {
  const site = holding();
  const { id } = (await site.edit()).json;
  site.reload({ 'owner/jira.cedar': tightened });
  expect([(await site.approve(id)).state, site.writes()]).toEqual(['invalidated', []]);
});

test.each([
  ['priority', 'Low', 'invalidated'],
  ['summary', 'Policy does not read this', 'completed'],
])('a change of %s while it waits leaves it: %s, %s', async (field, value, state) => {
  const site = holding(READ + HOLD + permit('any', 'update', '@clamp("story_points=8")'));
  const { id } = (await site.edit()).json;
  site.jira.data.issues.find(({ key }) => key === 'ENG-2')[field] = value;
  expect([(await site.approve(id)).state, site.writes().length]).toEqual([state, state === 'completed' ? 1 : 0]);
});

test('a removed principal has its approved call invalidated', async () => {
  const site = holding();
  const { id } = (await site.edit()).json;
  site.reload({ 'principals.yaml': { version: 1, principals: { other: BOT } } });
  expect([(await site.approve(id)).state, site.writes()]).toEqual(['invalidated', []]);
});

test('a held get keeps nothing of the record, and returns it as it is when approved', async () => {
  const site = holding(permit('read', 'get', DEFER));
  const { id } = (await site.api('GET', 'issue/ENG-2')).json;
  expect((await site.store.holds.get(id)).snapshot).not.toMatch(/Checkout|payment/);
  await site.approve(id);
  expect((await site.poll(id)).json.result.body.fields.description).toBe('Every payment request fails.');
});

test('a hold that nobody decides expires, and the call is then denied', async () => {
  const site = holding(READ + HOLD.replace('@clamp', '@defer_timeout("1") @clamp'));
  const { id } = (await site.edit()).json;
  await sleep(1100);
  expect([(await site.poll(id)).json.state, (await site.edit()).status, site.writes()]).toEqual(['expired', 403, []]);
});

test("another agent's hold answers as a missing one", async () => {
  const store = newStore();
  const files = { 'principals.yaml': { version: 1, principals: { bot: BOT, other: BOT } } };
  const { id } = (await holding(undefined, { files, config: { store } }).edit()).json;
  const other = holding(undefined, { files, config: { store, identity: { static: 'other' } } });
  expect(told(await other.poll(id))).toEqual(told(await other.poll(crypto.randomUUID())));
  expect((await other.edit()).json.id).not.toBe(id);
});

test('pending holds are capped', async () => {
  const site = holding(undefined, { config: { limits: { pending_holds: 2 } } });
  expect(
    [await site.edit(1), await site.edit(2), await site.edit(3), await site.edit(1)].map(({ status }) => status),
  ).toEqual([202, 202, 429, 202]);
});

test("an upstream can have a hold answered as an error, in the backend's shape", async () => {
  const { status, json, headers } = await holding(undefined, { upstreams: { jira: { hold_status: 423 } } }).edit();
  expect([status, json.errorMessages[0]]).toEqual([423, expect.stringContaining(headers.location)]);
});

test('an answer that does not say what happened ends it indeterminate, and it is not sent again', async () => {
  const site = holding();
  const { id } = (await site.edit()).json;
  const { handle } = site.jira;
  site.jira.handle = (request) => ({ ...handle(request), ...(request.method === 'PUT' && { status: 500 }) });
  expect((await site.approve(id)).state).toBe('indeterminate');
  expect([(await site.edit()).status, site.writes().length]).toEqual([502, 1]);
});

test('an approved call does not overwrite a value that its approver never saw', async () => {
  const site = holding();
  const { id } = (await site.edit()).json;
  const body = Buffer.from(JSON.stringify({ fields: { customfield_10016: 5 } }));
  const headers = { authorization: 'Bearer mock-token', 'content-type': 'application/json' };
  site.jira.handle({ method: 'PUT', path: '/rest/api/2/issue/ENG-2', headers, body });
  expect(await site.approve(id)).toMatchObject({
    state: 'invalidated',
    why: '`story_points` has changed since the call was held',
  });
  expect(site.jira.journal.changes.map(({ after }) => after)).toEqual([5]);
});

test('calls that each add to a set can be approved in turn', async () => {
  const site = holding();
  const add = async (label) => (await site.api('PUT', 'issue/ENG-2', { update: { labels: [{ add: label }] } })).json.id;
  for (const id of [await add('a'), await add('b')]) expect((await site.approve(id)).state).toBe('completed');
});

test('the approver sees where a link leads, and the name of a value that came as an id', async () => {
  const site = holding();
  const link = { type: 'text', text: 'here', marks: [{ type: 'link', attrs: { href: 'https://a.example/x' } }] };
  const paragraph = { type: 'paragraph', content: [{ type: 'text', text: 'See ' }, link] };
  const fields = { description: { type: 'doc', version: 1, content: [paragraph] }, priority: { id: '4' } };
  const { id } = (await site.call('PUT', '/jira/rest/api/3/issue/ENG-2', { fields })).json;
  const { changes } = JSON.parse((await site.store.holds.get(id)).snapshot).review;
  expect(changes.map(({ proposed }) => proposed)).toEqual(['See here <https://a.example/x>', 'Low']);
  expect([(await site.approve(id)).state, site.writes().map(({ body }) => body)]).toEqual(['completed', [{ fields }]]);
});

test('a hold keeps why the backend refused it, and the agent gets only the refusal', async () => {
  const site = holding();
  const { id } = (await site.api('PUT', 'issue/ENG-2', { fields: { priority: { id: '99' } } })).json;
  expect(await site.approve(id)).toMatchObject({ state: 'completed', why: expect.stringContaining('answered 400') });
  const { json, text } = await site.poll(id);
  expect([json.result.status, text.includes('answered 400')]).toEqual([400, false]);
});

test('a poll, with any query, says in words that a call was not done, and not why', async () => {
  const site = holding();
  const { id } = (await site.edit()).json;
  site.reload({ 'owner/jira.cedar': READ });
  await site.approve(id);
  expect((await site.poll(`${id}?_=1`)).json).toEqual({
    id,
    state: 'invalidated',
    location: `/.obpe/deferrals/${id}`,
    expires_at: expect.any(String),
    message: 'This call was not done, and will not be.',
  });
});

test('a store that goes down is reported once, and so is its return', async () => {
  const outcomes = ['up', 'down', 'down', 'up'];
  const list = async () => (outcomes.shift() === 'down' ? Promise.reject(new StoreError('gone')) : []);
  const heard = [];
  const store = { holds: { list }, sweep: async () => [] };
  const pipeline = { refreshHolds: async () => undefined };
  const dispatcher = new Dispatcher({
    pipeline,
    store,
    serves: () => true,
    onStore: (error) => heard.push(error?.message),
  });
  dispatcher.start();
  while (outcomes.length > 0) await sleep(50);
  await dispatcher.stop();
  expect(heard).toEqual(['gone', undefined]);
});

test('a create of several that the backend refuses in part is not shown as a success, and its result obeys policy', async () => {
  const site = holding(READ + permit('hold', 'create', DEFER));
  const item = (summary) => ({ fields: { project: { key: 'ENG' }, issuetype: { name: 'Task' }, summary } });
  const { id } = (await site.api('POST', 'issue/bulk', { issueUpdates: [item('Fine'), item('x'.repeat(300))] })).json;
  expect(await site.approve(id)).toMatchObject({ state: 'completed', why: 'the backend refused 1 of its records' });
  expect((await site.poll(id)).json.result.body.issues).toHaveLength(1);
  site.reload({ 'owner/jira.cedar': READ });
  expect((await site.poll(id)).json.result).toBeUndefined();
});
