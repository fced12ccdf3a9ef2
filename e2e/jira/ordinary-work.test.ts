// Expansions, filters and side effects, through Envoy and under the starter policy with a few rules more.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { jiraSite, permit } from './testing/site.ts';

const POLICY = `${readFileSync(join(PACKAGE_ROOT, 'policies/owner/jira.cedar'), 'utf8')}
  @id("filters") permit (principal, action, resource is Filter) when { resource.name != "Private" };
  @id("estimates") @restrict_only @write_guard_fields("time_left") permit (principal, action, resource is Issue);
  @id("leads_only") forbid (principal, action, resource is Comment) when { resource.visibility != "" };`;
const principals = { bot: { attributes: { account_id: 'u-lead', group_ids: ['ENG'], direct_report_ids: [] } } };
const KEY = 'AKIAIOSFODNN7EXAMPLE';

const issue = (key, more = {}) => ({
  id: `1000${key.at(-1)}`,
  key,
  project: key.slice(0, 3),
  summary: 'a',
  issuetype: 'Task',
  status: 'To Do',
  ...more,
});
const worklog = (id, day) => ({ id, timeSpentSeconds: 60, started: `2026-03-0${day}T00:00:00.000Z` });
const DATA = {
  filters: [
    { id: '1', name: 'Mine', jql: 'assignee = currentUser()' },
    { id: '2', name: 'Private', jql: 'project = ENG' },
    { id: '4', name: 'Notes', jql: 'cf[10050] ~ secret' },
    { id: '5', name: 'Loop', jql: 'filter = 5' },
    { id: '6', name: 'Tasks', jql: 'type = Task AND filter != 1 ORDER BY key DESC' },
  ],
  issues: [
    issue('ENG-1', {
      assignee: 'u-lead',
      description: `a < b\n\n${KEY}`,
      customfield_10050: 'secret',
      comments: [
        { id: '1', author: 'u-1', body: `Use ${KEY}` },
        { id: '2', author: 'u-1', body: 'For leads', visibility: { type: 'group', value: 'leads' } },
        { id: '3', author: 'u-1', body: 'A note', internal: true },
      ],
      worklogs: [worklog('1', 1), worklog('2', 5), worklog('3', 9)],
      attachments: [
        { id: '1', filename: 'a.log', mimeType: 'text/plain', text: `key ${KEY}` },
        { id: '2', filename: 'a.bin', mimeType: 'application/octet-stream', text: '\0\0\0' },
      ],
    }),
    issue('ENG-2', { assignee: 'u-1', parent: 'ENG-4' }),
    issue('ENG-3', { assignee: 'u-1', parent: 'SEC-5' }),
    issue('ENG-4', { issuetype: 'Epic' }),
    issue('SEC-5', { issuetype: 'Epic' }),
  ],
};

let mocks, obpe;

beforeAll(async () => {
  const [cloud, datacenter] = await Promise.all(
    ['cloud', 'datacenter'].map((deployment) => startJiraMock({ deployment, data: DATA })),
  );
  mocks = { cloud, datacenter };
  obpe = await startObpe({
    upstreams: { cloud: { connector: 'jira', url: cloud.url }, datacenter: { connector: 'jira', url: datacenter.url } },
    files: {
      'owner/cloud.cedar': POLICY,
      'owner/datacenter.cedar': POLICY,
      'principals.yaml': { version: 1, principals },
    },
  });
});
afterAll(() => Promise.all([obpe?.stop(), ...Object.values(mocks).map((mock) => mock.close())]));

const ids = (list) => list.map(({ id }) => id);

