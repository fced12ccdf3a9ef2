// The sprints and links that an issue shows, and the projects, versions and sprints that a query names.
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { IN_ENG, jiraSite, permit, told } from './testing/site.ts';

const ISSUES = permit('issues', 'list get update', '', IN_ENG);
const PROJECTS = '@id("projects") permit (principal, action, resource is Project) when { resource.key == "ENG" };\n';
const MASKED_PROJECTS = `@pattern_mask_fields("name,boards,versions,components") @pattern_mask_rules("secrets") ${PROJECTS}`;
const KEY = 'AKIAIOSFODNN7EXAMPLE';
const forbid = (resource, when) =>
  `@id("no_${resource}") forbid (principal, action, resource is ${resource}) when { ${when} };\n`;
const CONNECTOR = {
  version: 1,
  extends: 'jira',
  resources: { Issue: { fields: { sprint: { type: 'json', path: 'fields.customfield_10020', show: ['*'] } } } },
};

const issue = (n, more = {}) => ({
  id: `1000${n}`,
  key: `ENG-${n}`,
  project: 'ENG',
  summary: 'a',
  issuetype: 'Task',
  status: 'To Do',
  ...more,
});
const data = (hidden) => ({
  boards: [
    { id: '1', name: 'Scrum', type: 'scrum', project: 'ENG' },
    { id: '2', name: 'Flow', type: 'kanban', project: 'ENG' },
  ],
  sprints: [
    { id: '1', name: 'Open', board: '1', state: 'active' },
    { id: '3', name: 'Later', board: '1', state: 'future' },
    ...(hidden ? [{ id: '2', name: 'Layoffs', board: '1', state: 'closed' }] : []),
  ],
  issues: [
    issue(1, {
      customfield_10020: hidden ? ['2', '1'] : ['1'],
      links: [{ type: 'Relates', to: 'ENG-2' }, ...(hidden ? [{ type: 'Blocks', to: 'ENG-3' }] : [])],
      history: hidden
        ? [
            {
              field: 'issuelinks',
              from: null,
              to: 'ENG-3',
              label: 'This issue blocks ENG-3',
              author: 'u-1',
              created: '2026-03-04T00:00:00.000Z',
            },
          ]
        : [],
    }),
    issue(2, { customfield_10020: hidden ? ['2'] : [] }),
    issue(3),
  ],
});

let mocks, obpe;

beforeAll(async () => {
  const rules =
    ISSUES +
    PROJECTS +
    forbid('IssueLink', 'resource.kind == "Blocks"') +
    forbid('Sprint', 'resource.state == "closed"');
  const [cloud, datacenter] = await Promise.all([startJiraMock(), startJiraMock({ deployment: 'datacenter' })]);
  mocks = { cloud, datacenter };
  obpe = await startObpe({
    upstreams: {
      cloud: { connector: './site.yaml', url: cloud.url },
      datacenter: { connector: './site.yaml', url: datacenter.url },
      plain: { connector: 'jira', url: cloud.url },
      'masked-cloud': { connector: './site.yaml', url: cloud.url },
      'masked-datacenter': { connector: './site.yaml', url: datacenter.url },
    },
    files: {
      'site.yaml': CONNECTOR,
      'owner/cloud.cedar': rules,
      'owner/datacenter.cedar': rules,
      'owner/plain.cedar': ISSUES + PROJECTS,
      'owner/masked-cloud.cedar': ISSUES + MASKED_PROJECTS,
      'owner/masked-datacenter.cedar': ISSUES + MASKED_PROJECTS,
    },
  });
});
afterAll(() => Promise.all([obpe?.stop(), ...Object.values(mocks).map((mock) => mock.close())]));

const search = (jql) => `api/2/search?fields=key&jql=${encodeURIComponent(jql)}`;
const keys = ({ json }) => json.issues.map(({ key }) => key);

