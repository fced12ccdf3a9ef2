// Child records that come inside a field of their parent, such as an issue's comments.
import { treeOf, type CheckedCall } from '../call/call.ts';
import type { Field, Resource } from '../connector/model.ts';
import { meetPlans, restricts, type Plan } from '../plan/plan.ts';
import { isObject, member, valueAt, withValueAt, type JsonObject } from '../shape/json.ts';
import type { View } from '../shape/view.ts';
import { presentIn, shapeRecord, type Shaper } from './shape-record.ts';
import { badUpstream } from '../wire/fault.ts';
import { clearedChanges, withVisibleChanges } from './change-entries.ts';
import type { Exchange } from './exchange.ts';
import { withMaskedSize } from './file-size.ts';
import { factsOf, idFieldsOf, planRows, refTo } from './records.ts';
import { rowOf } from './row.ts';

/** The parent's field is shaped afterwards, and rewrites the links. */
const INNER: Shaper = { link: (url) => url, embedded: () => undefined, released: () => undefined };

/** An entry among others must pass `list` as well, so that a rule for either action hides it. */
function actionsFor({ inherits, file }: Resource, many: boolean): string[] {
  return (inherits || file) && many ? ['get', 'list'] : ['get'];
}

/** Whether policy can hide an entry of this field, or a part of one. */
export function entriesAreRestricted(exchange: Exchange, { entries, path }: Field): boolean {
  if (entries?.resource === undefined) return false;
  const child = exchange.resource(entries.resource);
  return (
    // A query on a field with no path, as by WAS, names the changed field itself, and is checked against that.
    (child.changes !== undefined && path.length > 0) ||
    actionsFor(child, true).some((action) => {
      const slice = exchange.slice(action, child);
      const gate = slice.outline();
      if (gate.gate === 'deny' || gate.rows !== true) return true;
      // A query can ask only whether there are files, and they are always shaped one by one.
      return child.file ? slice.mayDefer : gate.rules.length > 0 || restricts(gate.ceiling);
    })
  );
}

interface Judging {
  readonly field: Field;
  /** The view of the record that has the entries. */
  readonly parent: View;
  readonly many: boolean;
  /** Without it, no record that a change names is looked up, and such a change is left out. */
  readonly call?: CheckedCall;
  readonly shaper?: Shaper;
}

/** Each entry as its own rules leave it, or `undefined` if they hide it. */
export async function judgeEntries(
  exchange: Exchange,
  { field, parent, many, call, shaper = INNER }: Judging,
  entries: readonly JsonObject[],
): Promise<(JsonObject | undefined)[]> {
  const child = exchange.resource(field.entries?.resource);
  const byAction: (Plan | undefined)[][] = [];
  for (const action of actionsFor(child, many)) {
    const slice = exchange.slice(action, child);
    const [facts, { rows }] = [factsOf(exchange, slice), exchange.screen(slice, new Map())];
    byAction.push(
      await planRows(
        exchange,
        slice,
        new Map(),
        entries.map((entry) => rowOf(entry, facts, rows)),
      ),
    );
  }
  const cleared = call && (await clearedChanges(exchange, call, child, entries, parent));
  const judged: (JsonObject | undefined)[] = [];
  for (const [index, entry] of entries.entries()) {
    const plans = byAction.flatMap((all) => all[index] ?? []);
    const plan = plans.length === byAction.length ? plans.reduce(meetPlans) : undefined;
    const left = plan?.gate === 'permit' ? withVisibleChanges(exchange, child, entry, parent, cleared) : undefined;
    if (!plan || !left || (child.inherits && !restricts(plan.restriction))) {
      judged.push(left);
      continue;
    }
    const view = exchange.view(child, plan.restriction);
    const shaped = shapeRecord(left, presentIn(view, left), { ...shaper, ...INNER, released: shaper.released });
    judged.push(child.file && call ? await withMaskedSize(exchange, call, child, { raw: left, view, shaped }) : shaped);
  }
  return judged;
}

/** The entries in a field's value, and whether the backend left some out. `undefined` if the value is no list of them. */
export function entriesIn(record: JsonObject, field: Field): { entries: JsonObject[]; partial: boolean } | undefined {
  const value = valueAt(record, field.path);
  const list = Array.isArray(value) ? value : valueAt(value, field.entries?.at ?? []);
  if (!Array.isArray(list) || !list.every(isObject)) return undefined;
  return { entries: list, partial: Number(member(value, field.entries?.totals[0] ?? '') ?? 0) > list.length };
}

