// The values of a held write with all their structure, so that the page can show all that changes.
import { isAttribute, type Field } from '../connector/model.ts';
import { readField } from '../connector/value.ts';
import { valueAfter, type Change } from '../plan/write.ts';
import { isObject, member, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { isDocument } from '../shape/rich-text.ts';
import { printJson } from '../wire/json.ts';
import type { Exchange } from './exchange.ts';
import { referenceIn, type Names } from './review-names.ts';
import type { ReviewedChange } from './snapshot.ts';
import type { Planned } from './write-whole.ts';

type Values = { readonly [Key in keyof NonNullable<ReviewedChange['values']>]?: Json | undefined };

/** One for each change. Together, `after` and `sent` give all of what goes upstream for it. */
export function valuesOf(exchange: Exchange, planned: Planned, names: Names): Values[] {
  const { write, record, shaped, overwritten } = planned;
  const { resource } = write.call.operation;
  const named = (field: Field, wire: Json): Json => {
    if (Array.isArray(wire)) return wire.map((one) => named(field, one));
    if (wire === null || isDocument(wire) || (field.type === 'json' && field.embeds.length === 0 && isObject(wire)))
      return wire;
    const id = referenceIn(field, wire) ?? wire;
    const label = exchange.upstream.dialect.api.codec.label?.(wire, field, resource);
    return label || (typeof id === 'string' && names.of(field, id)) || id;
  };
  const stepwise = new Set(shaped.changes.filter(({ operation }) => operation !== 'set').map(({ field }) => field));
  const lasts = new Map(shaped.changes.map((change) => [change.field, change]));

  return shaped.changes.map((change) => {
    const { field, wire } = change;
    const gone = overwritten?.get(field);
    if (field.entries) return entryValues(exchange, change, isObject(gone) ? gone : undefined);
    const after = named(field, wire);
    const own = { after, sent: beyond(field, wire, after) };
    if (gone !== undefined) return { ...own, before: field.path.length === 0 ? (member(gone, 'name') ?? gone) : gone };
    const stored = record && field.path.length > 0 ? valueAt(record.raw, field.path) : undefined;
    if (!stepwise.has(field)) return { ...own, before: stored === undefined ? undefined : named(field, stored) };
    if (field.type !== 'set' || lasts.get(field) !== change) return own;
    const before = record ? readField(field, record.raw) : write.call.creates ? [] : undefined;
    const result = valueAfter(field, before, shaped.changes);
    return {
      ...own,
      before: typeof before === 'object' ? [...before] : undefined,
      result: typeof result === 'object' ? [...result] : undefined,
    };
  });
}

/** As a snapshot keeps them. A value that is just its plain text is not kept twice. */
export function printValues(
  values: Values = {},
  texts: Pick<ReviewedChange, 'stored' | 'proposed'>,
): ReviewedChange['values'] {
  const print = (value: Json | undefined, text?: string): string | undefined =>
    value === undefined || value === text ? undefined : printJson(value).toString();
  const { before, after, sent, result } = values;
  return {
    before: print(before, texts.stored),
    after: print(after, texts.proposed),
    sent: print(sent),
    result: print(result),
  };
}

/** What is sent, and is not plain from what is shown: the id 4 of `Low`, but nothing of `{ name: "Low" }`. */
function beyond(field: Field, wire: Json, shown: Json): Json | undefined {
  if (Array.isArray(wire) && Array.isArray(shown)) {
    const each = wire.map((one, at) => beyond(field, one, shown[at] ?? null) ?? null);
    return each.every((one) => one === null) ? undefined : each;
  }
  if (wire === shown) return undefined;
  if (!isObject(wire)) return wire;
  const usual = field.value[0]?.join('.');
  const others = Object.entries(wire).filter(([key, value]) => key !== usual || value !== shown);
  return others.length > 0 ? Object.fromEntries(others) : undefined;
}

/** An entry that is edited is shown beside the same parts of the stored one. One that is removed is shown whole. */
function entryValues(
  exchange: Exchange,
  { field, operation, wire, entry }: Change,
  stored: JsonObject | undefined,
): Values {
  const after = entry ?? wire;
  if (!stored) return { after: unwrap(after) };
  if (operation !== 'remove') {
    const keys = isObject(after) && !isDocument(after) ? Object.keys(after) : ['body'];
    // An audience that the edit leaves alone is shown too, as it says who will read the new text.
    const kept =
      stored['visibility'] && !keys.includes('visibility') && isObject(after)
        ? { 'visibility (not changed)': stored['visibility'] }
        : {};
    const before = Object.fromEntries(keys.map((key) => [key, stored[key]]));
    return { before: unwrap({ ...before, ...kept }), after: unwrap(isObject(after) ? { ...after, ...kept } : after) };
  }
  const child = exchange.upstream.connector.resources.get(field.entries?.resource ?? '');
  const parts = [...(child?.fields.values() ?? [])].filter(isAttribute).flatMap((one): [string, Json][] => {
    const value = valueAt(stored, one.path) ?? null;
    return value === null
      ? []
      : [[one.name, isDocument(value) ? value : (member(value, 'displayName') ?? referenceIn(one, value) ?? value)]];
  });
  return { before: child ? Object.fromEntries(parts) : stored, after };
}

/** An entry that has only its text is shown as that text. */
function unwrap(entry: Json): Json {
  return isObject(entry) && Object.keys(entry).join() === 'body' ? (entry['body'] ?? null) : entry;
}
