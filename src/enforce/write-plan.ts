import type { Call } from '../call/call.ts';
import { hasNormalForm } from '../connector/input.ts';
import type { Field } from '../connector/model.ts';
import { denied, notFound } from '../wire/fault.ts';
import { UNRESTRICTED } from '../plan/restriction.ts';
import { meetPlans, type Admission, type Denial, type Plan } from '../plan/plan.ts';
import { AFTER, decide } from '../plan/predicate.ts';
import { inputOf, shapeWrite, valueAfter, withRemark, type Change, type ShapedWrite } from '../plan/write.ts';
import type { Slice } from '../policy/slice.ts';
import { type Exchange, type Input, type Refusal } from './exchange.ts';
import type { Ledger } from './gate.ts';
import type { RowSubject } from './history.ts';
import { reasonFor } from './refusals.ts';
import { distinct, rulesAgainst } from './row.ts';

/** A write with its rules found and its record read. */
export interface Write {
  readonly call: Call;
  /** One for each action that it performs. */
  readonly slices: readonly Slice[];
  /** The `get` of the same record, which says what the agent may know of it. */
  readonly reading: RowSubject;
  /** The fields of the record that the write's own rules and counters read. */
  readonly reads: readonly Field[];
}

export interface WritePlan extends ShapedWrite {
  readonly plan: Plan;
}

/** A call is every action that it performs, whatever its route. */
export function actionsOf({ operation: { action, ownAction }, changes, creates }: Call): string[] {
  const performed = changes
    .flatMap(withRemark)
    .flatMap(({ field: { write } }) => (write?.beyondUpdate ? ['update', write.action] : (write?.action ?? 'update')))
    .filter((one) => !creates || one !== 'update');
  // A route that only sets fields performs their actions: closing an issue is a `transition`, and no `update`.
  const own = action === undefined || (action === 'update' && !ownAction && changes.length > 0) ? [] : [action];
  return distinct(own, performed);
}

/** The entries that a change adds, one change each. A list of comments in one argument is as many comments. */
export function addedEntries(change: Change): Change[] {
  const { field, operation, wire } = change;
  const adds = operation === 'add' || (field.write?.action === 'comment' && Array.isArray(wire));
  if (!adds || field.type === 'set') return [];
  return Array.isArray(wire) ? wire.map((entry) => ({ ...change, wire: entry })) : [change];
}

export function inputFor(call: Call, changes: readonly Change[]): Input {
  const input = new Map(call.input);
  const { inputs } = call.operation.resource;
  for (const [name, value] of inputOf(changes)) if (!hasNormalForm(inputs.get(name))) input.set(name, value);
  return input;
}

/** Each action of a write that makes these changes. For a create, the record is the arguments. */
export function subjectsOf({ call, slices, reading, reads }: Write, changes: readonly Change[]): RowSubject[] {
  const row = new Map(reading.row);
  for (const field of reads) {
    const before = call.creates ? (call.fixed.get(field.name) ?? field.unset) : row.get(field.name);
    const after = valueAfter(field, before, changes);
    if (after !== undefined) row.set(AFTER + field.name, after);
    if (after !== undefined && call.creates) row.set(field.name, after);
  }
  const input = inputFor(call, changes);
  return slices.map((slice) => ({ slice, input, row }));
}

/**
 * Throws 404 for a record that a row condition hides from `get`. Otherwise it gives the fault for a denial that
 * depends on the record: 404 too if the agent may not get any record, since 403 would show that this one exists.
 */
export function refusalFor(exchange: Exchange, write: Write, getting: Admission | Denial, final: boolean): Refusal {
  const { call, reading, reads } = write;
  if (call.creates) return denied;
  const unreadable = getting.gate === 'deny';
  const visible = decide(getting.rows, reading.row);
  if (visible === true || (visible === undefined && !final)) {
    if (unreadable && reads.length > 0) return notFound;
    // A cause could tell of the record, so it waits until that is known to be visible.
    return visible ? denied : (why) => denied(why);
  }
  exchange.decision.rows = getting.rows;
  const matches = unreadable ? getting.matches : rulesAgainst(getting, reading.row);
  throw exchange.hidden(matches);
}

