// What a write replaces or removes, where the look-up of its record does not have that.
import { treeOf, type CheckedCall } from '../call/call.ts';
import type { Field } from '../connector/model.ts';
import { getsRecords, idArguments, type Operation } from '../connector/operation.ts';
import { plainText, readField } from '../connector/value.ts';
import type { Change } from '../plan/write.ts';
import { isObject, member, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { entrySlices, lookUpEntry } from './write-entries.ts';
import type { Target } from './write-target.ts';

/** By field. `null` says that there is nothing to replace. */
export type Overwritten = ReadonlyMap<Field, Json>;

/** It is fetched only if an approver may have to see it. */
export async function lookUpOverwritten(exchange: Exchange, call: CheckedCall, target: Target): Promise<Overwritten> {
  const found = new Map<Field, Json>();
  const replacing = call.creates ? [] : call.changes.filter(({ operation }) => operation !== 'add');
  const mayWait = (): boolean =>
    [...target.member.slices, ...entrySlices(exchange, call)].some(({ mayDefer }) => mayDefer);
  for (const change of replacing.length > 0 && (exchange.approval ?? mayWait()) ? replacing : []) {
    const stored = await storedFor(exchange, call, change, target.record?.raw);
    if (stored !== undefined) found.set(change.field, stored);
  }
  return found;
}

async function storedFor(
  exchange: Exchange,
  call: CheckedCall,
  change: Change,
  record: JsonObject | undefined,
): Promise<Json | undefined> {
  const { field, operation, wire, finds } = change;
  const { resource, entryLookUp, part } = call.operation;
  if (entryLookUp) return bare((await lookUpEntry(exchange, call, change)) ?? null);
  if (!record || field.entries) return undefined;
  const fetch = async (wanted: Field, fits: (one: Operation) => boolean): Promise<Json | undefined> => {
    const getter = exchange.upstream.dialect.api.operations.find((one) => one.resource === resource && fits(one));
    const [id] = getter ? idArguments(getter) : [];
    if (!getter || !id?.identifies) return undefined;
    const asked = markChecked({ ...call, arguments: { [id.key]: String(readField(id.identifies, record)) } });
    const stored = await exchange.source.lookUp(
      asked,
      { operation: getter, keys: { [id.key]: id.key } },
      treeOf([wanted]),
    );
    return stored && valueAt(stored.raw, wanted.path);
  };
  // A field with no place in the record, such as an issue's sprint, is repeated by one that the write's own API gives.
  const copy =
    field.path.length === 0 &&
    [...resource.fields.values()].find((one) => one.maskedWith.join() === field.name && one.embeds.length > 0);
  if (copy) {
    const stored = await fetch(
      copy,
      (one) => getsRecords(one) && one.bases.some(({ segments }) => segments.join() === call.base?.segments.join()),
    );
    return isObject(stored) ? { id: stored['id'], name: stored['name'] } : stored;
  }
  if (field.type !== 'json' || (operation === 'set' && part !== 'entry')) return undefined;
  const entries =
    valueAt(record, field.path) ??
    (await fetch(field, (one) => one.kind === 'get' && one.field === field && one.part === 'value'));
  if (!Array.isArray(entries)) return undefined;
  const isMeant = (entry: Json): boolean =>
    finds === undefined
      ? plainText(member(entry, 'id')) === wire
      : isObject(entry) && Object.values(entry).includes(finds);
  return bare(entries.find(isMeant) ?? null);
}

/** An entry without its links into the API, and without what it repeats of other records. */
function bare(value: Json): Json {
  if (!isObject(value) || value['type'] === 'doc') return value;
  const own = Object.entries(value).filter(([key]) => !['self', 'fields', 'avatarUrls'].includes(key));
  return Object.fromEntries(own.map(([key, inner]) => [key, bare(inner ?? null)]));
}
