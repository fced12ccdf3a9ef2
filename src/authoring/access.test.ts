import { accessTo, accessText } from './access.ts';
import { cellsOf } from './analysis/grant.ts';
import {
  extendedSet,
  forbid,
  IN_ENG,
  permit,
  principals,
  PUBLIC_REMARKS,
  remarks,
  setOf,
  teamFields,
} from './testing/set.ts';

const { bundle } = setOf({
  'principals.yaml': principals({}, { idle: { policy: 'required' } }),
  'owner/jira.cedar': [
    permit(
      'read',
      'list get',
      IN_ENG,
      '@field_group("triage") @pattern_mask_fields("summary") @pattern_mask_rules("ssn,card")',
    ),
    permit('bugs', 'get', 'resource.issuetype == "Bug"', '@restrict_only @mask_fields("description")'),
    permit('edit', 'update', '', '@write_group("triage") @clamp("story_points=8")'),
    permit('hold', 'update', 'resource.priority == "Highest"', '@restrict_only @approver("lead")'),
    permit('close', 'transition', '', '@approver("lead")'),
    forbid('nights', 'transition', 'context.hour > 17'),
  ].join(''),
  'agents/bot.jira.cedar': permit(
    'short',
    'list',
    '',
    '@field_group("summary") @cap_limit("5") @mask_fields("summary")',
  ),
});
const all = accessTo(cellsOf(bundle, 'UTC'));
const of = (action) => all.find((one) => one.principal === 'bot' && one.resource === 'Issue' && one.action === action);

test('each action has its gate, its conditions and its limits', () => {
  expect(of('list')).toMatchObject({ gate: 'permit', where: 'project is "ENG"', limits: ['caps a reply at 5'] });
  expect(of('transition')).toMatchObject({
    gate: 'defer',
    where: 'context.hour <= 17 and project is "ENG"',
    limits: ['defers to lead'],
  });
  expect(of('delete')).toMatchObject({ gate: 'deny', fields: {} });
});

test('a write reaches only what `get` does not hide', () => {
  expect(of('update')).toMatchObject({
    gate: 'permit',
    where: 'project is "ENG"',
    limits: ['defers to lead when priority is "Highest" (any case)'],
  });
});

test('each field shows the meet of both tiers, and marks what holds for some records only', () => {
  expect(of('list').fields).toMatchObject({ key: 'shown', summary: 'masked', description: '-', assignee_email: '-' });
  expect(of('get').fields).toMatchObject({ summary: 'masks card/ssn', description: 'masked*', comments: 'shown' });
  expect(of('update').fields).toMatchObject({ labels: 'written', summary: '-', story_points: 'at most 8' });
});

test('the table is aligned, and names a principal that can do nothing', () => {
  const lines = accessText(all).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'bot on jira Issue',
      '  LIST    GET             FIELDS',
      '  masked  masks card/ssn  summary',
      '  -       masked*         description',
      'idle: every call is denied',
    ]),
  );
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(120);
});

const accessIn = ({ bundle }) => accessTo(cellsOf(bundle, 'UTC'));

test('a comparison that ignores case says so, and the chance of an overflow is not mentioned', () => {
  const policy =
    permit('read', 'get', 'resource.story_points * 5000 > 0 || resource.team == "Web"') +
    forbid('hr', 'get', 'resource.teams.contains("HR")');
  expect(accessIn(extendedSet(policy, teamFields(true))).find(({ gate }) => gate === 'permit').where).toMatch(
    /^\(.*5000.* or team is "Web"\) and teams lacks "HR" \(any case\)$/,
  );
});

describe('a child', () => {
  const READ = permit('read', 'get');
  const shown = (policy) => accessIn(extendedSet(policy, remarks())).filter(({ resource }) => resource === 'Remark');

  test('is left out if no rule names it, or if its parent is out of reach', () => {
    expect([shown(READ), shown(PUBLIC_REMARKS)]).toEqual([[], []]);
  });

  test('shows a rule for every action once', () => {
    expect(
      accessText(shown(READ + PUBLIC_REMARKS))
        .split('\n')
        .slice(0, 2),
    ).toEqual(['bot on jira Remark, as far as its Issue allows', '  get  permit  where public']);
  });

  test('shows that it is hidden altogether', () => {
    expect(accessText(shown(`${READ} @id("none") forbid (principal, action, resource is Remark);`))).toContain(
      'get  deny',
    );
  });
});

test('an action that is an `update` too says so, and is denied without one', () => {
  const grant = (action) => `@id("${action}") permit (principal, action == Action::"${action}", resource is Incident);`;
  const upstreams = { now: { connector: 'servicenow', url: 'https://now.example.com' } };
  const linking = (...actions) =>
    accessIn(setOf({ 'owner/now.cedar': actions.map(grant).join('\n') }, { upstreams })).filter(
      ({ action, resource }) => action === 'link' && resource === 'Incident',
    );
  expect(linking('link')).toMatchObject([{ gate: 'deny' }]);
  expect(accessText(linking('link', 'update'))).toMatch(/link +permit +also needs update/);
});

test('a file shows the masks that it takes from its parent', () => {
  const files = '@id("files") permit (principal, action, resource is Attachment);';
  const fieldsUnder = (annotations) =>
    accessIn(setOf({ 'owner/jira.cedar': permit('read', 'get', '', annotations) + files })).find(
      ({ resource, action }) => resource === 'Attachment' && action === 'get',
    ).fields;
  expect(fieldsUnder('')).toMatchObject({ filename: 'shown', text: 'shown', size: 'shown' });
  expect(fieldsUnder('@pattern_mask_fields("description") @pattern_mask_rules("secrets")')).toMatchObject({
    filename: 'masks secrets',
    text: 'masks secrets',
    size: 'stripped*',
  });
});
