import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startMcpMock } from '../../src/mocks/mcp/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { clientPython, CLIENTS, denied, DENIED, NOT_FOUND } from './testing/clients.ts';
import { APPROVALS, POLICY } from './testing/policy.ts';

const BUDGET = `@id("budget") forbid (principal, action == Action::"transition", resource) when { context.history.moves >= 2 };`;
const COUNTERS = { version: 1, counters: { moves: { kind: 'count', on: { actions: ['transition'] }, window: '1h' } } };

let obpe;
const mocks = {};

beforeAll(async () => {
  clientPython();
  mocks.jira = await startJiraMock();
  mocks.mcp = await startMcpMock({ versions: ['2026-07-28'] });
  mocks.old = await startMcpMock({ versions: ['2025-06-18'] });
  obpe = await startObpe({
    upstreams: { jira: mocks.jira.url, mcp: mocks.mcp.url, old: { url: `${mocks.old.url}/mcp`, connector: 'mcp' } },
    approvers: { lead: ['leads'] },
    files: {
      ...Object.fromEntries(Object.keys(mocks).map((name) => [`owner/${name}.cedar`, POLICY])),
      'owner/_approvals.cedar': APPROVALS,
      'owner/_counters.yaml': COUNTERS,
      'owner/mcp.budget.cedar': BUDGET,
    },
  });
}, 600_000);

afterAll(async () => {
  await obpe?.stop();
  await Promise.all(Object.values(mocks).map((mock) => mock.close()));
});

beforeEach(() => Object.values(mocks).forEach((mock) => mock.reset()));

const sent = (mock, tool) =>
  mock.journal.requests.flatMap(({ body }) => (body?.params?.name === tool ? [body.params.arguments] : []));

describe.each([
  ['TypeScript 1', 'mcp'],
  ['TypeScript 2', 'old'],
  ['TypeScript 2, negotiating', 'mcp'],
  ['TypeScript 2, negotiating', 'old'],
  ['Python', 'old'],
])('%s, to the upstream %s', (name, upstream) => {
  let client;
  beforeAll(async () => (client = await CLIENTS[name](`${obpe.url}/${upstream}`)));
  afterAll(() => client?.close());

  test('the list of tools shows what policy leaves', () => {
    const tools = Object.fromEntries(client.tools.map((tool) => [tool.name, tool]));
    const fieldsOf = (issue) => issue.properties.fields.properties;
    expect(Object.keys(tools)).toEqual([
      'search_issues',
      'get_issue',
      'create_issue',
      'update_issue',
      'add_comment',
      'transition_issue',
    ]);
    expect(tools.search_issues.inputSchema.properties.limit).toMatchObject({ maximum: 20, default: 20 });
    expect(tools.update_issue.inputSchema.properties.story_points).toMatchObject({ type: 'number', maximum: 8 });
    expect(tools.update_issue.inputSchema.properties).not.toHaveProperty('assignee');
    expect(fieldsOf(tools.search_issues.outputSchema.properties.issues.items)).not.toHaveProperty('description');
    expect(fieldsOf(tools.get_issue.outputSchema)).toMatchObject({
      description: {},
      customfield_10016: { type: 'string' },
    });
  });

  test('a search is scoped, filtered, capped and stripped', async () => {
    const { structuredContent, content } = await client.call('search_issues', {
      jql: 'project in (SEC, OPS)',
      limit: 100,
    });
    const { issues, total } = structuredContent;
    const expected = mocks[upstream].data.issues.filter(
      ({ project, assignee, summary }) =>
        project === 'OPS' && ['u-1', 'u-2'].includes(assignee) && !summary.includes('Checkout'),
    );
    expect(issues.map(({ key }) => key).reverse()).toEqual(expected.map(({ key }) => key));
    expect(total).toBe(expected.length);
    expect(issues[0].fields).not.toHaveProperty('description');
    expect(content).toHaveLength(1);
    expect(JSON.parse(content[0].text).issues.map(({ key }) => key)).toEqual(issues.map(({ key }) => key));
    expect(sent(mocks[upstream], 'search_issues')[0]).toMatchObject({ jql: expect.stringContaining('u-1'), limit: 20 });
  });

  test('a record is masked in its value and in its text twin', async () => {
    const result = await client.call('get_issue', { issue_key: 'ENG-1' });
    expect(result.structuredContent.fields).toMatchObject({
      description: 'The job signs in with [REDACTED:secrets] and is refused.',
      customfield_10016: '[REDACTED]',
      assignee: { emailAddress: '[REDACTED]@example.com' },
    });
    expect(JSON.stringify(result)).not.toMatch(/AKIA|dana\.reyes|555-0132|amir@|key account|127\.0\.0\.1/);
  });

  test('a refusal is a tool error that tells nothing', async () => {
    for (const issue_key of ['SEC-1', 'ENG-4', 'ENG-900', 'ENG-999']) {
      expect(await client.call('get_issue', { issue_key })).toMatchObject(NOT_FOUND);
      expect(await client.call('add_comment', { issue_key, body: 'Hello' })).toMatchObject(NOT_FOUND);
    }
    expect(await client.call('delete_issue', { issue_key: 'ENG-1' })).toMatchObject(DENIED);
    expect(await client.call('delete_issue', { wrong: 1 })).toMatchObject(DENIED);
    expect(await client.call('no_such_tool', {})).toMatchObject(DENIED);
    expect(await client.call('search_issues', { jql: 'description ~ AKIA' })).toMatchObject(
      denied('`description` is hidden from you, so a query cannot use it.'),
    );
    expect(mocks[upstream].journal.changes).toEqual([]);
  });

  test('a write is guarded and clamped, and says so', async () => {
    const result = await client.call('update_issue', {
      issue_key: 'eng-1',
      assignee: 'u-4',
      story_points: 40,
      labels: ['a'],
    });
    expect(sent(mocks[upstream], 'update_issue')).toEqual([{ issue_key: 'ENG-1', story_points: 8, labels: ['a'] }]);
    expect(result.content[1].text).toBe('Not applied as given: assignee, story_points.');
    expect(result.structuredContent.fields).toMatchObject({
      labels: ['a'],
      description: expect.stringContaining('REDACTED'),
    });
  });

  test('a held call is pending, and made again after approval gives its outcome, done once', async () => {
    const given = { issue_key: 'ENG-2', body: `From ${name}` };
    const pending = await client.call('add_comment', given);
    const { id } = pending._meta['obpe/hold'];
    expect(pending).toMatchObject({ isError: true, content: [{ text: expect.stringContaining('held for approval') }] });
    expect((await client.call('add_comment', given))._meta['obpe/hold']).toMatchObject({ id, state: 'pending' });
    expect(mocks[upstream].journal.changes).toEqual([]);

    // The session in which the record was looked up has ended by the time of the approval.
    mocks[upstream].reset();
    expect((await obpe.decide(id)).status).toBe(200);
    const again = () => client.call('add_comment', { body: given.body, issue_key: 'ENG-2' });
    const done = await until(async () => [await again()].find(({ isError }) => !isError));
    expect(done.structuredContent.key).toBe('ENG-2');
    const notice = expect.objectContaining({ text: expect.stringContaining('nothing was done again') });
    expect(await again()).toEqual({ ...done, content: [...done.content, notice] });
    expect(mocks[upstream].journal.changes).toEqual([
      { record: 'ENG-2', field: 'comment', before: null, after: given.body },
    ]);
  });
});

