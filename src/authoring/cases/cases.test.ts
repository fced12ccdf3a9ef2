import { stringify } from 'yaml';
import { counters, forbid, IN_ENG, permit, principals, SCOPE, setOf } from '../testing/set.ts';
import { parseCases } from './load.ts';
import { reportJunit, reportText } from './report.ts';
import { runCases } from './run.ts';

const API = '/jira/rest/api/2';
const SECRET = 'AKIAIOSFODNN7EXAMPLE';

const set = setOf(
  {
    'principals.yaml': principals({}, { guest: { clearance: 'public' } }),
    'owner/_counters.yaml': counters(),
    'owner/jira.cedar': [
      permit(
        'read',
        'list get',
        IN_ENG,
        `${SCOPE} @field_group("triage") @pattern_mask_fields("description") @pattern_mask_rules("secrets")`,
      ),
      permit('edit', 'update transition comment', '', '@write_guard_fields("priority")'),
      permit('hold', 'transition', 'context.after.status == "Done"', '@restrict_only @approver("lead")'),
      forbid('budget', 'update', 'context.history.writes >= 2'),
      forbid('nights', 'comment', 'context.hour >= 22'),
      forbid('secured', 'list get', 'resource.security != ""'),
    ].join(''),
  },
  // Neither is there, and a test needs neither.
  {
    timezone: 'Asia/Tokyo',
    upstreams: { jira: { connector: 'jira', url: 'https://jira.example.com', credential: { file: 'none' } } },
  },
);

const records = {
  Issue: [
    { key: 'ENG-1', project: 'ENG', summary: 'One', description: `key ${SECRET}`, labels: ['a'], story_points: 3 },
    { key: 'ENG-2', project: 'ENG', security: 'Restricted' },
    { key: 'HR-1', project: 'HR' },
  ],
};
const GET = { request: `GET ${API}/issue/ENG-1` };
const LIST = { request: `GET ${API}/search/jql?jql=summary ~ "50% é"&fields=summary` };
const EDIT = { request: `PUT ${API}/issue/ENG-1`, body: { fields: { labels: ['b'], priority: { name: 'High' } } } };
const COMMENT = { request: `POST ${API}/issue/ENG-1/comment`, body: { body: 'Hello' } };
const CLOSE = { request: `POST ${API}/issue/ENG-1/transitions`, body: { transition: { id: '31' } } };
const TRANSITIONS = {
  replies: [{ to: 'GET /transitions', body: { transitions: [{ id: '31', to: { name: 'Done' } }] } }],
};

const parse = (cases, file = {}) => {
  const text = stringify({ version: 1, records, ...file, cases: cases.map((one) => ({ name: 'a case', ...one })) });
  return parseCases(set, { file: 'cases.yaml', text }, '/site');
};
const run = (...cases) => runCases(set, parse(cases));
const faults = async (one) => (await run(one)).results[0].mismatches.map(({ at }) => at);

// Each row has an expectation that holds, one that does not, and where the second fails.
test.each([
  [GET, { gate: 'permit' }, { gate: 'deny' }, 'gate'],
  [GET, { status: 200 }, { status: 404 }, 'status'],
  [GET, { rules: ['read'] }, { rules: ['secured'] }, 'rules'],
  [
    GET,
    { records: [{ labels: ['a'], story_points: 3, priority: '' }] },
    { records: [{ summary: 'Two' }] },
    'records[0].summary',
  ],
  [GET, { stripped: ['assignee_email', 'creator'] }, { stripped: ['description'] }, 'stripped.description'],
  [GET, { never: [SECRET] }, { never: ['One'] }, 'never'],
  [
    GET,
    { body: { fields: { project: { key: 'ENG' }, creator: null } } },
    { body: { fields: { labels: [] } } },
    'body.fields.labels',
  ],
  [{ ...GET, principal: 'guest' }, { stripped: ['summary'] }, { records: [{ summary: 'One' }] }, 'records[0].summary'],
  [{ request: `GET ${API}/issue/HR-1` }, { gate: 'deny', status: 404 }, { stripped: ['summary'] }, 'stripped.summary'],
  [{ request: `GET ${API}/issue/ENG-9` }, { status: 404 }, { gate: 'deny', status: 404 }, 'gate'],
  [{ request: `GET ${API}/issue/ENG-9` }, { status: 404 }, { never: [SECRET] }, 'status'],
  [{ request: `DELETE ${API}/isue/ENG-1` }, { gate: 'deny', rules: [] }, { gate: 'deny', status: 403 }, 'rules'],
  [GET, { rules: ['read'] }, { rules: [] }, 'rules'],
  [GET, { never: ['[REDACTED]'] }, { never: [`${SECRET}S`] }, 'never'],
  [LIST, { records: ['ENG-1'] }, { records: ['ENG-1', 'HR-1'] }, 'records'],
  [
    LIST,
    {
      upstream: {
        query: {
          jql: '(project IN ("ENG") AND level IS EMPTY) AND summary ~ "50% é" ORDER BY key DESC',
          maxResults: 50,
        },
      },
    },
    { upstream: { query: { jql: 'summary ~ "50% é"' } } },
    'upstream.query.jql',
  ],
  [
    EDIT,
    { upstream: { method: 'PUT', body: { fields: { labels: ['b'], priority: null } } } },
    { upstream: 'none' },
    'upstream',
  ],
  [EDIT, { upstream: { never: ['High'] } }, { upstream: { never: ['labels'] } }, 'upstream.never'],
  [
    EDIT,
    { headers: { 'Obpe-Not-Applied': 'priority' } },
    { headers: { 'obpe-not-applied': null } },
    'headers.obpe-not-applied',
  ],
  [
    { ...CLOSE, ...TRANSITIONS },
    { gate: 'defer', approvers: ['lead'], upstream: 'none' },
    { approvers: [] },
    'approvers',
  ],
  [
    { ...EDIT, history: { writes: 2 } },
    { gate: 'deny', rules: ['budget'] },
    { upstream: { method: 'PUT' } },
    'upstream',
  ],
  [{ ...EDIT, earlier: [{ ...EDIT, times: 2, ago: '59m' }] }, { gate: 'deny' }, { gate: 'permit' }, 'gate'],
  [{ ...EDIT, earlier: [{ ...EDIT, ago: '61m' }, EDIT] }, { gate: 'permit' }, { gate: 'deny' }, 'gate'],
  [{ ...EDIT, earlier: [{ ...EDIT, times: 2, principal: 'guest' }] }, { gate: 'permit' }, { gate: 'deny' }, 'gate'],
  [{ ...COMMENT, now: '2026-03-18T13:00:00Z' }, { gate: 'deny' }, { gate: 'permit' }, 'gate'],
  [{ ...COMMENT, now: '2026-03-18T12:59:59Z' }, { gate: 'permit' }, { gate: 'deny' }, 'gate'],
  [
    {
      ...LIST,
      replies: [{ body: { issues: [{ id: '7', key: 'ENG-7', fields: { project: { key: 'ENG' }, security: null } }] } }],
    },
    { records: ['ENG-7'] },
    { records: ['ENG-1'] },
    'records[0]',
  ],
  [{ request: `GET ${API}/search/jql?jql=(` }, { status: 400 }, { records: [] }, 'status'],
])('an expectation passes when it holds and fails when it does not (%#)', async (call, holds, fails, at) => {
  expect((await run({ ...call, expect: holds })).results[0].mismatches).toEqual([]);
  expect(await faults({ ...call, expect: fails })).toEqual([at]);
});