/** Plans a write, shapes it, and plans the shaped write again if that changed it. It throws a denial. */
export function planWrite(exchange: Exchange, write: Write, changes: readonly Change[], ledger: Ledger): WritePlan {
  const refusal = refusalFor(exchange, write, ledger.admit(write.reading), true);
  const planFor = (given: readonly Change[]): Plan =>
    subjectsOf(write, given)
      .map((subject) => planSubject(exchange, subject, ledger, refusal))
      .reduce(meetPlans);
  const shape = (given: readonly Change[], { restriction, matches }: Plan): ShapedWrite => {
    const shaped = shapeWrite(given, restriction);
    if (!('denied' in shaped)) return shaped;
    throw exchange.denial({ why: shaped.denied, cause: sentence(shaped.denied), matches }, refusal);
  };

  const first = planFor(changes);
  const shaped = shape(changes, first);
  if (shaped.dropped.length + shaped.clamped.length === 0) return { ...shaped, plan: first };

  // If a create drops a field that a rule reads, the backend fills in a default that policy has not seen.
  const defaulted = write.call.creates && shaped.dropped.find((field) => isRead(write.slices, true, field));
  if (defaulted) {
    const why = `policy reads \`${defaulted.name}\`, and drops it`;
    throw exchange.denial({ why, cause: `You may not write \`${defaulted.name}\`.`, matches: first.matches });
  }
  const plan = meetPlans(first, planFor(shaped.changes));
  const again = shape(shaped.changes, plan);
  if (again.dropped.length + again.clamped.length > 0) {
    throw exchange.denial({ why: 'the shaped write would be shaped again', matches: plan.matches }, refusal);
  }
  return { ...shaped, plan };
}

/**
 * Counts a planned write, effect by effect: five comments in one edit are five, and each is judged with those before it
 * counted. `entries` are judged by the rules of their own resource, which can refuse or hold the call.
 */
export function planEffects(
  exchange: Exchange,
  write: Write,
  planned: WritePlan,
  entries: readonly RowSubject[],
  ledger: Ledger,
): WritePlan {
  // With no counter, and no rule on an entry, there is nothing to count or to judge.
  if (entries.length === 0 && exchange.counters.length === 0) return planned;
  const { call } = write;
  const added = call.operation.messages ? [] : planned.changes.flatMap(addedEntries);
  // The first entry of each action is counted with the call itself.
  const seen = new Set<string | undefined>();
  const further = added.filter(({ field }) => seen.size === seen.add(field.write?.action).size);
  const refusal =
    further.length + entries.length > 0 ? refusalFor(exchange, write, ledger.admit(write.reading), true) : denied;
  let { plan } = planned;
  const join = ({ gate, restriction: { approverGroups }, matches }: Plan): void => {
    plan = meetPlans(plan, { gate, restriction: { ...UNRESTRICTED, approverGroups }, matches });
  };
  for (const entry of entries) {
    const own = planSubject(exchange, entry, ledger, refusal);
    const { guarded, writable, clamps } = own.restriction;
    // An entry goes upstream whole, so a guard or a clamp on one of its own fields could not act.
    if (guarded.size + clamps.size > 0 || writable) {
      const { name } = entry.slice.resource;
      const cause = `Rules limit the fields of a \`${name}\`, so write it by its own route.`;
      throw exchange.denial({ why: `a \`${name}\` cannot be shaped here`, cause, matches: own.matches }, refusal);
    }
    join(own);
  }

  const actions = actionsOf({ ...call, changes: planned.changes });
  const subjects = subjectsOf(write, planned.changes).filter(({ slice }) => actions.includes(slice.action));
  const input = inputFor(
    call,
    planned.changes.filter((change) => !further.includes(change)),
  );
  ledger.count(further.length === 0 ? subjects : subjects.map((subject) => ({ ...subject, input })));
  for (const change of further) {
    const { field } = change;
    const subject = subjects.find(({ slice }) => slice.action === field.write?.action) ?? subjects[0];
    if (!subject) continue;
    const own = subject.slice.readsHistory ? planSubject(exchange, subject, ledger, refusal) : undefined;
    if (own && 'denied' in shapeWrite([change], own.restriction)) {
      throw exchange.denial(
        { why: `a further entry of \`${field.name}\` may not be written`, matches: own.matches },
        refusal,
      );
    }
    if (own) join(own);
    ledger.count([{ ...subject, input: inputOf([change]) }]);
  }
  return { ...planned, plan };
}

function planSubject(exchange: Exchange, subject: RowSubject, ledger: Ledger, refusal: Refusal): Plan {
  const { slice, row } = subject;
  const gate = ledger.admit(subject);
  if (gate.gate === 'deny') throw exchange.denial(reasonFor(gate, slice), refusal);
  const plan = slice.planRecord(gate, row);
  if (plan) return plan;
  exchange.decision.rows = gate.rows;
  const why = `the record does not pass the rules for \`${slice.action}\``;
  throw exchange.denial({ why, matches: rulesAgainst(gate, row) }, refusal);
}

/** Whether a rule reads the value that a write gives to a field. */
export function isRead(slices: readonly Slice[], creates: boolean | undefined, field: Field): boolean {
  return slices.some(
    ({ stored, after, inputs }) =>
      after.includes(field) || inputs.includes(field.name) || (creates && stored.includes(field)),
  );
}

function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}
