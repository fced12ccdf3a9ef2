import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Version3Client } from 'jira.js';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { pythonWith } from '../testing/python.ts';

const starter = (path) => readFileSync(join(PACKAGE_ROOT, 'policies', path), 'utf8');
/** ENG-4 has a security level. */
const VISIBLE = Array.from({ length: 130 }, (_, n) => `ENG-${n + 1}`).filter((key) => key !== 'ENG-4');
const MASKED = 'The customer is [REDACTED:email], phone [REDACTED:phone].';

const mocks = {};
let obpe, python;

beforeAll(async () => {
  python = pythonWith(['jira==3.10.5']);
  mocks.cloud = await startJiraMock();
  mocks.datacenter = await startJiraMock({ deployment: 'datacenter' });
  const files = {};
  const upstreams = {};
  for (const [name, { url }] of Object.entries(mocks)) {
    upstreams[name] = { url, connector: 'jira' };
    files[`owner/${name}.cedar`] = starter('owner/jira.cedar');
    files[`agents/bot.${name}.cedar`] = starter('agents/triage-bot.jira.cedar');
  }
  obpe = await startObpe({ upstreams, files });
}, 300_000);
beforeEach(() => Object.values(mocks).forEach((mock) => mock.reset()));
afterAll(() => Promise.all([obpe?.stop(), ...Object.values(mocks).map((mock) => mock.close())]));

const changed = ({ journal }) => journal.changes.map(({ record, field }) => `${record} ${field}`);

test('jira.js searches to the end, reads, comments, updates, and raises on a denial', async () => {
  const authentication = { basic: { email: 'agent@example.com', apiToken: 'agent-token' } };
  const client = new Version3Client({ host: `${obpe.url}/cloud`, authentication });
  const keys = [];
  let nextPageToken;
  do {
    const jql = 'project in (ENG, SEC) ORDER BY key ASC';
    const page = await client.issueSearch.searchForIssuesUsingJqlEnhancedSearch({ jql, nextPageToken });
    keys.push(...page.issues.map(({ key }) => key));
    ({ nextPageToken } = page);
  } while (nextPageToken);
  expect(keys).toEqual(VISIBLE);

  const issueIdOrKey = 'ENG-1';
  const { fields } = await client.issues.getIssue({ issueIdOrKey });
  expect(fields.description.content[0].content[0].text).toBe(
    'The job signs in with [REDACTED:secrets] and is refused.',
  );
  await client.issueComments.addComment({ issueIdOrKey, comment: 'Seen by jira.js' });
  await client.issues.editIssue({ issueIdOrKey, fields: { summary: 'Renamed', description: 'Rewritten' } });
  await expect(client.issues.deleteIssue({ issueIdOrKey })).rejects.toMatchObject({ status: 403 });
  expect(changed(mocks.cloud)).toEqual(['ENG-1 comment', 'ENG-1 summary', 'ENG-1 description']);
  expect(new Set(mocks.cloud.journal.requests.map(({ headers }) => headers.authorization))).toEqual(
    new Set(['<valid>']),
  );
});

test.each(['cloud', 'datacenter'])('so does Python `jira` on %s, and it assigns, moves and creates', async (name) => {
  const script = join(PACKAGE_ROOT, 'e2e/jira/client.py');
  const { stdout } = await promisify(execFile)(python, [script, `${obpe.url}/${name}`]);
  expect(JSON.parse(stdout)).toEqual({
    keys: VISIBLE,
    description: expect.stringContaining('[REDACTED:secrets]'),
    summary: 'Renamed by Python',
    comments: [MASKED, 'Seen by Python'],
    created: 'ENG-131',
    denied: 403,
    hidden: 404,
  });
  expect(changed(mocks[name])).toEqual([
    'ENG-1 comment',
    'ENG-1 summary',
    'ENG-1 assignee',
    'ENG-1 status',
    'ENG-131 *',
  ]);
});