describe.each(['cloud', 'datacenter'])('with rules on links and sprints, on %s', (site) => {
  /** The reply, which must be the same with and without what the rules hide. */
  async function alike(path, method = 'GET') {
    const replies = [];
    for (const hidden of [false, true]) {
      mocks[site].reset(data(hidden));
      replies.push(await obpe.call(method, `/${site}/rest/${path}`));
    }
    expect([replies[1].status, replies[1].text]).toEqual([replies[0].status, replies[0].text]);
    return replies[1];
  }

  test('an issue shows only the visible ones', async () => {
    const { fields } = (await alike('api/2/issue/ENG-1?expand=changelog')).json;
    expect(fields.issuelinks.map(({ type, outwardIssue }) => [type.name, outwardIssue.key])).toEqual([
      ['Relates', 'ENG-2'],
    ]);
    expect(JSON.stringify(fields.customfield_10020)).toMatch(/^\[.*Open/);
    expect((await alike('api/2/search?jql=project=ENG&fields=*all')).json.issues).toHaveLength(3);
  });

  test('a hidden link cannot be deleted', async () => {
    mocks.cloud.reset(data(true));
    const { json } = await obpe.call('GET', '/plain/rest/api/2/issue/ENG-1');
    const { id } = json.fields.issuelinks.find(({ type }) => type.name === 'Blocks');
    expect((await alike(`api/2/issueLink/${id}`, 'DELETE')).status).toBe(404);
  });

  test('a query can name a visible sprint by its id, and cannot find a hidden one', async () => {
    expect(keys(await alike(search('sprint = 1')))).toEqual(['ENG-1']);
    expect(keys(await alike('agile/1.0/sprint/1/issue'))).toEqual(['ENG-1']);
    expect((await alike(search('sprint = 2'))).status).toBe(400);
    for (const jql of ['sprint IS EMPTY', 'NOT sprint = 1', 'sprint = Layoffs', 'issue IN linkedIssues(ENG-1)'])
      expect([jql, (await alike(search(jql))).status]).toEqual([jql, 403]);
    expect((await alike('agile/1.0/board/1/backlog')).status).toBe(403);
  });

  test('a list cannot be sorted by sprint', async () => {
    for (const path of [search('project = ENG ORDER BY sprint'), 'agile/1.0/sprint/1/issue?jql=ORDER%20BY%20sprint']) {
      const { status, text } = await alike(path);
      expect([status, text]).toEqual([403, expect.stringContaining('cannot sort or group by it')]);
    }
  });

  test('a link of a forbidden kind cannot be made', async () => {
    mocks[site].reset(data(false));
    const link = (name) =>
      obpe.call('POST', `/${site}/rest/api/2/issueLink`, {
        type: { name },
        inwardIssue: { key: 'ENG-2' },
        outwardIssue: { key: 'ENG-3' },
      });
    expect([(await link('blocks')).status, (await link('Relates')).status]).toEqual([403, 201]);
  });
});

describe.each(['cloud', 'datacenter'])('with masks on a project and no rule on sprints, on %s', (site) => {
  const get = (path) => obpe.call('GET', `/masked-${site}/rest/${path}`);
  const name = `Use ${KEY}`;
  beforeEach(() => {
    const history = [{ field: 'components', from: null, to: name, author: 'u-1', created: '2026-03-04T00:00:00.000Z' }];
    mocks[site].reset({
      ...data(false),
      projects: [{ id: '10000', key: 'ENG', name, lead: 'u-lead' }],
      sprints: [{ id: '1', name: 'Open', goal: name, board: '1', state: 'active' }],
      components: [{ id: '1', name, project: 'ENG' }],
      versions: [{ id: '1', name, project: 'ENG' }],
      issues: [issue(1, { customfield_10020: ['1'], components: [name], fixVersions: [name], history })],
    });
  });

  test.each(['api/2/issue/ENG-1?expand=changelog', 'api/2/search?jql=sprint=1&fields=*all&expand=changelog'])(
    'each copy has the masks of its original: %s',
    async (path) => {
      const { text, json } = await get(path);
      const { fields, changelog } = json.issues?.[0] ?? json;
      expect(text).not.toContain(KEY);
      for (const copy of [fields.customfield_10020, fields.project, fields.components, fields.fixVersions, changelog])
        expect(JSON.stringify(copy)).toContain('Use [REDACTED:secrets]');
    },
  );

  test('a query cannot test a guess at a masked name', async () => {
    const guesses = ['sprint', 'project', 'component', 'fixVersion'].map((field) => `${field} = "${name}"`);
    for (const jql of [...guesses, 'fixVersion ~ "Use AK*"'])
      expect([jql, (await get(search(jql))).status]).toEqual([jql, 403]);
    expect(keys(await get(search('sprint = Open AND project = ENG AND fixVersion = 1')))).toEqual(['ENG-1']);
  });
});

test('a mask on a sprint acts inside the issue, and a rule for every resource changes nothing', async () => {
  const site = (rule) =>
    jiraSite(ISSUES + PROJECTS + rule, {
      mock: { data: data(true) },
      files: { 'site.yaml': CONNECTOR },
      upstreams: { jira: { connector: './site.yaml' } },
    });
  const masked = site('@id("m") @restrict_only @mask_fields("name") permit (principal, action, resource is Sprint);');
  const { fields } = (await masked.api('GET', 'issue/ENG-2')).json;
  expect(fields.customfield_10020).toMatchObject([{ id: 2, name: '[REDACTED]', state: 'closed' }]);
  const general = site('@id("night") forbid (principal, action, resource) when { context.hour > 24 };');
  expect(await general.keys('sprint IN openSprints()')).toEqual(['ENG-1']);
});

describe('a value that a query names', () => {
  const ask = (jql) => obpe.call('GET', `/plain/rest/${search(jql)}`);

  test.each([
    ['project', 'SEC', 'NOPE'],
    ['component', 'Vault', 'Nope'],
    ['fixVersion', 'Embargo', 'Nope'],
    ['affectedVersion', 'Embargo', 'Nope'],
    ['sprint', 'Redteam', 'Nope'],
    ['sprint', '7', '8'],
  ])('is a 400 for a %s that is hidden, as for one that is missing', async (field, hidden, missing) => {
    const { boards, sprints, issues } = data(false);
    mocks.cloud.reset({
      issues,
      boards: [...boards, { id: '9', name: 'Red', type: 'scrum', project: 'SEC' }],
      sprints: [...sprints, { id: '7', name: 'Redteam', board: '9', state: 'active' }],
      components: [{ id: '1', name: 'Vault', project: 'SEC' }],
      versions: [{ id: '1', name: 'Embargo', project: 'SEC' }],
    });
    const [one, other] = [await ask(`${field} = ${hidden}`), await ask(`key = ENG-1 OR ${field} = ${missing}`)];
    expect([one.status, other.status]).toEqual([400, 400]);
    expect(other.json.errorMessages).toEqual([
      `The value \`${missing}\` does not exist for the field \`${field}\`, or you may not see it.`,
    ]);
    expect(one.text.replace(hidden, missing)).toBe(other.text);
  });

  test.each(['component = api', 'fixVersion = "1.0"', 'sprint = Later', 'sprint = 3'])(
    'gives no rows for %s, which no issue has',
    async (jql) => {
      mocks.cloud.reset({
        ...data(false),
        components: [{ id: '1', name: 'API', project: 'ENG' }],
        versions: [{ id: '1', name: '1.0', project: 'ENG' }],
      });
      expect(keys(await ask(jql))).toEqual([]);
    },
  );

  test('is known if a visible issue has it, which costs no request', async () => {
    const site = jiraSite(permit('all', 'list get', '', 'resource.project != "SEC"') + PROJECTS);
    expect(await site.keys('project = OPS')).not.toEqual([]);
    expect(site.jira.journal.requests).toHaveLength(1);
  });

  test('gives no rows where the agent cannot list such values', async () => {
    const site = jiraSite(ISSUES);
    expect(await site.keys('project = NOPE')).toEqual([]);
    expect(told(await site.search('component = Nope')).status).toBe(200);
  });
});
