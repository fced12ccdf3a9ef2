import type { CheckedCall } from '../call/call.ts';
import type { BelongsTo, Field, Resource } from '../connector/model.ts';
import { toTexts } from '../connector/spelling.ts';
import { isObject, member, valueAt, withValueAt, type Json, type JsonObject } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import type { Pattern } from '../shape/patterns.ts';
import { PLACEHOLDER, type View } from '../shape/view.ts';
import { Owners } from './belongs-to.ts';
import { copiedMasks } from './copied-masks.ts';
import type { Exchange } from './exchange.ts';
import { People } from './people.ts';
import { byId, referredAreRestricted } from './referred.ts';

type Cleared = ReadonlyMap<Json, readonly Pattern[]>;

/**
 * A record that tells of changes to its parent, with only those that the agent may see. A change to a hidden or
 * undeclared field is left out, and one to a masked field is masked. One that names another record is left out unless
 * it is among `cleared`. `undefined` if no change is left.
 */
export function withVisibleChanges(
  exchange: Exchange,
  resource: Resource,
  record: JsonObject,
  parent: View | undefined,
  cleared?: Cleared,
): JsonObject | undefined {
  const { changes } = resource;
  if (!changes) return record;
  const people = new People(exchange, { resource: exchange.resource(resource.parent), parents: [], action: 'get' });

  const left = changesIn(exchange, resource, record).flatMap(([change, field]): JsonObject[] => {
    const visibility = parent?.get(field.name);
    if (!visibility || (namesOtherRecord(field) && !cleared?.has(change))) return [];
    const isUser = field.shape.kind === 'object' && field.shape.personal;
    const patterns = [...visibility.patterns, ...copiedMasks(exchange, field), ...(cleared?.get(change) ?? [])];
    const shaped = { ...change };
    for (const key of changes.values) {
      const given = member(change, key);
      const value = isUser && typeof given === 'string' ? people.shown(given) : given;
      if (visibility.mask) shaped[key] = PLACEHOLDER;
      else if (value !== undefined) shaped[key] = maskValue(value, patterns);
    }
    return [shaped];
  });
  if (left.length === 0) return undefined;
  return changes.at.length === 0 ? left[0] : withValueAt(record, changes.at, left);
}

/** The changes in these records that name other records, all of which the agent may get. Each has their pattern masks. */
export async function clearedChanges(
  exchange: Exchange,
  call: CheckedCall,
  resource: Resource,
  records: readonly JsonObject[],
  parent: View,
): Promise<Cleared> {
  const cleared = new Map<Json, readonly Pattern[]>();
  const keys = resource.changes?.ids ?? [];
  if (keys.length === 0) return cleared;
  const all = records.flatMap((record) => changesIn(exchange, resource, record));
  const owners = new Owners(exchange, call);
  // An old or new value that has a name and no id cannot be looked up.
  const hasEveryId = (change: JsonObject): boolean => {
    const given = (resource.changes?.values ?? []).filter((key) => member(change, key));
    return 2 * given.filter((key) => keys.includes(key)).length >= given.length;
  };
  for (const field of new Set(all.map(([, one]) => one))) {
    const link = linkOf(field);
    const visibility = parent.get(field.name);
    if (!link || !visibility || visibility.mask) continue;
    // A change to a link names the far end and not the link, so the link's own rules cannot be applied.
    if (field.embeds.length > 0 && referredAreRestricted(exchange, field)) continue;
    const named = all
      .filter(([change, one]) => one === field && hasEveryId(change))
      .flatMap(([change]) => keys.flatMap((key) => idsIn(member(change, key))).map((id) => ({ change, id })));
    const visible = await owners.of(link, named);
    for (const [index, { change }] of named.entries())
      cleared.set(change, [...(cleared.get(change) ?? []), ...(visible[index]?.patterns ?? [])]);
    for (const [index, { change }] of named.entries()) if (!visible[index]) cleared.delete(change);
  }
  return cleared;
}

/** A change shows the key of a record that its field embeds, and the name of one that its field refers to. */
function linkOf({ embeds: [embedded], refersTo }: Field): BelongsTo | undefined {
  const resource = embedded ?? (refersTo?.field === undefined ? refersTo?.resource : undefined);
  const fields = embedded === undefined ? ['name'] : [];
  return resource === undefined ? undefined : byId({ name: resource }, fields);
}

/** A change to an issue's sprints has all of their ids in one text. */
function idsIn(value: Json | undefined): string[] {
  return toTexts(value).flatMap((text) => text.split(',').flatMap((id) => id.trim() || []));
}

/** Each change in a record that is about a declared field of the parent, with that field. */
function changesIn(exchange: Exchange, { changes, parent }: Resource, record: JsonObject): [JsonObject, Field][] {
  if (!changes) return [];
  const { codec } = exchange.upstream.dialect.api;
  const fields = [...exchange.resource(parent).fields.values()].filter(({ holder }) => holder === undefined);
  return [valueAt(record, changes.at) ?? []].flat().flatMap((change): [JsonObject, Field][] => {
    const name = changes.field.map((key) => member(change, key)).find((one) => typeof one === 'string');
    if (name === undefined || !isObject(change)) return [];
    const isNamed = (one: Field): boolean =>
      [codec.fieldId(one), one.name, ...one.query].some((known) => known?.toLowerCase() === name.toLowerCase());
    const field = fields.find((one) => codec.isChangeOf?.(change, one) ?? isNamed(one));
    return field ? [[change, field]] : [];
  });
}

/** A change to a link or a child names a record that may be hidden. So does one to a project, a sprint or the key. */
function namesOtherRecord({ embeds, entries, refersTo, always }: Field): boolean {
  return embeds.length > 0 || entries !== undefined || always || (refersTo !== undefined && !refersTo.field);
}