describe.each(['cloud', 'datacenter'])('on %s', (site) => {
  const call = (method, path, body = undefined) => obpe.call(method, `/${site}/rest/${path}`, body);
  const get = async (path) => (await call('GET', path)).json;
  const search = (jql) => call('GET', `api/2/search?fields=key&jql=${encodeURIComponent(jql)}`);
  const keys = ({ issues }) => issues.map(({ key }) => key);
  beforeEach(() => mocks[site].reset(DATA));

  test('`expand` describes and renders what the agent can see', async () => {
    const reply = await call('GET', 'api/2/issue/ENG-1?expand=names,schema,renderedFields,editmeta');
    const { names, schema, renderedFields, editmeta, warningMessages } = reply.json;
    expect([names.summary, schema.summary.type, warningMessages]).toEqual(['Summary', 'string', undefined]);
    expect(renderedFields.description).toBe('<p>a &lt; b</p>\n\n<p>[REDACTED:secrets]</p>');
    expect(renderedFields.comment.comments.map(({ body }) => body)).toEqual([
      '<p>Use [REDACTED:secrets]</p>',
      '<p>A note</p>',
    ]);
    expect(editmeta).toEqual(await get('api/2/issue/ENG-1/editmeta'));
    expect(reply.text).not.toMatch(/AKIA|customfield_10050|For leads/);

    const page = await get('api/2/search?jql=key=ENG-1&fields=summary&expand=names,transitions');
    expect([page.names, page.issues[0].transitions.length]).toEqual([{ summary: 'Summary' }, 3]);
    const versioned = await get('api/2/issue/ENG-1?fields=key&expand=versionedRepresentations');
    expect([versioned.fields, versioned.versionedRepresentations.summary]).toEqual([undefined, { 1: 'a' }]);
  });

  test.each([
    ['issue/ENG-1?expand=operations', '`operations`'],
    ['search?jql=key=ENG-1&properties=a', 'Properties'],
    ['issue/ENG-1/transitions?expand=transitions.fields', '`transitions.fields`'],
    ['issue/ENG-1/comment?expand=properties', '`properties`'],
    ['myself?expand=groups', '`groups`'],
  ])('%s says what it leaves out', async (path, named) => {
    expect((await get(`api/2/${path}`)).warningMessages).toEqual([expect.stringContaining(named)]);
  });

  test('`expand` on a write renders the masked reply, and says what it leaves out', async () => {
    const comment = await call('POST', 'api/2/issue/ENG-1/comment?expand=renderedBody,properties', { body: 'a < b' });
    expect(comment.json).toMatchObject({
      renderedBody: '<p>a &lt; b</p>',
      warningMessages: [expect.stringContaining('`properties`')],
    });
    const work = await call('POST', 'api/2/issue/ENG-1/worklog?expand=properties', { timeSpentSeconds: 60 });
    expect([work.status, work.json.warningMessages]).toEqual([201, [expect.stringContaining('`properties`')]]);
    expect(JSON.stringify(mocks[site].journal.requests.at(-1))).not.toContain('expand');
  });

  test('a file has the size of what the agent can read of it', async () => {
    const { attachment } = (await get('api/2/issue/ENG-1?fields=attachment')).fields;
    const { text } = await call('GET', 'api/2/attachment/content/1?issue=ENG-1');
    expect([text, ...attachment.map(({ size }) => size)]).toEqual(['key [REDACTED:secrets]', text.length, 3]);
    expect((await get('api/2/attachment/1?issue=ENG-1')).size).toBe(text.length);
  });

  test('a guard on `time_left` keeps a worklog from changing it', async () => {
    const work = { timeSpentSeconds: 60 };
    for (const query of ['', '?adjustEstimate=new&newEstimate=9d']) {
      const { status, headers } = await call('POST', `api/2/issue/ENG-1/worklog${query}`, work);
      expect([status, headers['obpe-not-applied']]).toEqual([201, 'timeestimate']);
      expect(JSON.stringify(mocks[site].journal.requests.at(-1))).toMatch(/adjustEstimate\W+leave/);
      expect(JSON.stringify(mocks[site].journal.requests.at(-1))).not.toMatch(/9d/);
    }
    const edit = await call('PUT', 'api/2/issue/ENG-1', { update: { worklog: [{ add: work }] } });
    expect([edit.status, edit.text]).toEqual([403, expect.stringContaining('`time_left`')]);
  });

  test("a request's comments are the issue's visible ones", async () => {
    const path = 'servicedeskapi/request/ENG-1/comment';
    const { values, isLastPage } = await get(path);
    expect([isLastPage, ...values.map((one) => [one.body, one.public])]).toEqual([
      true,
      ['Use [REDACTED:secrets]', true],
      ['A note', false],
    ]);
    expect(ids((await get(`${path}?public=false`)).values)).toEqual(['3']);
    expect(await get(`${path}?limit=1`)).toMatchObject({ size: 1, isLastPage: false });
    expect(await get(`${path}/3`)).toMatchObject({ public: false, created: { epochMillis: expect.any(Number) } });
    for (const hidden of [`${path}/2`, 'servicedeskapi/request/SEC-5/comment'])
      expect((await call('GET', hidden)).status).toBe(404);
  });

  test('a guard on `reporter` leaves watchers free', async () => {
    expect((await call('POST', 'api/2/issue/ENG-1/watchers', '"u-1"')).status).toBe(204);
  });

  test('worklogs are chosen by when they started', async () => {
    const [after, before] = [2, 9].map((day) => Date.parse(`2026-03-0${day}`));
    const page = await get(`api/2/issue/ENG-1/worklog?startedAfter=${after}`);
    expect([page.total, ids(page.worklogs)]).toEqual([2, ['2', '3']]);
    expect(
      ids((await get(`api/2/issue/ENG-1/worklog?startedAfter=${after}&startedBefore=${before}`)).worklogs),
    ).toEqual(['2']);
  });

  test('a saved filter is run as if the agent had written it', async () => {
    expect(ids(await get('api/2/filter/favourite'))).toEqual(['1', '4', '5', '6']);
    expect(keys((await search('filter = 1')).json)).toEqual(['ENG-1']);
    expect(keys((await search('filter = 6')).json)).toEqual(['ENG-3', 'ENG-2']);
    for (const id of [4, 5]) expect((await search(`filter = ${id}`)).status).toBe(400);
    const [hidden, missing] = [await search('filter = 2'), await search('filter = 3')];
    expect([hidden.status, hidden.text.replace('2', '3')]).toEqual([400, missing.text]);
    expect(await get('api/2/filter/2')).toEqual(await get('api/2/filter/3'));
    expect((await get('api/2/filter/1')).name).toBe('Mine');
  });

  test('an issue whose epic is hidden is in none', async () => {
    expect(keys((await search('"Epic Link" IS NOT EMPTY')).json)).toEqual(['ENG-2']);
    for (const path of ['epic/none/issue', 'board/1/epic/none/issue'])
      expect(keys(await get(`agile/1.0/${path}`))).toEqual(['ENG-1', 'ENG-3']);
  });
});

