// All the records of a write: those that the request names, and those that only the backend can tell of.
import { NO_FIELDS, type Call } from '../call/call.ts';
import type { Field } from '../connector/model.ts';
import type { Argument, Operation } from '../connector/operation.ts';
import { toTexts } from '../connector/spelling.ts';
import { isObject, valueAt } from '../shape/json.ts';
import type { View } from '../shape/view.ts';
import { badRequest, badUpstream, notFound, type Fault } from '../wire/fault.ts';
import { cite } from '../wire/message.ts';
import type { Exchange } from './exchange.ts';
import { passGate, type Ledger } from './gate.ts';
import { markChecked } from './marks.ts';
import { factsOf, idFieldsOf, planGets, refTo } from './records.ts';
import { judgeReferred, referredAreRestricted } from './referred.ts';
import { titleOf } from './row.ts';
import { idsOf } from './turn.ts';
import { about, MAX_RECORDS, tooManyRecords, type Member } from './write-members.ts';
import { refusalFor } from './write-plan.ts';
import { checkRows, fetchTarget, targetOf, type Fetched, type Target } from './write-target.ts';

const AT_ONCE = 8;

export interface Targets {
  readonly all: readonly Target[];
  /** Why the call cannot be done as it is. It is told only to an agent that policy would let make the call. */
  readonly obstacle?: Fault | undefined;
  /** The write would also act on a record that is hidden from the agent. */
  readonly reachesHidden?: boolean | undefined;
}

/** Looks every record up. It throws if one is out of reach, and for a hidden one before any that is only denied. */
export async function lookUpTargets(exchange: Exchange, call: Call, given: readonly Member[]): Promise<Targets> {
  const { through, field } = call.operation;
  const members = through ? await membersThrough(exchange, call, through, given) : given;
  const cascade = cascadeOf(exchange, call);
  const fetched = await fetchAll(exchange, members, cascade ? [cascade.field] : []);

  const all: Target[] = [];
  try {
    for (const one of fetched) {
      const target = about(one.member, () => targetOf(exchange, one, cascade !== undefined));
      // What leads to these records is kept in this field of each, and is hidden with it.
      if (through && field && target.view && !shows(target.view, field)) throw exchange.hidden();
      if (!all.some((other) => isRepeat(other, target))) all.push(target);
    }
    for (const target of all) about(target.member, () => checkRows(exchange, target));
    const [first] = all;
    return cascade && first ? await withDependents(exchange, first, cascade, all) : { all };
  } catch (thrown) {
    if (fetched.length === 1 && !cascade) throw thrown;
    return failUnlessHidden(exchange, all, thrown);
  }
}

/** The counters may yet hide a record, and then a failure must not show that it exists. */
export function failUnlessHidden(exchange: Exchange, targets: readonly Target[], thrown: unknown): Promise<never> {
  return passGate<never>(exchange, { acting: [], consulted: targets.map(({ write }) => write.reading) }, (ledger) => {
    checkVisible(exchange, targets, ledger);
    throw thrown;
  });
}

/** Throws 404 for the first record that is hidden, now that the counters are known. */
export function checkVisible(exchange: Exchange, targets: readonly Target[], ledger: Ledger): void {
  for (const { member, write } of targets)
    about(member, () => refusalFor(exchange, write, ledger.admit(write.reading), true));
}

/** A list can name one record twice, as by its key and by its id. */
function isRepeat(a: Target, b: Target): boolean {
  const ids = ({ write, record }: Target): string => JSON.stringify(record && idsOf(write.call, record.raw));
  return a.member.kind === 'listed' && b.member.kind === 'listed' && ids(a) === ids(b);
}

function shows(view: View | undefined, { name }: Field): boolean {
  return view?.has(name) === true && !view.get(name)?.mask;
}

async function fetchAll(exchange: Exchange, members: readonly Member[], also: readonly Field[]): Promise<Fetched[]> {
  if (members[0] && members.length === 1) return [await fetchTarget(exchange, members[0], also)];
  const fetched: Fetched[] = [];
  for (let at = 0; at < members.length; at += AT_ONCE) {
    const some = members.slice(at, at + AT_ONCE).map((member) => fetchTarget(exchange, member, also));
    // No request is left running when the call ends.
    await Promise.allSettled(some);
    fetched.push(...(await Promise.all(some)));
  }
  return fetched;
}

/** The records that something else names, as a link names its two ends. */
async function membersThrough(
  exchange: Exchange,
  call: Call,
  { lookUp, ids }: NonNullable<Operation['through']>,
  given: readonly Member[],
): Promise<Member[]> {
  const found = await exchange.source.lookUp(markChecked(call), lookUp, NO_FIELDS);
  if (!found) throw notFound('the backend has no such record');
  const { field } = call.operation;
  if (field && referredAreRestricted(exchange, field)) {
    const [shown] = await judgeReferred(exchange, markChecked(call), field, [found.raw]);
    if (!shown) throw exchange.hidden();
  }
  return given.flatMap((member) =>
    ids.map((path) => {
      const [id] = toTexts(valueAt(found.raw, path));
      if (id === undefined) throw badUpstream(`the backend sent no \`${path.join('.')}\``);
      return { ...member, id };
    }),
  );
}

interface Cascade {
  readonly argument: Argument;
  readonly field: Field;
  readonly asked: boolean;
}

/** Without the argument the backend refuses a record that has dependents. That tells of nothing if none can be hidden. */
function cascadeOf(exchange: Exchange, { operation, arguments: given }: Call): Cascade | undefined {
  const argument = operation.arguments.find(({ cascades }) => cascades);
  if (!argument?.cascades) return undefined;
  const asked = given[argument.key] === true;
  const canHide = factsOf(exchange, exchange.slice('get', operation.resource)).length > 0;
  return asked || canHide ? { argument, field: argument.cascades, asked } : undefined;
}

/** Adds the records that go with the first, as subtasks go with a deleted issue. */
async function withDependents(
  exchange: Exchange,
  first: Target,
  { argument, field, asked }: Cascade,
  all: readonly Target[],
): Promise<Targets> {
  const { operation, input } = first.write.call;
  const { resource } = operation;
  const embedded = [valueAt(first.record?.raw, field.path) ?? []].flat().filter(isObject);
  if (embedded.length === 0) return { all };
  if (!shows(first.view, field)) return { all, reachesHidden: true };
  if (all.length + embedded.length > MAX_RECORDS) return { all, obstacle: tooManyRecords() };

  const idField = idFieldsOf(exchange, resource).slice(0, 1);
  const members = embedded.map((raw): Member => {
    const [id] = Object.values(refTo(idField, raw));
    if (id === undefined) throw badUpstream(`the backend sent a record with no id in \`${field.name}\``);
    return { ...first.member, kind: 'listed', id, name: cite(titleOf(resource, raw, true) ?? id) };
  });
  const fetched = await fetchAll(exchange, members, []);
  const plans = await planGets(
    exchange,
    resource,
    input,
    fetched.map(({ record }) => record),
  );
  const visible = fetched.filter((_, at) => plans[at] !== undefined);
  if (visible.length > 0 && !asked) {
    return {
      all,
      obstacle: badRequest(`the record has \`${field.name}\`, so the call needs \`${argument.name}=true\``),
    };
  }
  const dependents = visible.map((one) => about(one.member, () => targetOf(exchange, one)));
  for (const target of dependents) about(target.member, () => checkRows(exchange, target));
  return { all: [...all, ...dependents], reachesHidden: visible.length < fetched.length };
}
