import { accessOf, accessText } from './access.ts';
import { cellsOf } from './analysis/grant.ts';
import { forbid, IN_ENG, permit, principals, setOf } from './testing/set.ts';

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
const all = cellsOf(bundle, 'UTC').map(accessOf);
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
    limits: ['defers to lead when priority is "Highest"'],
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
