import { IN_ENG, jiraSite, permit, told } from './testing/site.ts';

const ENG = permit('eng', 'get', '', IN_ENG);
const DIRECTORY = (annotations) => `
  @id("projects") permit (principal, action, resource is Project) when { resource.key != "SEC" };
  @id("users") ${annotations} permit (principal, action, resource is User);`;

test.each(['', '/comment', '/comment/10000', '/transitions'])(
  'issue/{key}%s: hidden and missing are alike',
  async (rest) => {
    const site = jiraSite(ENG);
    const missing = told(await site.api('GET', `issue/SEC-99${rest}`));
    expect(missing.status).toBe(404);
    // The last is the old key of an issue that was moved to SEC.
    for (const key of ['SEC-1', 'sec-1', '10151', 'ENG-900']) {
      expect(told(await site.api('GET', `issue/${key}${rest}`))).toEqual(missing);
    }
    expect((await site.api('GET', `issue/ENG-1${rest}`)).status).toBe(200);
  },
);

describe('an issue that lacks a field that policy reads', () => {
  /** A project's field configuration can leave `priority` out of its issues. */
  function siteWithout(project) {
    const site = jiraSite(
      permit('eng', 'get list update', '', 'resource.key like "ENG-*" && resource.priority like "*"'),
    );
    const { handle } = site.jira;
    site.jira.handle = (request) => {
      const response = handle(request);
      const json = JSON.parse(response.body.toString());
      for (const issue of json.issues ?? [json]) if (issue.key?.startsWith(project)) delete issue.fields?.priority;
      return { ...response, body: Buffer.from(JSON.stringify(json)) };
    };
    return site;
  }

  test.each([
    ['a get', (site, key) => site.api('GET', `issue/${key}`)],
    ['a bulk fetch', (site, key) => site.api('POST', 'issue/bulkfetch', { issueIdsOrKeys: [key] })],
    ['a search', (site, key) => site.search(`key = ${key}`)],
    ['a search by parent', (site, key) => site.search(`parent = ${key}`)],
    ['an edit', (site, key) => site.api('PUT', `issue/${key}`, { fields: { summary: 'New' } })],
  ])('in %s, is as good as missing if its other fields hide it, and otherwise an error', async (_, call) => {
    const site = siteWithout('SEC');
    expect(told(await call(site, 'SEC-1'))).toEqual(told(await call(site, 'SEC-99')));
    expect((await call(siteWithout('ENG'), 'ENG-1')).status).toBe(502);
  });
});

test('a reply holds what was asked for, and nothing that policy fetched or the connector leaves out', async () => {
  const site = jiraSite(ENG);
  const expand = 'renderedFields,names';
  const { json, headers } = await site.api('GET', `3/issue/ENG-1?fields=summary,customfield_10050&expand=${expand}`);
  const self = 'http://proxy.test/jira/rest/api/3/issue/10001';
  expect(json).toEqual({
    id: '10001',
    key: 'ENG-1',
    self,
    fields: { summary: 'Deploy job fails to upload artifacts' },
    renderedFields: { summary: null },
    names: { summary: 'Summary' },
  });
  expect(Object.keys(headers)).toEqual(['content-type', 'x-request-id']);
  expect(site.jira.journal.requests[0].query).toEqual({ fields: 'summary,project' });
  const rest = (await site.api('GET', 'issue/ENG-1?fields=-description')).json.fields;
  expect(['description' in rest, 'comment' in rest]).toEqual([false, true]);
});

test('a mask keeps the form that clients expect', async () => {
  const site = jiraSite(permit('read', 'get', '@mask_fields("description,comments,assignee_email,reporter")'));
  const { fields } = (await site.api('GET', '3/issue/ENG-1')).json;
  expect(fields.description.content[0].content[0].text).toBe('[REDACTED]');
  expect(fields.comment.comments).toEqual([{ body: fields.description }]);
  expect(fields.assignee.emailAddress).toBe('[REDACTED]@example.com');
  expect(fields.reporter).toEqual({ accountId: '[REDACTED]', emailAddress: '[REDACTED]' });
  expect((await site.api('GET', '2/issue/ENG-1')).json.fields.description).toBe('[REDACTED]');
  expect((await site.api('GET', 'issue/ENG-1/comment')).status).toBe(403);
});

test('an embedded issue shows if the agent may get it', async () => {
  const embedded = async (when) => {
    const { fields } = (await jiraSite(permit('read', 'get', '', when)).api('GET', 'issue/ENG-3')).json;
    return [fields.parent?.key, fields.issuelinks.map((link) => link.outwardIssue.key)];
  };
  expect(await embedded('true')).toEqual(['ENG-5', ['SEC-1']]);
  expect(await embedded('resource.priority != "Highest"')).toEqual(['ENG-5', []]);
  expect(await embedded(IN_ENG)).toEqual(['ENG-5', []]);
});

