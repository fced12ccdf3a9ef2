// Cedar has no "for all". Where an input has several values, a rule is evaluated for each, and the answer that restricts counts.
import { isUnreadable, needsReading, readingsOf, type Reading } from '../connector/input.ts';
import type { Resource, Value } from '../connector/model.ts';
import { and, EvaluationError, or } from '../plan/predicate.ts';
import type { Condition } from '../plan/rule.ts';
import type { CompiledRule } from './compile.ts';
import type { Context } from './evaluate.ts';
import { namesUnder } from './term.ts';

/** The most combinations of values for which one rule is evaluated. */
const MAX_READINGS = 2000;

/** An argument that a rule cannot be evaluated on. The message has no value in it, and the agent is told it. */
export class UnreadableInput extends EvaluationError {}

/** A rule's condition over every value of the inputs that it reads. It grants by all of them, and restricts by any. */
export function overReadings(
  rule: CompiledRule,
  resource: Resource,
  context: Context | undefined,
  conditionIn: (context: Context | undefined) => Condition,
): Condition {
  const inputs = context && resource.inputs.size > 0 ? inputsFor(rule, resource, context.input) : undefined;
  if (!context || !inputs) return conditionIn(context);
  const each = inputs.map((input) => conditionIn({ ...context, input }));
  const acts = or(each.map((one) => one.acts));
  return {
    when: rule.denies ? acts : and(each.map((one) => one.when)),
    acts,
    fails: or(each.map((one) => one.fails)),
    ...(rule.scopes && { spellings: each.flatMap(({ when, spellings = [] }) => [when, ...spellings]) }),
  };
}

/** `context.input` for each combination of values. `undefined` if the rule can read it as the call holds it. */
function inputsFor(rule: CompiledRule, resource: Resource, given: Context['input']): Context['input'][] | undefined {
  const read = namesUnder('context.input.', rule.reads);
  let all: Context['input'][] | undefined;
  for (const [name, value] of given) {
    const type = resource.inputs.get(name);
    const isRead = read.some((path) => path.split('.')[0] === name);
    // A rule on a folder would say nothing if a file that is named beside it could lead out of it.
    const liesUnderRead = type === 'relative_path' && read.some((path) => resource.inputs.get(path) === 'path');
    if (!needsReading(type, value) || !(isRead || liesUnderRead)) continue;
    const readings = readingsOf(name, type, value).map((reading) => readable(reading, [name, ...read]));
    if (!isRead) continue;
    if (readings.length * (all?.length ?? 1) > MAX_READINGS)
      throw new UnreadableInput(`A rule reads \`${name}\`, so give fewer values in one call.`);
    all = (all ?? [given]).flatMap((input) => readings.map((reading) => new Map([...input, ...reading])));
  }
  return all;
}

/** A part that policy cannot read is left out, unless the rule reads it. */
function readable(reading: Reading, read: readonly string[]): [string, Value][] {
  return [...reading].flatMap(([path, value]): [string, Value][] => {
    if (!isUnreadable(value)) return [[path, value]];
    if (read.includes(path)) throw new UnreadableInput(`A rule reads \`${path}\`, so ${value.advice}.`);
    return [];
  });
}
