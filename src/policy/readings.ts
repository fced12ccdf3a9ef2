// Cedar has no "for all". Where an input has several values, a rule is evaluated for each, and the answer that restricts counts.
import { isUnreadable, needsReading, readingsOf, type InputSource, type Reading } from '../connector/input.ts';
import type { Resource, Value } from '../connector/model.ts';
import { quoted } from '../connector/problem.ts';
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
  const inputs = context && resource.inputs.size > 0 ? inputsFor(rule, resource, context) : undefined;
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
function inputsFor(rule: CompiledRule, resource: Resource, context: Context): Context['input'][] | undefined {
  const { input: given, sources = [] } = context;
  const read = namesUnder('context.input.', rule.reads);
  let all: Context['input'][] | undefined;
  for (const [name, value] of given) {
    const type = resource.inputs.get(name);
    const isRead = read.some((path) => path.split('.')[0] === name);
    // A rule on a folder would say nothing if a file that is named beside it could lead out of it.
    const folder = type === 'relative_path' ? read.find((path) => resource.inputs.get(path) === 'path') : undefined;
    if (!needsReading(type, value) || !(isRead || folder)) continue;
    const each = readingsOf(name, type, value);
    const [unread] = unreadParts(each, [name, ...read]);
    if (unread) {
      const what = isRead ? `\`${unread.path}\`` : `\`${folder}\`, and a file must stay under it`;
      const blamed = sources.filter(
        ({ input, text }) => input === name && unreadParts(readingsOf(name, type, text), [name, ...read]).length > 0,
      );
      throw new UnreadableInput(`A rule reads ${what}, so ${unread.advice}.${nameArguments(blamed)}`);
    }
    if (!isRead) continue;
    const readings = each.map(readableParts);
    if (readings.length * (all?.length ?? 1) > MAX_READINGS)
      throw new UnreadableInput(`A rule reads \`${name}\`, so give fewer values in one call.`);
    all = (all ?? [given]).flatMap((input) => readings.map((reading) => new Map([...input, ...reading])));
  }
  return all;
}

/** The parts that a rule reads, and that have no normal form. */
function unreadParts(readings: readonly Reading[], read: readonly string[]): { path: string; advice: string }[] {
  return readings
    .flatMap((reading) => [...reading])
    .flatMap(([path, value]) => (isUnreadable(value) && read.includes(path) ? [{ path, ...value }] : []));
}

function readableParts(reading: Reading): [string, Value][] {
  return [...reading].flatMap(([path, value]): [string, Value][] => (isUnreadable(value) ? [] : [[path, value]]));
}

function nameArguments(sources: readonly InputSource[]): string {
  const names = [...new Set(sources.map(({ argument }) => argument))];
  if (names.length === 0) return '';
  const isEmpty = sources.every(({ text }) => text === '');
  const note = isEmpty ? ' If it is empty or left out, the server chooses.' : '';
  return ` This is about the argument${names.length > 1 ? 's' : ''} ${quoted(names)}.${note}`;
}
