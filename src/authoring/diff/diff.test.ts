import { counters, forbid, IN_ENG, JIRA, permit, principals, SCOPE, setOf } from '../testing/set.ts';
import { extendedSet, PUBLIC_REMARKS, remarks, teamFields } from '../testing/set.ts';
import { widens } from './change.ts';
import { diff, diffText } from './diff.ts';

const OWNER = 'owner/jira.cedar';
const READ = permit('read', 'get');
const EDIT = permit('edit', 'update');
const get = (annotations, when = '') => permit('read', 'get', when, annotations);
const edit = (annotations, when = '') => permit('edit', 'update', when, annotations);
const budget = (limit, changed = {}) => ({
  [OWNER]: edit('', `context.history.writes < ${limit}`),
  'owner/_counters.yaml': counters(changed),
});
const as = (own, others = {}) => ({
  [OWNER]: get('', 'principal.group_ids.contains(resource.project)'),
  'principals.yaml': principals(own, others),
});
const approvers = (...rules) => ({ 'owner/_approvals.cedar': rules.join('\n') });
const MEMBERS = 'permit (principal, action, resource) when { principal.groups.contains(resource.route) };';
const extending = (connector, policy = READ) => [
  { [OWNER]: policy, 'jira.yaml': { version: 1, extends: 'jira', ...connector } },
  { upstreams: { jira: { ...JIRA, connector: './jira.yaml' } } },
];
const running = (keys) => [READ, { upstreams: { jira: { connector: 'mcp', command: ['a'], ...keys } } }];
const issue = (changed, policy) => extending({ resources: { Issue: changed } }, policy);

const load = (given) => (Array.isArray(given) ? setOf(...given) : setOf(given));
const between = (old, now) => diff(load(old), load(now));
const text = (changes) => diffText(changes).replace(/\s+/g, ' ');

test.each([
  ['a permit', '', READ, 'widens bot jira Issue get now permitted'],
  [
    'a wider condition',
    get('', IN_ENG),
    get('', '["ENG", "OPS"].contains(resource.project)'),
    'permits more; e.g. when project is "OPS"',
  ],
  ['a forbid that is gone', READ + forbid('f', 'get', 'context.hour > 17'), READ, 'e.g. when context.hour > 17'],
  ['a scope that is gone', READ + permit('s', 'get', IN_ENG, SCOPE), READ, 'e.g. when project is not "ENG"'],
  [
    'a field group',
    get('@field_group("summary")'),
    get('@field_group("triage")'),
    'no longer strips description, environment, comments',
  ],
  [
    'a mask',
    get('@mask_fields("assignee_email=full")'),
    get('@mask_fields("assignee_email")'),
    'no longer masks assignee_email',
  ],
  [
    'a pattern',
    get('@pattern_mask_fields("summary") @pattern_mask_rules("ssn,card")'),
    get('@pattern_mask_fields("summary") @pattern_mask_rules("ssn")'),
    'no longer masks card in summary',
  ],
  [
    'a cap',
    permit('l', 'list', '', '@cap_limit("5")'),
    permit('l', 'list', '', '@cap_limit("6")'),
    'no longer caps a reply at 5',
  ],
  ['a guard', edit('@write_guard_fields("labels")'), EDIT, 'update no longer drops writes to labels'],
  [
    'a clamp',
    edit('@clamp("story_points=5")'),
    edit('@clamp("story_points=8")'),
    'no longer clamps to at most 5: story_points',
  ],
  ['a route', edit('@approver("lead,security")'), edit('@approver("lead")'), 'no longer defers to security'],
  [
    'a timeout',
    edit('@approver("a") @defer_timeout("60")'),
    edit('@approver("a") @defer_timeout("61")'),
    'no longer ends a hold after 60 s',
  ],
  ['a budget', budget(10), budget(20), 'e.g. when context.history.writes <= 19 and context.history.writes > 9'],
  [
    'what `get` lets a write reach',
    EDIT + get('', IN_ENG),
    EDIT,
    'update permits more; e.g. when project is not "ENG"',
  ],
  ['an attribute', as({}), as({ attributes: { group_ids: ['ENG', 'HR'] } }), 'e.g. when project is "HR"'],
  [
    'an attribute that was missing',
    as({}, { other: {} }),
    as({}, { other: { attributes: { group_ids: ['HR'] } } }),
    'widens other jira Issue get now permitted',
  ],
  [
    'a principal',
    { [OWNER]: READ },
    { [OWNER]: READ, 'principals.yaml': principals({}, { other: {} }) },
    'widens other jira Issue get now permitted',
  ],
  ['a clearance', as({ clearance: 'internal' }), as({}), 'no longer strips assignee_email, reporter_email'],
  ['a subject', as({}), as({ subjects: ['ci'] }), 'widens bot ci may now call as it'],
  ['a policy that is no longer required', as({ policy: 'required' }), as({}), 'now permitted'],
  [
    "an agent's rule that is gone",
    { [OWNER]: READ, 'agents/bot.jira.cedar': forbid('f', 'get', IN_ENG) },
    READ,
    'permits more',
  ],
  ['a sensitivity', issue({ fields: { summary: { sensitivity: 'secret' } } }), READ, 'no longer strips summary'],
  ['a new field', READ, issue({ fields: { tier: { path: 'fields.customfield_1' } } }), 'no longer strips tier'],
  [
    "a group's members",
    issue({ field_groups: { few: ['summary'] } }, get('@field_group("few")')),
    issue({ field_groups: { few: ['summary', 'labels'] } }, get('@field_group("few")')),
    'no longer strips labels',
  ],
  ['an operation', extending({ operations: { fields: null } }), READ, 'the operation `fields` is new'],
])('%s widens one way and narrows the other', (_, narrow, wide, words) => {
  const [forth, back] = [between(narrow, wide), between(wide, narrow)];
  expect(text(forth)).toContain(words);
  expect(widens(forth)).toBe(true);
  expect(new Set(back.map(({ direction }) => direction)).has('narrows')).toBe(true);
  expect(back.filter(({ direction }) => direction !== 'narrows').map(({ action }) => action)).toEqual(
    _.includes('reach') ? ['get'] : [],
  );
});

