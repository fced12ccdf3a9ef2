import fc from 'fast-check';
import type { Condition } from '../model/rule.ts';
import { label, LABELS, oneOf, points, someOf, VALUES, weighted, type Choice } from './values.ts';

/** Comparisons from a template: a hole is filled by its arbitrary. */
function cedar(parts: TemplateStringsArray, ...holes: (string | fc.Arbitrary<unknown>)[]) {
  const filled = fc.tuple(...holes.map((hole) => (typeof hole === 'string' ? fc.constant(hole) : hole)));
  return filled.map((values) => String.raw({ raw: parts }, ...values));
}

const quoted = (arbitrary: fc.Arbitrary<unknown>) => arbitrary.map((value) => JSON.stringify(value));
const equality = oneOf(['==', '!=']);
const ordering = oneOf(['<', '<=', '>', '>=', '==', '!=']);
const person = oneOf(['assignee', 'reporter']);
const labelSet = quoted(someOf(LABELS));

function choices(record: string, fields: readonly Choice[]) {
  return fields.flatMap((field) => {
    const values = [...VALUES[field], ''];
    return [
      cedar`${record}.${field} ${equality} ${quoted(oneOf(values))}`,
      cedar`${quoted(someOf(values))}.contains(${record}.${field})`,
    ];
  });
}

const expressible = (record: string) =>
  fc.oneof(
    ...choices(record, Object.keys(VALUES) as Choice[]),
    cedar`principal.group_ids.contains(${record}.project)`,
    cedar`principal.direct_report_ids.contains(${record}.${person})`,
    cedar`principal.account_id ${equality} ${record}.${person}`,
    cedar`${record}.labels.contains(${quoted(label)})`,
    cedar`${record}.labels.${oneOf(['containsAny', 'containsAll'])}(${labelSet})`,
    cedar`${record}.labels.isEmpty()`,
    cedar`${record}.story_points ${ordering} ${oneOf([0, 1, 3, 5, 8])}`,
    cedar`principal.level + 2 ${ordering} ${record}.story_points`,
  );

const inexpressible = (record: string) =>
  fc.oneof(
    cedar`${record}.summary like ${quoted(oneOf(['*outage*', 'login*', '*AKIA*', '*']))}`,
    cedar`${record}.priority like ${quoted(oneOf(['High*', '*w']))}`,
    cedar`${record}.description ${equality} ""`,
    cedar`${record}.assignee ${equality} ${record}.reporter`,
    cedar`${labelSet}.containsAll(${record}.labels)`,
    cedar`${record}.labels ${equality} ${labelSet}`,
    cedar`${record}.story_points * 2 - principal.level ${ordering} ${points}`,
    cedar`(if ${record}.issuetype == "Bug" then 8 else 3) ${ordering} ${record}.story_points`,
  );

const aboutCaller = fc.oneof(
  cedar`context.hour ${ordering} ${oneOf([0, 9, 17])}`,
  cedar`context.weekday ${ordering} ${oneOf([1, 6, 7])}`,
  cedar`principal.level ${ordering} ${oneOf([1, 2, 3])}`,
  cedar`principal.group_ids.contains(${quoted(oneOf(VALUES.project))})`,
  cedar`principal.account_id like "*lead"`,
  oneOf(['true', 'false']),
);

const aboutInput = fc.oneof(
  cedar`context.input has ${oneOf(['priority', 'labels', 'assignee', 'story_points', 'description'])}`,
  cedar`context.input has priority && context.input.priority ${equality} ${quoted(oneOf(VALUES.priority))}`,
  cedar`context.input has story_points && context.input.story_points ${ordering} ${points}`,
  cedar`context.input has labels && context.input.labels.contains(${quoted(label)})`,
  cedar`context.input has status && context.input.status ${equality} "Done"`,
);

const aboutChange = fc.oneof(
  expressible('context.after'),
  inexpressible('context.after'),
  oneOf(['priority', 'assignee', 'status', 'labels']).chain(
    (field) => cedar`context.after.${field} ${equality} resource.${field}`,
  ),
  cedar`context.after.story_points - resource.story_points ${ordering} 2`,
);

function tree(comparison: fc.Arbitrary<string>, depth = 2): fc.Arbitrary<Condition> {
  if (depth === 0) return comparison;
  const part = tree(comparison, depth - 1);
  const parts = fc.array(part, { minLength: 2, maxLength: 3 });
  return weighted<Condition>(
    [8, comparison],
    [2, parts.map((and) => ({ and }))],
    [3, parts.map((or) => ({ or }))],
    [2, part.map((not) => ({ not }))],
    [1, fc.tuple(part, part, part).map(([test, yes, no]) => ({ if: test, then: yes, else: no }))],
  );
}

const aboutRecord = weighted([3, expressible('resource')], [1, inexpressible('resource')]);

export const conditions = {
  /** What JQL can express. */
  scope: tree(weighted([5, expressible('resource')], [1, aboutCaller])),
  /** What any action can evaluate. */
  read: tree(weighted([4, aboutRecord], [1, aboutCaller])),
  /** What only a write can evaluate, too. */
  write: tree(weighted([3, aboutRecord], [1, aboutCaller], [3, aboutInput], [2, aboutChange])),
};
