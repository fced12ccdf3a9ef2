import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchStores } from '../../src/enforce/testing/stored.ts';
import { serve } from '../../src/mocks/core/server.ts';
import { createGitHubMock } from '../../src/mocks/github/index.ts';
import { createJiraMock } from '../../src/mocks/jira/index.ts';
import { createMcpMock } from '../../src/mocks/mcp/index.ts';
import { createServiceNowMock } from '../../src/mocks/servicenow/index.ts';
import { startPostgres } from '../../src/store/testing/postgres.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { COMPLETED, estimate, PENDING_READS, PENDING_WRITES } from './testing/calls.ts';
import { HOLD_IDS, loadReleasedStore, RELEASED } from './testing/load-store.ts';
import { recording, siteFiles } from './testing/site.ts';

const request = (upstream, method, path, body, query = {}) => ({ upstream, method, path, query, body });
const rpc = (method, params) => ({ jsonrpc: '2.0', id: expect.anything(), method, params });
const jira = (method, path, body, query = {}) => request('jira', method, `/rest/api/2/${path}`, body, query);
const tool = (name, given) =>
  request('mcp', 'POST', '/', rpc('tools/call', { name, arguments: given, _meta: expect.any(Object) }));
const incident = (method, path, body) =>
  request('servicenow', method, `/api/now/v2/table/incident${path}`, body, {
    sysparm_fields: SOME_FIELDS,
    sysparm_display_value: 'all',
    sysparm_exclude_reference_link: 'true',
  });

/** Which fields are read back is the connector's choice, and may grow. */
const SOME_FIELDS = expect.any(String);

/** What the released commit sends when each write is approved, and the status of the result. */
const WRITES = {
  'Jira edit': [
    jira('PUT', 'issue/10002', {
      fields: { summary: 'Checkout fails', customfield_10016: 8 },
      update: { labels: [{ add: 'upgrade' }] },
    }),
    204,
  ],
  'Jira transition with a comment': [
    jira('POST', 'issue/10002/transitions', {
      transition: { id: '31' },
      update: { comment: [{ add: { body: 'Fixed.' } }] },
    }),
    204,
  ],
  'Jira create': [
    jira('POST', 'issue', {
      fields: { project: { key: 'ENG' }, issuetype: { name: 'Task' }, summary: 'Add a retry', customfield_10016: 8 },
    }),
    201,
  ],
  'Jira comment': [jira('POST', 'issue/10002/comment', { body: 'Looking into it.' }), 201],
  'ServiceNow update': [
    incident('PATCH', '/c0000000000000000000000000000002', { urgency: '2', work_notes: 'Paged.' }),
    200,
  ],
  'ServiceNow create': [
    incident('POST', '', {
      short_description: 'VPN is slow',
      assignment_group: 'b0000000000000000000000000000001',
      impact: '2',
    }),
    201,
  ],
  'GitHub update': [request('github', 'PATCH', '/repos/acme/app/issues/1', { labels: ['bug'] }), 200],
  'MCP update': [tool('update_issue', { issue_key: 'ENG-2', summary: 'Checkout fails', story_points: 8 }), 200],
  'MCP create': [
    tool('create_issue', { project: 'ENG', issuetype: 'Task', summary: 'Add a retry', story_points: 8 }),
    200,
  ],
  'A2A send': [
    request(
      'a2a',
      'POST',
      '/rpc',
      rpc('SendMessage', {
        message: {
          messageId: 'triage-bot.m-1',
          contextId: 'triage-bot.a461b472cb41a9ec3dee5c90cf8e4a78',
          role: 'ROLE_USER',
          parts: [{ text: 'Use [REDACTED:secrets]' }],
          referenceTaskIds: [],
        },
      }),
    ),
    200,
  ],
};

/** What the released commit sends when each read is approved, and a part of the result. */
const READS = {
  'Jira get': [
    jira('GET', 'issue/ENG-2', undefined, { fields: SOME_FIELDS }),
    { key: 'ENG-2', fields: { summary: 'Checkout is down in one region', priority: { name: 'Highest' } } },
  ],
  'Jira search': [
    jira('GET', 'search/jql', undefined, {
      jql: '((project IN ("ENG") OR assignee IN ("u-1", "u-2")) AND level IS EMPTY) AND key IN ("ENG-1", "ENG-2", "ENG-4", "HR-1") ORDER BY key',
      maxResults: '25',
      fields: SOME_FIELDS,
    }),
    { issues: [{ key: 'ENG-1' }, { key: 'ENG-2' }], isLast: true },
  ],
};

const MCP_READS = ['initialize', 'notifications/initialized', 'ping', 'tools/list', 'get_issue'];
const isWrite = ({ method, path, body }) =>
  method !== 'GET' &&
  !(method === 'DELETE' && path === '/') &&
  !/search|bulkfetch/.test(path) &&
  !MCP_READS.includes(body?.params?.name ?? body?.method);