test.each([
  'issue/picker',
  'issue/ENG-1/properties',
  'issue/ENG-1/comment/all',
  'jql/autocompletedata/suggestions',
  '4/issue/ENG-1',
])('%s is no route', async (path) => {
  const site = jiraSite(permit('all', 'get list'));
  expect((await site.api('GET', path)).status).toBe(403);
  expect(site.jira.journal.requests).toEqual([]);
});

test('an undeclared or repeated parameter is named', async () => {
  const site = jiraSite(permit('all', 'get list'));
  expect((await site.api('GET', 'issue/ENG-1?os_username=admin')).text).toContain('`os_username` is not supported');
  expect((await site.api('GET', 'search/jql?jql=a&jql=b')).text).toContain('`jql` is given twice');
});

test('metadata needs no permit, and names neither the backend nor an undeclared field', async () => {
  const site = jiraSite('');
  expect((await site.api('GET', 'serverInfo')).json).toMatchObject({ baseUrl: 'http://proxy.test/jira' });
  const ids = (await site.api('GET', 'field')).json.map(({ id }) => id);
  expect([ids.includes('customfield_10016'), ids.includes('customfield_10050')]).toEqual([true, false]);
  expect((await site.api('GET', 'myself')).status).toBe(403);
});

test.each([
  ['cloud', { accountId: 'u-lead' }],
  ['datacenter', { name: 'u-lead' }],
])('myself on %s is the principal', async (deployment, identity) => {
  expect((await jiraSite(DIRECTORY(''), { mock: { deployment } }).api('GET', 'myself')).json).toMatchObject(identity);
});

test('projects are records', async () => {
  const site = jiraSite(DIRECTORY(''));
  expect((await site.api('GET', 'project')).json.map(({ key }) => key)).toEqual(['ENG', 'OPS', 'HR', 'FIN']);
  const first = (await site.api('GET', 'project/search?maxResults=3')).json;
  const second = (await site.call('GET', first.nextPage.replace('http://proxy.test', ''))).json;
  expect([first.total, second.total, second.isLast, second.values[0].key]).toEqual([4, 4, true, 'FIN']);
  expect(told(await site.api('GET', 'project/SEC'))).toEqual(told(await site.api('GET', 'project/NOPE')));
});

test('a search for users does not look in an address that is hidden', async () => {
  const found = async (annotations, query) =>
    (await jiraSite(DIRECTORY(annotations)).api('GET', `user/search?query=${query}`)).json.length;
  expect(await found('', 'example.com')).toBeGreaterThan(0);
  expect(await found('@mask_fields("email")', 'example.com')).toBe(0);
  expect(await found('@field_group("summary")', 'example.com')).toBe(0);
  expect(await found('@field_group("summary")', 'hadd')).toBe(1);
});

test("`extends` adds a site's own field, in replies, queries, writes and policy", async () => {
  const tier = { path: 'fields.customfield_10060', value: 'value', query: ['cf[10060]', 'Customer Tier'] };
  const fields = { tier: { ...tier, write: { keys: ['value'] } } };
  const connector = { version: 1, extends: 'jira', resources: { Issue: { fields } } };
  const site = jiraSite(permit('gold', 'get list update', '', 'resource.tier == "Gold"'), {
    files: { 'site.yaml': connector },
    upstreams: { jira: { connector: './site.yaml' } },
  });
  expect((await site.api('GET', 'issue/ENG-1')).json.fields.customfield_10060).toEqual({ value: 'Gold' });
  expect(await site.keys('"Customer Tier" = Silver')).toEqual([]);
  expect((await site.api('PUT', 'issue/ENG-1', { fields: { customfield_10060: { value: 'Silver' } } })).status).toBe(
    204,
  );
  expect((await site.api('GET', 'issue/ENG-1')).status).toBe(404);
});

test('Data Center leaves out an unset security level, and a rule on the level still decides', async () => {
  const secured = '@id("secured") forbid (principal, action, resource is Issue) when { resource.security != "" };';
  const site = jiraSite(permit('all', 'list get update') + secured, { mock: { deployment: 'datacenter' } });
  const { handle } = site.jira;
  const omitUnset = (key, value) => (key === 'security' && value === null ? undefined : value);
  site.jira.handle = (request) => {
    const { body, ...head } = handle(request);
    return { ...head, body: body.length > 0 ? Buffer.from(JSON.stringify(JSON.parse(body), omitUnset)) : body };
  };
  const statuses = async (key) => [
    (await site.api('GET', `issue/${key}`)).status,
    (await site.api('PUT', `issue/${key}`, { fields: { summary: 'S' } })).status,
  ];
  expect(await statuses('ENG-1')).toEqual([200, 204]);
  expect(await statuses('ENG-4')).toEqual([404, 404]);
  const { json } = await site.api('POST', 'search', { jql: 'key in (ENG-1, ENG-4)' });
  expect(json.issues.map(({ key }) => key)).toEqual(['ENG-1']);
});
