import { describe as print } from '../plan/predicate.ts';
import { recordConditions } from './conditions.ts';
import { recordFieldsOf } from './counter.ts';
import { ATTRIBUTES, ISSUE, rulesOf } from './testing/tracker.ts';

test.each([
  ['principal.level > 5 && resource.flagged', 'flagged in [true]'],
  ['context.after.flagged', 'true'],
  ['true || !(resource.flagged && !resource.labels.isEmpty())', '(!(flagged in [true]) && labels.isEmpty())'],
  ['principal.group_ids.contains(resource.project)', 'project in ["1"]'],
  ['resource.labels == principal.group_ids', 'cedar(labels)'],
  ['resource.assignee == principal.account_id', 'assignee in ["1"]'],
  ['resource.flagged == principal.on_call', 'flagged in [true]'],
  ['resource.points == principal.level + context.history.writes + context.hour', 'points in [3]'],
  ['context.input has due && resource.due == context.input.due', 'due in [1]'],
  ['resource.points + 1 > context.input.limit', 'cedar(points)'],
  [
    'if resource.flagged then resource.points <= 1 else resource.rank <= 2',
    '(flagged in [true] && !(flagged in [true]) && points <= 1 && rank <= 2)',
  ],
  ['resource has name || resource.flagged', 'flagged in [true]'],
  ['resource is User && resource.name == "a"', 'true'],
])('%s asks a dialect for %s', (condition, leaves) => {
  const guard = condition.includes('User') ? 'resource' : 'resource is Issue';
  const when = `when { context.input has limit && (${condition}) }`;
  const [rule] = rulesOf(`@id("a") permit (principal, action == Action::"update", ${guard}) ${when};`);
  expect(print(recordConditions(rule, ISSUE, ATTRIBUTES))).toBe(leaves);
});

test('a counter needs the fields of the record that it names', () => {
  expect(recordFieldsOf(['agent', 'resource.project', 'input.points'])).toEqual(['project']);
});