test('a request that neither records nor replies can answer is named', async () => {
  const [{ actual }] = (await run({ ...CLOSE, expect: { gate: 'defer' } })).results[0].mismatches;
  expect(actual).toBe('502: no reply is given for `GET /rest/api/2/issue/10001/transitions`');
});

test('an earlier call that does not go through fails the case', async () => {
  expect(await faults({ ...EDIT, earlier: [{ ...EDIT, times: 3 }], expect: { gate: 'deny' } })).toEqual(['earlier']);
});

test('no case sees the history of another', async () => {
  const { results } = await run(...Array(3).fill({ ...EDIT, expect: { gate: 'permit' } }));
  expect(results.flatMap(({ mismatches }) => mismatches)).toEqual([]);
});

test('a rule is reached if it decides a call or drops a row', async () => {
  const unreached = async (one) => (await run({ ...one, expect: { status: 200 } })).unreached.map(({ id }) => id);
  expect(await unreached(LIST)).toEqual(['edit', 'hold', 'budget', 'nights']);
  expect(await unreached(GET)).toEqual(['edit', 'hold', 'budget', 'nights', 'secured']);
});

test('a failure is a diff, in text and in JUnit', async () => {
  const done = await run(
    { ...LIST, name: 'fine', expect: { gate: 'permit' } },
    { ...EDIT, name: 'a <b> & "c"\u001b', expect: { gate: 'deny' } },
  );
  const text = reportText(done);
  expect(text).toMatch(/ {2}ok {4}fine\n {2}FAIL {2}a <b> & "c"<U\+001B> \(cases\.yaml:\d+\)\n/);
  expect(text).toContain(
    'gate\n          - expected  deny\n          + actual    permit\n        decided: permit, 204 (edit)',
  );
  expect(text).toContain('no case reached\n  owner  hold    /site/owner/jira.cedar:3');
  expect(text).toMatch(/1 passed, 1 failed, 3 rules not reached$/);
  const junit = reportJunit(done);
  expect(junit).toContain('<testsuite name="cases.yaml" tests="2" failures="1">');
  expect(junit).toContain('name="a &#60;b&#62; &#38; &#34;c&#34;&#60;U+001B&#62;"');
  expect(junit).toContain('<failure message="unexpected gate">');
});

const OK = { ...GET, expect: { gate: 'permit' } };

test.each([
  [{ expect: {} }, 'must expect something'],
  [{ expect: { gaet: 'deny' } }, 'unknown key `gaet`\n  help: did you mean `gate`?'],
  [{ expect: { stripped: ['descripton'] } }, 'unknown field `descripton`'],
  [{ expect: { rules: ['raed'] } }, 'unknown rule `raed`'],
  [{ expect: { records: [{ sumary: null }] } }, 'unknown field `sumary`'],
  [{ expect: { never: [''] } }, 'must not be empty'],
  [{ request: 'issue/ENG-1' }, 'must be a method and a path'],
  [{ request: 'GET /jria/rest/api/2/myself' }, 'the path leads to no upstream\n  help: they are at `/jira/`'],
  [{ principal: 'bto' }, 'unknown principal `bto`'],
  [{ history: { wirtes: 1 } }, 'unknown counter `wirtes`'],
  [{ now: '18/03/2026' }, 'must be a time such as'],
  [{ records: { Isue: [] } }, 'unknown resource `Isue`'],
  [{ records: { Issue: [{ projcet: 'ENG' }] } }, 'unknown field `projcet` of `Issue`'],
  [{ records: { Issue: [{ story_points: 'many' }] } }, '`story_points` must be a long'],
  [{ records: { Issue: [{ labels: 'one' }] } }, '`labels` must be a set'],
])('a mistake in a case is named with its line (%#)', (changed, message) => {
  expect(() => parse([{ ...OK, ...changed }])).toThrow(message);
  expect(() => parse([{ ...OK, ...changed }])).toThrow(/^cases\.yaml:\d\d:\d+: /);
});
