import type { Call } from '../call/call.ts';
import type { Shaped, ShapedRecord } from '../call/protocol.ts';
import type { RawResult } from '../call/source.ts';
import type { Resource } from '../connector/model.ts';
import { meetPlans, type Plan } from '../plan/plan.ts';
import { valueAfter, type Change } from '../plan/write.ts';
import { isObject, valueAt, type JsonObject } from '../shape/json.ts';
import { project, type Projector } from './project.ts';
import { presentIn } from './shape-record.ts';
import { StoreError } from '../store/store.ts';
import { BackendFault, Fault } from '../wire/fault.ts';
import { findOwners, maskedBy } from './belongs-to.ts';
import { entriesIn } from './entries.ts';
import type { Exchange } from './exchange.ts';
import { markChecked, markReleased } from './marks.ts';
import { documentOf } from './messages.ts';
import type { Inherited } from './parents.ts';
import { IDS_ONLY } from './permissions.ts';
import { factsOf, planRows } from './records.ts';
import { explainRefusal } from './refusals.ts';
import { linkFor, ResponseShaper, wanted } from './response-shaper.ts';
import { partialRowOf, titleOf } from './row.ts';
import type { Write, WritePlan } from './write-plan.ts';
import type { Planned } from './write-whole.ts';

/** A write's reply is a read: its record is shaped by the meet of the write's plan and a `get` plan, or else to its ids. */
export async function replyTo(
  exchange: Exchange,
  call: Call,
  planned: readonly Planned[],
  { status, record, items, empty }: RawResult,
  inherited: Inherited | undefined,
): Promise<Shaped> {
  const written = { status, empty, unapplied: planned.flatMap(unappliedOf) };
  if (items) {
    const { records, refused } = await replyToItems(exchange, planned, items, inherited);
    return { records, written: { ...written, refused } };
  }
  const [first] = planned;
  if (!record || !first) return { records: [], written };

  const { raw, outline } = record;
  const { resource, field, show } = call.operation;
  const records = await shapeWritten(exchange, first, raw, inherited);
  exchange.decision.record ??= titleOf(resource, raw, true);
  const ids = field && show && project(entriesIn(raw, field)?.entries[0], show, projectorFor(exchange));
  const document = outline ? documentOf(outline, records[0], call) : ids ? markReleased({ value: ids }) : undefined;
  return { records, written, document };
}

/** The records that a create of several made, and why the backend made none of the others. */
async function replyToItems(
  exchange: Exchange,
  planned: readonly Planned[],
  items: NonNullable<RawResult['items']>,
  inherited: Inherited | undefined,
): Promise<{ records: ShapedRecord[]; refused: Map<number, Fault> }> {
  const records: ShapedRecord[] = [];
  const refused = new Map<number, Fault>();
  for (const [at, one] of planned.entries()) {
    const item = items[at];
    if (item instanceof BackendFault) refused.set(at, explainRefusal(exchange, one.write.call, item));
    else if (item) records.push(...(await shapeWritten(exchange, one, item.raw, inherited)));
  }
  if (refused.size > 0) exchange.decision.note = `the backend refused the records at ${[...refused.keys()].join(', ')}`;
  return { records, refused };
}

/** The changes that were dropped or clamped. */
function unappliedOf({ write, shaped }: Planned): Change[] {
  const changed = [...shaped.dropped.map(({ name }) => name), ...shaped.clamped.map((one) => one.field)];
  const asked = write.call.changes.flatMap((change) => [
    change,
    ...(change.sideEffects ?? []).map(({ field }) => ({ ...change, field })),
  ]);
  return [...new Set(changed)].flatMap((name) => asked.filter((change) => change.field.name === name));
}

async function shapeWritten(
  exchange: Exchange,
  { write, shaped }: Planned,
  raw: JsonObject,
  inherited: Inherited | undefined,
): Promise<ShapedRecord[]> {
  const { call } = write;
  const { resource, field, show, writes } = call.operation;
  const shape = async (given: Plan | undefined): Promise<ShapedRecord[]> => {
    const [ownership] = given ? await findOwners(exchange, markChecked(call), resource, [raw]) : [];
    const plan = ownership && given;
    const view = exchange.view(resource, plan?.gate === 'permit' ? meetPlans(shaped.plan, plan).restriction : IDS_ONLY);
    const fields = (hasIdsAlone(resource, raw) ? presentIn(view, raw) : wanted(view, call)).filter(
      (one) => one.field.always || call.fields.has(one.field),
    );
    const masked = ownership ? maskedBy(ownership, raw) : raw;
    return new ResponseShaper(exchange, markChecked(call)).shape([{ raw: masked, view, fields }], inherited);
  };
  // The write is done. To report a failure of a look-up for its reply would have the agent repeat it.
  const { plan } = exchange.decision;
  const records = await planToGet(exchange, write, shaped, raw)
    .then(shape)
    .catch((error: unknown) => {
      if (!(error instanceof Fault || error instanceof StoreError)) throw error;
      exchange.decision.decided(plan ?? shaped.plan);
      return shape(undefined);
    });
  // What the backend says of the write itself, such as that a new issue did not take its transition.
  const outcome = !field && writes && show ? project(raw, show, projectorFor(exchange)) : undefined;
  return isObject(outcome) ? records.map((record) => markReleased({ ...record, ...outcome })) : records;
}

/** Such a reply is a part of a record, as an embedded one is. Any other is shaped as the whole of one. */
function hasIdsAlone({ fields }: Resource, raw: JsonObject): boolean {
  return [...fields.values()].every(
    ({ always, path }) => always || path.length === 0 || valueAt(raw, path) === undefined,
  );
}

function projectorFor(exchange: Exchange): Projector {
  return { link: (url) => linkFor(exchange, url), embedded: () => undefined };
}

/** The plan of a `get` of the record as the write left it. */
async function planToGet(
  exchange: Exchange,
  { call, reading }: Write,
  shaped: WritePlan,
  raw: JsonObject,
): Promise<Plan | undefined> {
  const facts = factsOf(exchange, reading.slice);
  const row = partialRowOf(raw, facts);
  for (const field of facts) {
    const value =
      row.get(field.name) ?? valueAfter(field, reading.row.get(field.name), call.creates ? [] : shaped.changes);
    if (value !== undefined) row.set(field.name, value);
  }
  // Such a record holds the values of its parent's fields, and nothing here has judged those.
  if (call.operation.resource.changes) return undefined;
  return (await planRows(exchange, reading.slice, reading.input, [row]))[0];
}
