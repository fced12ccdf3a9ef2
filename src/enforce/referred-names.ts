// A query that names a project, a version or a sprint is an error unless the agent can find one of that name.
import { treeOf, type CheckedCall } from '../call/call.ts';
import type { NamedValue } from '../call/query.ts';
import type { Field, Resource } from '../connector/model.ts';
import { isObject, valueAt, type JsonObject } from '../shape/json.ts';
import { recordsOf } from '../wire/message.ts';
import { lackedGrant, Owners } from './belongs-to.ts';
import { listOf, namesOf, noSuchValue, textOf } from './choices.ts';
import type { Exchange } from './exchange.ts';
import { staticPermissions } from './permissions.ts';
import { idFieldsOf, refTo } from './records.ts';
import { byId, referredAreRestricted } from './referred.ts';
import { AS_IT_IS, presentIn, shapeRecord } from './shape-record.ts';
import { listVisible, MAX_HOLDERS, type Visible } from './visible-records.ts';

/** What the list's own query can tell of a value. */
export interface Evidence {
  /** The visible rows that it gave first. There are none to go by on a later page, whose query has passed before. */
  readonly rows: readonly JsonObject[] | undefined;
  isOnVisibleRow(value: NamedValue): Promise<boolean>;
  exists(value: NamedValue): Promise<boolean>;
}

/**
 * Throws the same 400 for a value that is hidden as for one that is missing. The cheapest proof is tried first.
 * `project != X` and `project IN (ENG, X)` pass, as they have a true answer if X is only hidden.
 */
export async function checkReferredNames(
  exchange: Exchange,
  call: CheckedCall,
  values: readonly NamedValue[],
  { rows, isOnVisibleRow, exists }: Evidence,
): Promise<void> {
  const listed = new Map<Field, string[]>();
  const known = new Set<Field>();
  const unknown = new Map<Field, NamedValue>();
  for (const value of values) {
    const [field, text] = [value.chosen?.field, textOf(value)];
    if (!field?.refersTo || listOf(exchange, value)) continue;
    if (referredAreRestricted(exchange, field)) {
      if (await isReferredVisible(exchange, call, field, text)) continue;
      throw noSuchValue(exchange, value);
    }
    if (value.chosen?.excluded || known.has(field)) continue;
    if (!rows || !canListReferred(exchange, field) || isScanned(exchange, call, field)) continue;
    const isHeld = (row: JsonObject): boolean =>
      [valueAt(row, field.path)].flat().some((one) => one !== row && isObject(one) && namesOf(one).includes(text));
    if (rows.some(isHeld) || listed.get(field)?.includes(text) || (await isOnVisibleRow(value))) {
      known.add(field);
      continue;
    }
    if (!listed.has(field) && (await exists(value))) listed.set(field, await referredNames(exchange, call, field));
    if (listed.get(field)?.includes(text)) known.add(field);
    else if (!unknown.has(field)) unknown.set(field, value);
  }
  for (const [field, value] of unknown) if (!known.has(field)) throw noSuchValue(exchange, value);
}

/** Whether a visible row has a value would test a guess at what a pattern masks in that field. */
function isScanned(exchange: Exchange, { operation }: CheckedCall, { name }: Field): boolean {
  return staticPermissions(exchange.slice('list', operation.resource))?.strictest.patterns.has(name) === true;
}

/** Whether the agent's grants let it list the records that a field refers to. If not, no rows is the true answer. */
function canListReferred(exchange: Exchange, { refersTo }: Field): boolean {
  const resource = exchange.upstream.connector.resources.get(refersTo?.resource ?? '');
  if (!resource || !refersTo) return false;
  if (refersTo.field === undefined) return lackedGrant(exchange, byId(resource)) === undefined;
  const isInReply = (resource.fields.get(refersTo.field)?.path.length ?? 0) > 0;
  return isInReply && lackedGrant(exchange, byId(resource, [refersTo.field])) === undefined;
}

/** Whether the agent may get the record with this id, of those that a field refers to. */
async function isReferredVisible(
  exchange: Exchange,
  call: CheckedCall,
  { refersTo }: Field,
  id: string,
): Promise<boolean> {
  const [ownership] = await new Owners(exchange, call).of(byId(exchange.resource(refersTo?.resource)), [{ id }]);
  return ownership !== undefined;
}

/** The names and ids by which the agent knows the records that a field refers to, in lower case. */
async function referredNames(exchange: Exchange, call: CheckedCall, { refersTo }: Field): Promise<string[]> {
  const resource = exchange.resource(refersTo?.resource);
  const visible = await listVisible(exchange, call, resource);
  const member = resource.fields.get(refersTo?.field ?? '');
  const items = member ? await membersOf(exchange, call, resource, member, visible) : visible.map(shown);
  return items.flatMap(namesOf);
}

/** A list of projects comes without their versions and components, so each project is fetched. */
async function membersOf(
  exchange: Exchange,
  call: CheckedCall,
  resource: Resource,
  member: Field,
  visible: readonly Visible[],
): Promise<JsonObject[]> {
  const holders = visible.slice(0, MAX_HOLDERS);
  const refs = holders.map(({ raw }) => refTo(idFieldsOf(exchange, resource), raw));
  const found = await exchange.source.getMany(call, resource, refs, treeOf([member]));
  return holders.flatMap(({ view }, at) => {
    const members = valueAt(shown({ raw: found[at]?.raw ?? {}, view }), member.path);
    return Array.isArray(members) ? recordsOf(members) : [];
  });
}

function shown({ raw, view }: Visible): JsonObject {
  return shapeRecord(raw, presentIn(view, raw), AS_IT_IS);
}
