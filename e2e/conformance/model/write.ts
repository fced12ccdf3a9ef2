import { isDeepStrictEqual } from 'node:util';
import { ABSENT, DENIED, type Outcome, type World, type Write } from './call.ts';
import { fieldsOf, REQUIRED, UNSET, WRITE_GROUPS, type Changes, type Field, type Issue } from './issue.ts';
import type { Judge } from './judge.ts';
import { holdOf, match } from './match.ts';
import { comparisonsOf, conditionOf, isFor, mentionsField, mentionsRecord, type Action, type Rule } from './rule.ts';

/** A call is every action that it performs. */
function actionsOf(kind: Write['kind'], changes: Changes): Action[] {
  if (kind === 'create' || kind === 'delete') return [kind];
  const actionOf = (field: Field) => (field === 'comments' ? 'comment' : field === 'status' ? 'transition' : 'update');
  return [...new Set(fieldsOf(changes).map(actionOf))];
}

function isWritable(field: Field, rules: readonly Rule[]): boolean {
  return rules.every(
    ({ guards, writeGroups }) =>
      !guards?.includes(field) && (writeGroups?.some((group) => WRITE_GROUPS[group].includes(field)) ?? true),
  );
}

function shape(changes: Changes, rules: readonly Rule[]): Changes {
  const bounds = rules.flatMap((rule) => rule.clamp ?? []);
  const clamp = (value: unknown) => (typeof value === 'number' ? Math.min(value, ...bounds) : value);
  const kept = fieldsOf(changes).filter((field) => isWritable(field, rules));
  return Object.fromEntries(kept.map((field) => [field, clamp(changes[field])]));
}

/** Whether a value differs only in case from a literal that one of the comparisons holds it against. */
function isRespelled(field: Field, value: unknown, comparisons: readonly string[]): boolean {
  const literals = comparisons
    .filter((comparison) => mentionsField(comparison, field))
    .flatMap((comparison) => [...comparison.matchAll(/"([^"]*)"/g)].map(([, literal]) => String(literal)));
  const written = [value].flat().map(String);
  return literals.some((literal) =>
    written.some((text) => text !== literal && text.toLowerCase() === literal.toLowerCase()),
  );
}

export function write(judge: Judge, world: World, call: Write): Outcome {
  const { kind, changes } = call;
  const stored = kind === 'create' ? undefined : world.rows.find((row) => row.key === call.key);
  const matchesOf = (input: Changes) => actionsOf(kind, input).map((action) => match(judge, { world, action, input }));

  /** The rules that are true of a write, or undefined if any of its actions fails. */
  function rulesOf(input: Changes): Rule[] | undefined {
    const after: Issue = { ...(stored ?? UNSET), ...input };
    const results = matchesOf(input).map(({ test }) => test(stored ?? after, after));
    return results.every((rules) => rules !== undefined) ? results.flat() : undefined;
  }

  const comparisons = [...judge.bundle.owner, ...judge.bundle.agent]
    .filter((rule) => actionsOf(kind, changes).some((action) => isFor(action)(rule)))
    .map(conditionOf)
    .flatMap(comparisonsOf);
  if (matchesOf(changes).some(({ refused }) => refused)) return DENIED;
  if (fieldsOf(changes).some((field) => isRespelled(field, changes[field], comparisons))) return DENIED;

  // Row conditions hide a record even where `get` is refused outright. Otherwise an agent tier that forbids `get`
  // would open the hidden records to writes, against Proposition 3.
  const reading = match(judge, { world, action: 'get' });
  if (kind !== 'create' && (!stored || reading.hides(stored))) return ABSENT;
  const unreadable = kind !== 'create' && reading.refused;
  const rules = rulesOf(changes);
  if (!rules) return unreadable ? ABSENT : DENIED;

  const refusal = unreadable && comparisons.some(mentionsRecord) ? ABSENT : DENIED;
  const shaped = shape(changes, rules);
  const dropped = fieldsOf(changes).filter((field) => !(field in shaped));
  const isNeeded = (field: Field) =>
    kind === 'create'
      ? REQUIRED.create.includes(field) || comparisons.some((comparison) => mentionsField(comparison, field))
      : REQUIRED.change.includes(field);
  if (dropped.some(isNeeded) || (dropped.length > 0 && fieldsOf(shaped).length === 0)) return refusal;

  const again = rulesOf(shaped);
  if (!again || !isDeepStrictEqual(shape(shaped, again), shaped)) return refusal;
  const notApplied = fieldsOf(changes).filter((field) => shaped[field] !== changes[field]);
  const hold = holdOf([...rules, ...again]);
  return hold ? { ...hold, changes: shaped } : { is: 'written', changes: shaped, notApplied: notApplied.sort() };
}