const mocks = {
  jira: createJiraMock(),
  servicenow: createServiceNowMock(),
  github: createGitHubMock(),
  mcp: createMcpMock(),
};
const { backends, sent } = recording(mocks);
const newSqlite = scratchStores();
const servers = {};
let postgres;

beforeAll(async () => {
  postgres = await startPostgres();
  for (const [name, backend] of Object.entries(backends)) servers[name] = await serve(backend, {});
}, 120_000);
beforeEach(() => {
  for (const mock of Object.values(mocks)) mock.reset();
  sent.length = 0;
});
afterAll(() => Promise.all([postgres.stop(), ...Object.values(servers).map((server) => server.close())]));

describe.each([
  ['SQLite', newSqlite, 2, (name) => name],
  ['PostgreSQL', () => postgres.createDatabase(), 2, (name) => name],
  ['SQLite, with the released connector files', newSqlite, 1, (name) => join(RELEASED, 'connectors', `${name}.yaml`)],
])('a released store on %s', (_name, newStore, replicas, connectorOf) => {
  let fleet, site, replica;

  beforeAll(async () => {
    const store = await newStore();
    await loadReleasedStore(store);
    const options = {
      upstreams: Object.fromEntries(
        Object.entries(servers).map(([name, { url }]) => [name, { url, connector: connectorOf(name) }]),
      ),
      files: {
        ...siteFiles(RELEASED),
        'owner/_approvals.cedar': readFileSync(join(RELEASED, 'policies/owner/_approvals.cedar')),
      },
      approvers: { approver: ['leads', 'on_call_lead'] },
      config: { identity: { static: 'triage-bot' }, store },
    };
    fleet = await Promise.all(Array.from({ length: replicas }, () => startObpe(options)));
    [site, replica = site] = fleet;
  }, 120_000);
  afterAll(() => Promise.all((fleet ?? []).map((obpe) => obpe.stop())));

  const poll = (id) => replica.call('GET', `/.obpe/deferrals/${id}`);

  /** Approves a hold, for which the dispatchers of all replicas then race. Gives its result. */
  async function approve(id) {
    expect((await site.decide(id)).status).toBe(200);
    const ended = () =>
      fleet
        .flatMap((obpe) => obpe.audit())
        .filter(({ event, hold, state }) => event === 'hold' && hold === id && state !== 'approved');
    await until(() => ended().length > 0);
    expect(ended().map(({ state, why }) => ({ state, why }))).toEqual([{ state: 'completed' }]);
    return (await poll(id)).json.result;
  }

  // This comes first, as the holds that are dispatched below count too.
  test('the counters keep their values, and go on counting', async () => {
    /** The status of an edit under a rule that lets it pass only at exactly these values. */
    const editAt = async (edits, points, edited) => {
      await site.reload({
        'owner/jira.budget.cedar': `@id("budget") forbid (principal, action == Action::"update", resource) unless {
          context.history.edits == ${edits} && context.history.points == ${points} && context.history.edited == ${edited}
        };`,
      });
      return (await site.call(...estimate('ENG-3', 2))).status;
    };
    const statuses = [await editAt(0, 0, 0), await editAt(3, 9, 2), await editAt(3, 9, 2), await editAt(4, 11, 3)];
    await site.reload({ 'owner/jira.budget.cedar': null });
    expect(statuses).toEqual([403, 204, 403, 204]);
  });

  test('a completed hold gives its result, and its call is not sent again', async () => {
    const result = { status: 200, body: { id: '10002', key: 'ENG-2' } };
    expect((await poll(HOLD_IDS.completed)).json).toMatchObject({ state: 'completed', result });
    expect(await site.call(...COMPLETED)).toMatchObject({ status: 200, json: result.body });
    expect(sent.filter(isWrite)).toEqual([]);
  });

  test.each(Object.entries(PENDING_WRITES))('the held %s is sent once', async (name, call) => {
    const [expected, status] = WRITES[name];
    expect((await site.call(...call)).text).toContain(HOLD_IDS[name]);
    expect(sent.filter(isWrite)).toEqual([]);
    expect((await approve(HOLD_IDS[name])).status).toBe(status);
    expect((await replica.call(...call)).status).toBe(status);
    expect(sent.filter(isWrite)).toEqual([expected]);
  });

  test.each(Object.entries(PENDING_READS))('the held %s is made once', async (name, call) => {
    const [expected, body] = READS[name];
    const id = HOLD_IDS[name];
    expect(await approve(id)).toMatchObject({ status: 200, body });
    // Each replica that plans a held `get` reads its record, but only one can claim the hold.
    expect(sent.length).toBeLessThanOrEqual(replicas);
    expect(sent).toContainEqual(expected);
    const again = await replica.call(...call);
    expect(again).toMatchObject({ json: body, headers: { 'obpe-hold': `${id}; state=completed` } });
  });
});
