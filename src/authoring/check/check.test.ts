import {
  counters,
  extendedSet,
  forbid,
  IN_ENG,
  permit,
  principals,
  PUBLIC_REMARKS,
  remarks,
  SCOPE,
  setOf,
} from '../testing/set.ts';
import { principalWarnings, warningsOf } from './check.ts';

const SUMMARY = '@field_group("summary")';
const READ = permit('read', 'list get', IN_ENG, SUMMARY);
const FILTER = '@transform("allow_with_filter_records")';
const DEFER = '@approver("lead")';
const MASK = '@pattern_mask_fields("summary") @pattern_mask_rules("secrets")';
const HIGHEST = 'resource.priority == "Highest"';
const OUTAGE = 'resource.summary like "*outage*"';

const owner = (...rules) => ({ 'owner/jira.cedar': rules.join('') });
const agent = (...rules) => ({ ...owner(READ), 'agents/bot.jira.cedar': rules.join('') });
const warnings = (files) => warningsOf(setOf(files).bundle);

const NARROW_GROUPS = {
  'jira.yaml': {
    version: 1,
    extends: 'jira',
    resources: { Issue: { field_groups: { a: ['summary'], b: ['status'] } } },
  },
};

// Each row has a policy that warns of its second line, and the same policy put right.
test.each([
  [
    'never-matches',
    'false of every record',
    owner(READ, forbid('r', 'get', `${IN_ENG} && resource.project == "OPS"`)),
    owner(READ, forbid('r', 'list get', `resource.project == "HR" || resource.project == "OPS"`)),
  ],
  [
    'never-matches',
    'false of every record',
    owner(READ, forbid('r', 'update', 'context.hour > 18 && context.hour < 7')),
    owner(READ, forbid('r', 'update', 'context.hour > 18 || context.hour < 7')),
  ],
  [
    'never-matches',
    'names no principal',
    owner(READ, forbid('r', 'update').replace('(principal', '(principal == Agent::"bto"')),
    owner(READ, forbid('r', 'update').replace('(principal', '(principal == Agent::"bot"')),
  ],
  [
    'never-matches',
    'other rules forbid all',
    owner(forbid('f', 'update', IN_ENG), permit('r', 'update', IN_ENG)),
    owner(forbid('f', 'update', HIGHEST), permit('r', 'update', IN_ENG)),
  ],
  [
    'never-matches',
    'allow_with_filter_records',
    owner(permit('read', 'list get', '', SUMMARY), permit('r', 'filter_record', IN_ENG)),
    owner(permit('read', 'list get', '', SUMMARY + FILTER), permit('r', 'filter_record', IN_ENG)),
  ],
  [
    'cannot-evaluate',
    'give that principal `group_ids`',
    {
      ...owner(READ, permit('r', 'update', 'principal.group_ids.contains(resource.project)')),
      'principals.yaml': principals({}, { other: {} }),
    },
    {
      ...owner(
        READ,
        permit('r', 'update', 'principal has group_ids && principal.group_ids.contains(resource.project)'),
      ),
      'principals.yaml': principals({}, { other: {} }),
    },
  ],
  [
    'cannot-evaluate',
    'kept for each record',
    {
      ...owner(READ, forbid('r', 'list', 'context.history.writes > 3')),
      'owner/_counters.yaml': counters({ per: ['resource.key'] }),
    },
    { ...owner(READ, forbid('r', 'list', 'context.history.writes > 3')), 'owner/_counters.yaml': counters() },
  ],
  [
    'restricts-nothing',
    'no allowlist',
    agent('\n', permit('r', 'list get', HIGHEST)),
    agent('\n', permit('r', 'list get', HIGHEST, SCOPE)),
  ],
  [
    'restricts-nothing',
    'take nothing from `list`',
    agent('\n', permit('r', 'list', '', '@write_group("triage")')),
    agent(permit('r', 'list', '', '@cap_limit("5")')),
  ],
  [
    'grants-by-accident',
    'wider than `read`, and grants `list` on `Issue` when project is not "ENG"',
    owner(READ, permit('r', 'list get', '', SUMMARY + MASK)),
    owner(READ, permit('r', 'list get', '', `@restrict_only ${MASK}`)),
  ],
  [
    'grants-by-accident',
    'grants `update` on `Issue` when priority is "Highest" and project is not "ENG"',
    owner(permit('edit', 'update', IN_ENG), permit('r', 'update', HIGHEST, DEFER)),
    owner(
      permit('edit', 'update', IN_ENG, '@clamp("story_points=8")'),
      permit('r', 'update', `${HIGHEST} && ${IN_ENG}`, DEFER),
    ),
  ],
  [
    'grants-by-accident',
    'grants `create`',
    owner(permit('read', 'list get', '', SUMMARY), permit('r', '', '', MASK)),
    owner(permit('read', 'list get', '', SUMMARY), permit('r', 'list get', '', MASK)),
  ],
  [
    'empty-meet',
    'no record is in the scope of `eng` and `r` at once',
    owner(permit('eng', 'list', IN_ENG, SCOPE), permit('r', 'list', 'resource.project == "OPS"', SCOPE)),
    owner(permit('eng', 'list', IN_ENG, SCOPE + SUMMARY), permit('r', 'list', HIGHEST, SCOPE)),
  ],
  [
    'empty-meet',
    'the owner permits no record in the scope of `r`',
    agent('\n', permit('r', 'list get', 'resource.project == "OPS"', SCOPE)),
    agent('\n', permit('r', 'list get', HIGHEST, SCOPE)),
  ],
  [
    'grants-by-accident',
    'add `@restrict_only` to whichever of `r` and `mask`',
    owner(permit('mask', 'list get', HIGHEST, MASK), permit('r', 'list get', IN_ENG, SCOPE + SUMMARY)),
    owner(
      permit('mask', 'list get', HIGHEST, `@restrict_only ${MASK}`),
      permit('r', 'list get', IN_ENG, SCOPE + SUMMARY),
    ),
  ],
  ...[
    ['U+00A0', 'In\u00a0Review', 'In Review'],
    ['U+200B', '\u200bDone', 'Done'],
    ['a space at one end', 'Done ', 'Done'],
    ['an accent as a separate character', 'Ferme\u0301', 'Ferm\u00e9'],
  ].map(([words, ...texts]) => [
    'odd-text',
    words,
    ...texts.map((text) => owner(READ, forbid('r', 'list get', `["New", "${text}"].contains(resource.status)`))),
  ]),
  [
    'empty-meet',
    'the field groups of `one` and `r` have no field in common',
    {
      ...NARROW_GROUPS,
      ...owner(permit('one', 'get', '', '@field_group("a")'), permit('r', 'get', '', '@field_group("b")')),
    },
    {
      ...NARROW_GROUPS,
      ...owner(
        permit('one', 'get', IN_ENG, '@field_group("a")'),
        permit('r', 'get', `!(${IN_ENG})`, '@field_group("b")'),
      ),
    },
  ],
  [
    'list-hides-more',
    'e.g. when project is not "ENG"',
    owner(permit('one', 'get', '', SUMMARY), permit('r', 'list', IN_ENG, SCOPE + SUMMARY)),
    owner(permit('one', 'get', IN_ENG, SUMMARY), permit('r', 'list', IN_ENG, SCOPE + SUMMARY)),
  ],
  [
    'list-hides-more',
    'priority is "Highest"',
    owner(READ, forbid('r', 'list', HIGHEST)),
    owner(READ, forbid('r', 'list get', HIGHEST)),
  ],
  [
    'unprotected-field',
    '`assignee_email` and `reporter_email`',
    owner('\n', permit('r', 'get')),
    owner(permit('r', 'get', '', '@mask_fields("assignee_email,reporter_email")')),
  ],
  [
    'unprotected-field',
    '`bot` is cleared',
    owner('\n', permit('r', 'list')),
    { ...owner(permit('r', 'list')), 'principals.yaml': principals({ clearance: 'internal' }) },
  ],
  [
    'not-pushed-down',
    'on `summary`',
    owner(READ, forbid('r', 'list get', OUTAGE)),
    owner(READ, forbid('r', 'filter_record', OUTAGE)),
  ],
])('%s: %s', (code, words, wrong, right) => {
  const config =
    'jira.yaml' in wrong ? { upstreams: { jira: { connector: './jira.yaml', url: 'https://jira.example.com' } } } : {};
  const [found, ...others] = warningsOf(setOf(wrong, config).bundle);
  expect(others).toEqual([]);
  expect(found).toMatchObject({ code, file: expect.stringMatching(/jira\.cedar$/), line: 2 });
  expect(`${found.message}\n${found.help}`).toContain(words);
  expect(warningsOf(setOf(right, config).bundle)).toEqual([]);
});

