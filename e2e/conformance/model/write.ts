import { isDeepStrictEqual } from 'node:util';
import { ABSENT, DENIED, type Outcome, type Principal, type World, type Write } from './call.ts';
import { fieldsOf, REQUIRED, UNSET, WRITE_CLEARANCES, WRITE_GROUPS, WRITE_SENSITIVITY } from './issue.ts';
import type { Changes, Field, Issue } from './issue.ts';
import type { Judge } from './judge.ts';
import { bearingOn, holdOf, match } from './match.ts';
import { comparisonsOf, conditionOf, defers, mentionsField, mentionsRecord, type Action, type Rule } from './rule.ts';

/** A call is every action that it performs. */
function actionsOf(kind: Write['kind'], changes: Changes): Action[] {
  if (kind === 'create' || kind === 'delete') return [kind];
  const actionOf = (field: Field) => (field === 'comments' ? 'comment' : field === 'status' ? 'transition' : 'update');
  return [...new Set(fieldsOf(changes).map(actionOf))];
}

function isWritable(field: Field, rules: readonly Rule[], { writeClearance = 'medium' }: Principal): boolean {
  const cleared =
    WRITE_CLEARANCES.indexOf(WRITE_SENSITIVITY[field] ?? 'low') <= WRITE_CLEARANCES.indexOf(writeClearance);
  return (
    cleared &&
    rules.every(
      ({ guards, writeGroups }) =>
        !guards?.includes(field) && (writeGroups?.some((group) => WRITE_GROUPS[group].includes(field)) ?? true),
    )
  );
}

function shape(changes: Changes, rules: readonly Rule[], principal: Principal): Changes {
  const bounds = rules.flatMap((rule) => rule.clamp ?? []);
  const clamp = (value: unknown) => (typeof value === 'number' ? Math.min(value, ...bounds) : value);
  const kept = fieldsOf(changes).filter((field) => isWritable(field, rules, principal));
  return Object.fromEntries(kept.map((field) => [field, clamp(changes[field])]));
}

/** Whether a value differs only in case from a literal that one of the comparisons holds it against. */
function isRespelled(field: Field, value: unknown, comparisons: readonly string[]): boolean {
  const literals = comparisons
    .filter((comparison) => mentionsField(comparison, field))
    .flatMap((comparison) => [...comparison.matchAll(/"([^"]*)"/g)].map(([, literal]) => String(literal)));
  const fits = (text: string, literal: string, flags: string) =>
    new RegExp(`^${literal.replaceAll('*', '.*')}$`, flags).test(text);
  const written = [value].flat().map(String);
  return literals.some((literal) => written.some((text) => fits(text, literal, 'i') && !fits(text, literal, '')));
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

  // A transition arrives as an id, and only a look-up tells which status it leads to.
  const pending = kind === 'transition' ? /\binput has status\b/ : undefined;
  if (actionsOf(kind, changes).some((action) => match(judge, { world, action, input: changes }, pending).refused)) {
    return DENIED;
  }

  const comparisonsIn = (some: readonly Rule[]) => some.map(conditionOf).flatMap(comparisonsOf);
  const bearing = actionsOf(kind, changes).flatMap((action) => bearingOn(judge, world, action));
  const comparisons = comparisonsIn(bearing);
  const missing = kind !== 'create' && !stored;
  // Where neither a rule nor an approver reads the record, it is the backend that finds it missing.
  const looksUp =
    bearing.some(defers) || comparisonsIn([...bearing, ...bearingOn(judge, world, 'get')]).some(mentionsRecord);
  if (missing && looksUp) return ABSENT;

  // Row conditions hide a record even where `get` is refused outright. Otherwise an agent tier that forbids `get`
  // would open the hidden records to writes, against Proposition 3.
  const reading = match(judge, { world, action: 'get' });
  if (stored && reading.hides(stored)) return ABSENT;
  const unreadable = kind !== 'create' && reading.refused;
  const refusal = unreadable && comparisons.some(mentionsRecord) ? ABSENT : DENIED;
  const rules = rulesOf(changes);
  if (!rules) return refusal;

  // On a create the record is the arguments, so `resource` reads what is written too.
  const ofWritten = kind === 'create' ? comparisons : comparisons.map((text) => text.replaceAll('resource.', ''));
  const isRead = (field: Field) => ofWritten.some((comparison) => mentionsField(comparison, field));
  if (fieldsOf(changes).some((field) => isRead(field) && isRespelled(field, changes[field], comparisons)))
    return refusal;

  const shaped = shape(changes, rules, world.principal);
  const dropped = fieldsOf(changes).filter((field) => !(field in shaped));
  const isNeeded = (field: Field) => REQUIRED.includes(field) || (kind === 'create' && isRead(field));
  if (dropped.some(isNeeded) || (dropped.length > 0 && fieldsOf(shaped).length === 0)) return refusal;

  const again = rulesOf(shaped);
  if (!again || !isDeepStrictEqual(shape(shaped, again, world.principal), shaped)) return refusal;
  if (missing) return ABSENT;
  const notApplied = fieldsOf(changes).filter((field) => shaped[field] !== changes[field]);
  const hold = holdOf([...rules, ...again]);
  return hold ? { ...hold, changes: shaped } : { is: 'written', changes: shaped, notApplied: notApplied.sort() };
}
