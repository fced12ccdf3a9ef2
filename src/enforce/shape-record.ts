import type { Field } from '../connector/model.ts';
import { hasType, readField } from '../connector/value.ts';
import type { Mask } from '../plan/restriction.ts';
import { isObject, member, putAt, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import { PLACEHOLDER, type FieldVisibility, type View } from '../shape/view.ts';
import { project, type Projector } from './project.ts';

export interface Shaper extends Projector {
  /** The wire form of a mask's text, where `placeholderFor` would break the backend's clients. */
  placeholder?: ((field: Field, text: string) => Json | undefined) | undefined;
  /** Told of each field whose value is released, and whether a mask took something from it. */
  released(field: Field, masked: Mask | 'pattern' | undefined): void;
  /** Told of each field that is left out because its value is of another type. */
  mistyped?(field: Field): void;
}

/** For a record that is shaped again afterwards, which rewrites its links and decides on the records in it. */
export const AS_IT_IS: Shaper = { link: (url) => url, embedded: (_, record) => record, released: () => undefined };

/** A projector for mask tests: it keeps only the text that the field itself shows, without links or embedded records. */
const OWN_TEXT: Projector = { link: () => undefined, embedded: () => undefined };
/** A search of comments does not read their authors, whose addresses would set off a mask in every row. */
const ENTRY_TEXT: Projector = { ...OWN_TEXT, personal: () => undefined };

/** Writes a record anew from its exposed fields: strip, then field mask, then pattern mask. */
export function shapeRecord(record: JsonObject, shown: readonly FieldVisibility[], shaper: Shaper): JsonObject {
  const shaped: JsonObject = {};
  // Most fields lie side by side under one key, as Jira's do under `fields`. That key is looked up once.
  let under: string | undefined;
  let from: Json | undefined;
  let into: JsonObject | undefined;
  for (const { field, mask, patterns } of shown) {
    const { path } = field;
    const key = path.length === 2 ? path[1] : undefined;
    if (path[0] !== under) {
      under = path[0];
      from = member(record, under ?? '');
      into = undefined;
    }
    const wire = mask ? undefined : key !== undefined && from !== null ? member(from, key) : valueAt(record, path);
    if (wire === undefined && !mask) continue;
    // No mask is written for text where a number belongs.
    if (wire !== undefined && !hasType(field, wire)) {
      shaper.mistyped?.(field);
      continue;
    }
    const whole = mask ? masked(record, field, mask, shaper) : project(wire, field.shape, shaper);
    const value =
      field.personal && !mask && typeof whole === 'string' && shaper.personal ? shaper.personal(whole) : whole;
    if (value === undefined) continue;
    // Leave out an optional list that is now empty. The backend omits empty lists, so `[]` would show hidden records.
    if (field.optional && field.embeds.length > 0 && Array.isArray(value) && value.length === 0) continue;
    // Skip `assignee.emailAddress` when `assignee` is null or stripped: writing it would show that it is set.
    if (field.holder !== undefined && (value === null || valueAt(shaped, path) === null)) continue;
    const scanned = patterns.length > 0 ? scan(value, field, patterns) : value;
    if (into && key !== undefined) into[key] = scanned;
    else {
      putAt(shaped, path, scanned);
      const holder = key === undefined ? undefined : shaped[under ?? ''];
      into = isObject(holder) ? holder : undefined;
    }
    if (value !== null) shaper.released(field, mask ?? (scanned === value ? undefined : 'pattern'));
  }
  return shaped;
}

/**
 * The fields of a view that a partial record, such as an embedded parent, has. A masked field that the backend omits
 * when it is unset always counts, or its placeholder would show that it is set.
 */
export function presentIn(view: View, record: JsonObject): FieldVisibility[] {
  const place = ({ path, holder }: Field): readonly string[] => (holder === undefined ? path : path.slice(0, -1));
  return [...view.values()].filter(
    ({ field, mask }) =>
      field.path.length > 0 &&
      ((mask && field.optional && field.holder === undefined) || valueAt(record, place(field)) !== undefined),
  );
}

/** Whether a pattern mask takes anything from a field of this record. */
export function maskFires(record: JsonObject, { field, patterns }: FieldVisibility): boolean {
  const wire = patterns.length > 0 ? valueAt(record, field.path) : undefined;
  if (wire === undefined) return false;
  // The backend may have matched a value of another type, and none of that returns.
  if (!hasType(field, wire)) return true;
  const value = project(wire, field.shape, field.entries ? ENTRY_TEXT : OWN_TEXT);
  return value !== undefined && maskValue(value, patterns) !== value;
}

/** A full mask is the same whether or not the field is set. */
function masked(record: JsonObject, field: Field, mask: Mask, shaper: Shaper): Json {
  const text = mask === 'full' ? PLACEHOLDER : partial(field, String(readField(field, record) ?? ''));
  return shaper.placeholder?.(field, text) ?? placeholderFor(field, text);
}

function partial({ mask }: Field, text: string): string {
  if (mask === 'domain') return PLACEHOLDER + (/@[\w.-]{1,253}$/.exec(text.slice(-254))?.[0] ?? '');
  return text.length > 8 ? PLACEHOLDER + text.slice(-4).toWellFormed() : PLACEHOLDER;
}

/** A mask's text in the outer form of the field's value. */
export function placeholderFor(field: Field, text: string): Json {
  const [path] = field.value;
  const holder: JsonObject = {};
  if (path) putAt(holder, path, text);
  const one = path ? holder : text;
  return field.type === 'set' ? [one] : one;
}

/** A digest of the whole value would tell two masked values apart, so it returns only where no mask fires. */
function scan(value: Json, { digest }: Field, patterns: FieldVisibility['patterns']): Json {
  const scanned = maskValue(value, patterns);
  return scanned !== value && digest !== undefined && isObject(scanned) ? { ...scanned, [digest]: undefined } : scanned;
}