test('`expand` on an edit that returns its issue renders the masked fields', async () => {
  const path = '/cloud/rest/api/2/issue/ENG-1?returnIssue=true&expand=renderedFields,names';
  const { json, text } = await obpe.call('PUT', path, { fields: { labels: ['a'] } });
  expect(json.renderedFields.description).toContain('<p>a &lt; b</p>');
  expect(json.warningMessages).toEqual([expect.stringContaining('`names`')]);
  expect(text).not.toContain(KEY);
});

test.each([
  ['includeInactive=true', 403],
  ['includeActive=false', 403],
  ['includeActive=true&includeInactive=false', 200],
])('a search for users with %s is sent on, and is a %i where `active` is masked', async (given, status) => {
  const users = (annotations) =>
    jiraSite(`@id("users") ${annotations} permit (principal, action, resource is User);`, {
      mock: { deployment: 'datacenter' },
    });
  const [open, masked] = [users(''), users('@mask_fields("active")')];
  const path = `user/search?username=u-&${given}`;
  expect((await open.api('GET', path)).status).toBe(200);
  expect(open.jira.journal.requests.at(-1).query).toMatchObject(Object.fromEntries(new URLSearchParams(given)));
  expect((await masked.api('GET', path)).status).toBe(status);
});

test('a guard on `time_spent` denies a worklog', async () => {
  const site = jiraSite(permit('work', 'get update', '@write_guard_fields("time_spent")'));
  expect((await site.api('POST', 'issue/ENG-1/worklog', { timeSpentSeconds: 60 })).status).toBe(403);
});

test('worklogs cannot be chosen by a start that is masked', async () => {
  const site = jiraSite(
    `${permit('read', 'get')} @id("m") @restrict_only @mask_fields("started") permit (principal, action, resource is Worklog);`,
  );
  expect((await site.api('GET', 'issue/ENG-1/worklog?startedAfter=1')).status).toBe(403);
});

test('a document is rendered with its structure, and without a script', async () => {
  const link = (href) => ({
    type: 'text',
    text: '<i>',
    marks: [{ type: 'strong' }, { type: 'link', attrs: { href } }],
  });
  const content = [
    { type: 'heading', attrs: { level: 2 }, content: [link('https://a.example/"'), link('javascript:1')] },
  ];
  const issues = [issue('ENG-1', { description: { type: 'doc', version: 1, content } })];
  const site = jiraSite(permit('read', 'get'), { mock: { data: { issues } } });
  expect((await site.api('GET', '3/issue/ENG-1?expand=renderedFields')).json.renderedFields.description).toBe(
    '<h2><a href="https://a.example/&quot;"><b>&lt;i&gt;</b></a><b>&lt;i&gt;</b></h2>',
  );
});