/** The record with other entries in a field. `total` is their count, if they are all that there are. */
export function withEntries(
  record: JsonObject,
  field: Field,
  entries: JsonObject[],
  total: number | undefined,
): JsonObject {
  const value = valueAt(record, field.path);
  const { at = [], totals = [] } = field.entries ?? {};
  if (Array.isArray(value) || at.length === 0) return withValueAt(record, field.path, entries);
  const around = withValueAt(isObject(value) ? value : {}, at, entries);
  for (const key of totals) if (around[key] !== undefined) around[key] = total;
  return withValueAt(record, field.path, around);
}

/** All the entries of a field: by their own route, or else with the record. `undefined` if neither gives them all. */
export async function fetchEntries(
  exchange: Exchange,
  call: CheckedCall,
  record: JsonObject,
  field: Field,
): Promise<JsonObject[] | undefined> {
  const listed = await listEntries(exchange, call, record, field);
  if (listed) return listed;
  const { resource } = call.operation;
  const ref = refTo(idFieldsOf(exchange, resource), record);
  const [whole] = await exchange.source.getMany(call, resource, [ref], treeOf([field]));
  const found = whole && entriesIn(whole.raw, field);
  return found?.partial === false ? found.entries : undefined;
}

/** The record with only the entries of a field that the agent may see, and with counts that count those alone. */
export async function withVisibleEntries(
  exchange: Exchange,
  call: CheckedCall,
  record: JsonObject,
  context: Judging,
): Promise<JsonObject> {
  const { field } = context;
  if ((valueAt(record, field.path) ?? null) === null) return record;
  const given = entriesIn(record, field);
  if (!given) return withValueAt(record, field.path, undefined);
  // Which entries are on the backend's first page depends on the hidden ones.
  const all =
    context.many && lacksFacts(exchange, field, given.entries)
      ? await fetchByRoute(exchange, call, record, field)
      : given.partial
        ? await fetchEntries(exchange, call, record, field)
        : given.entries;
  const visible = (await judgeEntries(exchange, { ...context, call }, all ?? given.entries)).filter(
    (entry) => entry !== undefined,
  );
  if (visible.length === 0 && field.optional) return withValueAt(record, field.path, undefined);
  // The route may have the other order, and whether it was needed must not show.
  const [first] = given.entries;
  const isReversed = all !== undefined && all[0]?.['id'] !== first?.['id'] && all.at(-1)?.['id'] === first?.['id'];
  return withEntries(record, field, isReversed ? visible.reverse() : visible, all && visible.length);
}

/** Whether a rule reads a field that these entries come without, and that their own route adds. */
function lacksFacts(exchange: Exchange, field: Field, entries: readonly JsonObject[]): boolean {
  const child = exchange.resource(field.entries?.resource);
  const added = exchange.upstream.dialect.api.operations.flatMap((one) => (one.field === field && one.adds) || []);
  return actionsFor(child, true)
    .flatMap((action) => factsOf(exchange, exchange.slice(action, child)))
    .some(({ name, path }) => added.includes(name) && entries.some((entry) => valueAt(entry, path) === undefined));
}

async function fetchByRoute(
  exchange: Exchange,
  call: CheckedCall,
  record: JsonObject,
  field: Field,
): Promise<JsonObject[] | undefined> {
  const listed = await listEntries(exchange, call, record, field);
  // A dry run has no such route, and its entries are as its case gives them.
  if (listed || exchange.services.offline) return listed;
  throw badUpstream(`the entries of \`${field.name}\` could not be read by their own route`);
}

/** A field's entries by their own route. `undefined` if it has none, or if they are more than the scan limit. */
function listEntries(
  exchange: Exchange,
  call: CheckedCall,
  record: JsonObject,
  field: Field,
): Promise<JsonObject[] | undefined> {
  const { resource } = call.operation;
  const ref = refTo(idFieldsOf(exchange, resource), record);
  return exchange.source.entries(call, { resource, field, ref }, exchange.services.limits.scanRows);
}