test('two grants for different projects are no accident', () => {
  const ops = permit('ops', 'list get', 'resource.project == "OPS"', '@field_group("triage")');
  expect(warnings(owner(READ, ops))).toEqual([]);
});

test("a rule that Cedar finds impossible warns once, and the loader's other warnings are kept", () => {
  expect(
    warnings(owner(READ, forbid('never', 'get', 'false'), permit('all', 'delete', '', SCOPE))).map(({ code }) => code),
  ).toEqual(['never-matches', 'load']);
});

test('a static identity that is no principal warns', () => {
  expect(principalWarnings(setOf(''))).toEqual([]);
  expect(principalWarnings(setOf('', { identity: { static: 'bto' } }))).toMatchObject([
    { help: 'did you mean `bot`?' },
  ]);
});

test('an attribute that only looks like its value warns', () => {
  const files = {
    'owner/jira.cedar': READ,
    'principals.yaml': principals({ attributes: { blocked: ['HR', 'Pay\u00a0roll'] } }),
  };
  expect(principalWarnings(setOf(files))).toMatchObject([
    { code: 'odd-text', file: '/site/principals.yaml', message: expect.stringContaining('`blocked` of `bot`') },
  ]);
});

describe('a text field that a site adds', () => {
  const codes = (policy, added = { type: 'text' }) => {
    const fields = { root_cause: { path: 'fields.customfield_1', ...added } };
    return warningsOf(extendedSet(policy, { Issue: { fields } }).bundle).filter(({ code }) => code === 'unmasked-text');
  };
  const masking = (more = '') =>
    `@pattern_mask_fields("summary,description,environment,comments${more}") @pattern_mask_rules("secrets")`;
  const read = (annotations) => permit('read', 'list get', '', annotations);

  test('warns if the pattern mask does not name it', () => {
    expect(codes(read(masking()))).toMatchObject([
      { message: '`read` masks patterns in `Issue`, but not in `root_cause`' },
    ]);
    expect(codes(read(masking()) + permit('some', 'list get', IN_ENG, '@mask_fields("root_cause")'))).toHaveLength(1);
  });

  test('does not if it is masked, stripped or no text, or if no rule masks patterns', () => {
    const policies = [masking(',root_cause'), `${masking()} @mask_fields("root_cause")`, masking() + SUMMARY, ''];
    expect(policies.flatMap((annotations) => codes(read(annotations)))).toEqual([]);
    expect(codes(read(masking()), { type: 'long' })).toEqual([]);
  });
});