test.each([
  [
    'a counter that is defined anew',
    budget(10),
    budget(10, { window: '1m' }),
    'context.history.writes has another meaning now',
  ],
  [
    'a time zone',
    get('', 'context.hour < 9'),
    [get('', 'context.hour < 9'), { timezone: 'Asia/Tokyo' }],
    'context.hour has another meaning now',
  ],
  [
    'a pattern of text',
    get('', 'resource.summary like "a*"'),
    get('', 'resource.summary like "ab*"'),
    'conditions on summary cannot be compared',
  ],
  [
    'a comparison that only Cedar decides',
    get('', 'resource.story_points * 2 < 9'),
    get('', 'resource.story_points * 3 < 9'),
    'conditions on story_points cannot be compared',
  ],
  ['the person acted for', as({ on_behalf_of: 'a@example.com' }), as({}), 'who may approve'],
  ['a first approvals file', {}, approvers(MEMBERS), 'others may approve'],
  [
    'an approver',
    approvers(MEMBERS),
    approvers(MEMBERS, 'permit (principal == Approver::"x", action, resource);'),
    'others may approve',
  ],
  ["a field's path", READ, issue({ fields: { summary: { path: 'fields.customfield_1' } } }), 'redefines summary'],
  [
    'a category',
    extending({ patterns: { code: ['a+'] } }),
    extending({ patterns: { code: ['b+'] } }),
    'the pattern `code` changes',
  ],
  ['a backend', READ, [READ, { upstreams: { jira: { ...JIRA, url: 'https://other.example.com' } } }], '`url` changes'],
  ['a command', running({ command: ['a'] }), running({ command: ['b'] }), '`command` changes'],
  ['its environment', running({}), running({ env: { ROOT: '/' } }), '`env` changes'],
  [
    'the identity',
    READ,
    [READ, { identity: { jwt: { issuer: 'i', audience: 'a', jwks: 'k' } } }],
    'identified differently',
  ],
  [
    'a clamp that gets round a forbid',
    edit('@clamp("story_points=8")') + forbid('f', 'update', 'context.after.story_points == 8'),
    edit('@clamp("story_points=5")') + forbid('f', 'update', 'context.after.story_points == 8'),
    'it is shaped differently',
  ],
  [
    'a spelling that is no longer checked',
    EDIT + permit('hold', 'update', 'context.after.assignee == "u-1"', '@approver("a")'),
    EDIT + permit('hold', 'update', '', '@approver("a")'),
    'no longer held to the spelling',
  ],
])('%s is undecided, and counts as widening', (_, old, now, words) => {
  const changes = between(old, now);
  expect(changes.filter(({ direction }) => direction === 'widens')).toEqual([]);
  expect(text(changes)).toContain(words);
  expect(widens(changes)).toBe(true);
});

test('a policy that is only written differently changes nothing', () => {
  const split =
    permit('a', 'get', IN_ENG) +
    permit('b', 'get', '!(resource.project != "OPS")') +
    forbid('f', 'get', 'resource.assignee == resource.reporter');
  const joined = permit(
    'c',
    'get',
    '["OPS", "ENG"].contains(resource.project) && !(resource.assignee == resource.reporter)',
  );
  expect(diffText(between(split, joined))).toBe('nothing widens or narrows');
});

test('a forbid among the approval rules narrows', () => {
  const changes = between(
    approvers(MEMBERS),
    approvers(`// a note\n${MEMBERS}`, 'forbid (principal == Approver::"x", action, resource);'),
  );
  expect(changes).toEqual([{ direction: 'narrows', what: 'fewer may approve' }]);
});

