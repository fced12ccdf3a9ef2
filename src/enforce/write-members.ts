// A write acts on one record or on several. Each is a member of it, and is judged as a write of its own.
import type { Call } from '../call/call.ts';
import type { Field } from '../connector/model.ts';
import { toTexts } from '../connector/spelling.ts';
import type { Admission } from '../plan/plan.ts';
import { readChangeValue, type Change } from '../plan/write.ts';
import type { Slice } from '../policy/slice.ts';
import { badRequest, Fault, type FaultCode } from '../wire/fault.ts';
import { cite } from '../wire/message.ts';
import type { Exchange } from './exchange.ts';
import { refusePlaceholders } from './placeholders.ts';
import { distinct } from './row.ts';
import { actionsOf, addedEntries, inputFor } from './write-plan.ts';

/** The most records that one write acts on. Each costs a look-up and a turn. */
export const MAX_RECORDS = 100;
/** Each can be judged by itself, so their number bounds the work. */
const MAX_ENTRIES = 1000;
/** The refusals that are about one member. */
const OWN_FAULTS: readonly FaultCode[] = ['not_found', 'denied', 'bad_request'];

export interface Member {
  /**
   * - `own`: the record that the route names, or that a create makes.
   * - `item`: one of several that a create makes.
   * - `listed`: one of several that all get the call's changes.
   * - `other`: one that some changes name as theirs, such as the far end of a link.
   */
  readonly kind: 'own' | 'item' | 'listed' | 'other';
  /** The call as it acts on this record. */
  readonly call: Call;
  /** The id by which it is fetched, where the operation's own look-up does not do that. */
  readonly id?: string | undefined;
  /** How a refusal names it. Only the agent's own words, or a record that it may see, are fit for that. */
  readonly name?: string | undefined;
  /** One for each action that is performed on it, with the gate of each before the record is known. */
  readonly slices: readonly Slice[];
  readonly screened: readonly Admission[];
}

type Unscreened = Omit<Member, 'slices' | 'screened'>;

/** The members that the request itself tells of. It throws if no record could make one of them permitted. */
export function screenMembers(exchange: Exchange, call: Call): Member[] {
  const members = membersOf(call);
  if (members.length > MAX_RECORDS) throw tooManyRecords();
  const { resource } = call.operation;
  exchange.decision.actions = distinct(...members.map((member) => actionsOf(member.call)));
  if (exchange.decision.actions.length === 0) throw badRequest('the request changes nothing');
  checkSize(call);
  // To say which of several records a refusal is about would tell an agent that may get none which of them exist.
  const nameless = members.length === 1 || exchange.screen(exchange.slice('get', resource), call.input).gate === 'deny';
  return members.map((given) => {
    const member = nameless && given.kind !== 'item' ? { ...given, name: undefined } : given;
    return about(member, () => screen(exchange, member));
  });
}

export function tooManyRecords(): Fault {
  return badRequest(`a write acts on at most ${MAX_RECORDS} records`);
}

/** Runs a step for one member. A refusal then says which. */
export function about<T>(member: Pick<Member, 'name'>, step: () => T): T {
  try {
    return step();
  } catch (thrown) {
    throw naming(member, thrown);
  }
}

export function naming({ name }: Pick<Member, 'name'>, thrown: unknown): unknown {
  if (name === undefined || !(thrown instanceof Fault) || !OWN_FAULTS.includes(thrown.code)) return thrown;
  const message = `${thrown.message.replace(/\.?$/, '.')} This is about ${name}. Nothing was written.`;
  return new Fault(thrown.code, message, { why: thrown.why });
}

function membersOf(call: Call): Unscreened[] {
  const { operation, items } = call;
  const all = items?.flat() ?? call.changes;
  const own = (changes: readonly Change[]): Call =>
    changes === call.changes && changes.every(isOwn) ? call : { ...call, changes: changes.filter(isOwn) };
  const shared = own(call.changes);
  const listing = operation.arguments.filter(({ role }) => role === 'ids');
  const listed = listing.flatMap(({ key }) => toTexts(call.arguments[key]));

  let first: Unscreened[] = [];
  if (items) {
    const list = operation.each?.at ?? '';
    first = items.map((changes, at) => ({ kind: 'item', call: own(changes), name: `\`${list}[${at}]\`` }));
  } else if (listing.length > 0) {
    if (listed.length === 0) throw badRequest(`\`${listing[0]?.name}\` is required`);
    first = listed.map((id) => ({ kind: 'listed', call: shared, id, name: cite(id) }));
  } else if (operation.through) first = [{ kind: 'listed', call: shared }];
  else if (shared === call || shared.changes.length > 0 || call.creates) first = [{ kind: 'own', call: shared }];

  // The operation's action is performed on its own records. Another record undergoes only the actions of its changes.
  const beside = first.length > 0 ? { ...operation, action: undefined } : operation;
  const others = distinct(all.flatMap(({ on }) => on ?? [])).map((id): Unscreened => {
    const changes = all.filter(({ on }) => on === id);
    return { kind: 'other', call: { ...call, operation: beside, creates: false, changes }, id, name: cite(id) };
  });
  return [...first, ...others];
}

function isOwn({ on }: Change): boolean {
  return on === undefined;
}

function screen(exchange: Exchange, member: Unscreened): Member {
  const { call } = member;
  checkChanges(call);
  refusePlaceholders(call);
  const slices = actionsOf(call).map((action) => exchange.slice(action, call.operation.resource));
  // A value that is still to be resolved is not yet an argument that policy can read.
  const unresolved = call.changes
    .filter((change) => readChangeValue(change) === undefined)
    .map(({ field }) => field.name);
  const input = inputFor(call, call.changes);
  const screened = slices.map((slice) => exchange.admitted(slice, exchange.screen(slice, input, unresolved)));
  return { ...member, slices, screened };
}

function checkSize({ items, changes }: Call): void {
  let entries = 0;
  for (const change of items?.flat() ?? changes)
    if (change.field.type !== 'set') entries += addedEntries(change).length || 1;
  if (entries > MAX_ENTRIES) throw badRequest(`a write has at most ${MAX_ENTRIES} changes`);
}

function checkChanges({ changes }: Call): void {
  const set = new Set<Field>();
  for (const change of changes) {
    const { field, operation } = change;
    const name = `\`${encodeURIComponent(field.path.at(-1) ?? field.name)}\``;
    if (!field.write) throw badRequest(`${name} cannot be written`);
    if (!field.write.keys && readChangeValue(change) === undefined)
      throw badRequest(`the value of ${name} is not a ${field.type}`);
    if (operation !== 'set') continue;
    if (set.has(field)) throw badRequest(`${name} is set twice`);
    set.add(field);
  }
}