test('a rule on a child needs no permit beside it', () => {
  expect(warningsOf(extendedSet(READ + PUBLIC_REMARKS, remarks()).bundle)).toEqual([]);
});

describe('an action that no call performs on the resource', () => {
  const idle = (actions, resource) =>
    warnings(owner(READ, forbid('r', actions).replace('is Issue', `is ${resource}`)))
      .map(({ message }) => message)
      .filter((message) => message.includes('no call performs'));

  test.each([
    ['update', 'IssueLink', '`update`'],
    ['list', 'IssueLink', '`list`'],
    ['delete', 'Board', '`delete`'],
    ['transition', 'User', '`transition`'],
    ['create', 'Worklog', '`create`'],
    ['create delete', 'Comment', '`create`'],
  ])('warns: %s on %s', (actions, resource, named) => {
    expect(idle(actions, resource)).toEqual([`\`r\` names ${named}, which no call performs on \`${resource}\``]);
  });

  test.each([
    ['create', 'IssueLink'],
    ['delete', 'IssueLink'],
    ['comment', 'Comment'],
    ['delete', 'Comment'],
    ['update', 'Worklog'],
    ['transition', 'Sprint'],
    ['update', 'Project'],
    ['download', 'Attachment'],
    ['list get', 'IssueLink'],
  ])('is not %s on %s', (actions, resource) => expect(idle(actions, resource)).toEqual([]));
});