test('actions that change alike share a line, and what widens comes first', () => {
  const old = permit('read', 'list get', IN_ENG, '@field_group("summary")') + permit('drop', 'delete');
  expect(diffText(between(old, permit('read', 'list get', IN_ENG, '@field_group("triage")'))).split('\n')).toEqual([
    'widens   bot  jira Issue  list, get  no longer strips description, environment, comments; e.g. when project is "ENG"',
    'narrows  bot  jira Issue  delete     now denied; e.g. when project is "ENG"',
    '',
    '1 wider, 1 narrower',
  ]);
});

test('pattern categories that change on the same fields share a line', () => {
  const masks = '@pattern_mask_fields("summary,environment") @pattern_mask_rules("secrets,email")';
  expect(diff(setOf(permit('read', 'get', '', masks)), setOf(permit('read', 'get')))).toMatchObject([
    { direction: 'widens', what: 'no longer masks email, secrets in', fields: ['summary', 'environment'] },
  ]);
});

describe('`ignore_case`', () => {
  const turning = (on, policy) => text(diff(extendedSet(policy, teamFields(!on)), extendedSet(policy, teamFields(on))));

  test('widens when it is turned off under a forbid or a mask', () => {
    const hr = 'resource.team == "HR"';
    expect(turning(false, READ + forbid('f', 'get', hr))).toBe(
      'widens bot jira Issue get permits more; e.g. when team is "HR" in another case 1 wider, 0 narrower',
    );
    expect(turning(true, READ + forbid('f', 'get', hr))).toMatch(/^narrows .* nothing widens$/);
    expect(turning(false, READ + permit('m', 'get', hr, '@mask_fields("summary")'))).toContain(
      'no longer masks summary',
    );
    expect(turning(false, READ + forbid('f', 'get', 'resource.team == resource.summary'))).toContain('1 undecided');
  });

  test('changes nothing under a plain grant', () => {
    expect(turning(false, get('', 'resource.team == "HR"'))).toBe('nothing widens or narrows');
  });

  test('lets a near miss through that was refused, unless a forbid now covers it', () => {
    const hr = 'context.after.team == "HR"';
    expect(turning(true, EDIT + permit('hold', 'update', hr, '@approver("a")'))).toContain(
      'no longer held to the spelling',
    );
    expect(turning(true, EDIT + forbid('f', 'update', hr))).toContain('nothing widens');
  });
});

test('removing a rule that can only be an error widens', () => {
  const erring = forbid('f', 'get', 'resource.story_points * 5000 > 0 && false');
  expect(text(between(READ + erring, READ))).toMatch(/^widens .* > 0 is an error/);
  expect(between(READ + erring, READ + erring)).toEqual([]);
});

test('a hint that is new is undecided, and one that is gone narrows', () => {
  const hinted = (id) => READ + forbid(id, 'get', IN_ENG, '@hint("Ask the lead.")');
  const bare = READ + forbid('f', 'get', IN_ENG);
  expect(text(between(bare, hinted('f')))).toContain('undecided jira a refusal can now say "Ask the lead."');
  expect(between(hinted('f'), bare)).toMatchObject([{ direction: 'narrows' }]);
  expect(between(hinted('f'), hinted('g'))).toEqual([]);
});

describe('a child', () => {
  const changing = (old, now, resources = remarks()) => diff(extendedSet(old, remarks()), extendedSet(now, resources));

  test('widens when a rule on it goes', () => {
    expect(text(changing(READ + PUBLIC_REMARKS, READ))).toMatch(
      /^widens bot jira Remark list, get.* when not \(public\)/,
    );
  });

  test('adds no line when its parent is granted, or while its parent is out of reach', () => {
    expect(changing('', READ)).toMatchObject([{ resource: 'Issue' }]);
    expect(changing(PUBLIC_REMARKS, '')).toEqual([]);
    expect(diff(setOf(READ), extendedSet(READ, remarks())).filter(({ resource }) => resource === 'Remark')).toEqual([]);
  });

  test.each([
    ['`changes` is redefined', remarks({ changes: { field: ['id'], values: ['body'] } })],
    ['redefines remarks', remarks({}, { at: 'values' })],
  ])('is undecided when the connector %s', (words, resources) => {
    expect(text(changing(READ, READ, resources))).toContain(words);
  });
});

test('a resource that gains a parent, and so needs no permit, widens', () => {
  const loose = { Loose: { fields: { id: {} } } };
  const changes = diff(extendedSet(READ, loose), extendedSet(READ, { Loose: { ...loose.Loose, parent: 'Issue' } }));
  expect(text(changes)).toMatch(/^widens bot jira Loose .* now permitted .*`parent` changes/);
});