describe('with one client', () => {
  let client;
  beforeAll(async () => (client = await CLIENTS['TypeScript 1'](`${obpe.url}/mcp`)));
  afterAll(() => client?.close());

  /** REST has links, which lead to the proxy. MCP has nowhere for them to lead. */
  const unlinked = (value) => JSON.parse(JSON.stringify(value), (key, inner) => (key === 'self' ? undefined : inner));

  test.each(['project is not EMPTY', 'priority = High OR project = SEC ORDER BY created', 'project in (NOPE, OPS)'])(
    'one policy gives the same rows and fields over REST and MCP: %s',
    async (jql) => {
      let [rest, mcp, rows] = [{}, {}, 0];
      do {
        const body = { jql, fields: ['*all'], nextPageToken: rest.nextPageToken };
        rest = (await obpe.call('POST', '/jira/rest/api/2/search/jql', body)).json;
        mcp = (await client.call('search_issues', { jql, page_token: mcp.next_page_token })).structuredContent;
        expect(mcp.issues).toEqual(unlinked(rest.issues));
        rows += mcp.issues.length;
      } while (rest.nextPageToken);
      expect(mcp.next_page_token).toBeUndefined();
      expect(rows).toBeGreaterThan(5);
    },
  );

  test.each(['ENG-1', 'ENG-3', 'ENG-6', 'OPS-1'])('and the same record: %s', async (issue_key) => {
    const { json } = await obpe.call('GET', `/jira/rest/api/2/issue/${issue_key}`);
    expect((await client.call('get_issue', { issue_key })).structuredContent).toEqual(unlinked(json));
  });

  test('history counts calls of tools', async () => {
    const move = (issue_key) => client.call('transition_issue', { issue_key, status: 'In Progress' });
    expect((await move('ENG-1')).structuredContent.fields.status.name).toBe('In Progress');
    await move('ENG-3');
    expect(await move('ENG-5')).toMatchObject(denied('A rule denies you `transition` on `Issue`.'));
    expect(mocks.mcp.journal.changes.map(({ record }) => record)).toEqual(['ENG-1', 'ENG-3']);
  });

  test('a create is judged on its arguments', async () => {
    const create = (project) => client.call('create_issue', { project, issuetype: 'Task', summary: 'New' });
    expect(await create('SEC')).toMatchObject(denied());
    expect((await create('ENG')).structuredContent.key).toBe('ENG-131');
    expect(mocks.mcp.journal.changes.map(({ record }) => record)).toEqual(['ENG-131']);
  });

  test('a rejected call reads as a denial', async () => {
    const given = { issue_key: 'ENG-2', summary: 'Rejected' };
    await obpe.decide((await client.call('update_issue', given))._meta['obpe/hold'].id, 'reject');
    expect(await client.call('update_issue', given)).toMatchObject(denied());
    expect(mocks.mcp.journal.changes).toEqual([]);
  });
});
