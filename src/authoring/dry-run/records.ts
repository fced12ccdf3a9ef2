import type { RecordRef } from '../../call/source.ts';
import { isAttribute, type Field, type Resource, type Value } from '../../connector/model.ts';
import { suggest, type Report } from '../../connector/problem.ts';
import { readField, readValue } from '../../connector/value.ts';
import type { UpstreamRequest } from '../../wire/http.ts';
import { isObject, putAt, valueAt, type Json, type JsonObject } from '../../shape/json.ts';

const FIRST_ID = 10_001;

/** A record by the names that policy uses, as the backend would send it. A field that is left out is unset. */
export function wireRecord(
  resource: Resource,
  given: Readonly<Record<string, Json>>,
  index: number,
  report: Report,
): JsonObject {
  const stored = [...resource.fields.values()].filter(({ path }) => path.length > 0);
  for (const name of Object.keys(given).filter((key) => !stored.some((field) => field.name === key))) {
    const names = stored.map((field) => field.name);
    report([name], `unknown field \`${name}\` of \`${resource.name}\``, suggest(name, names));
  }
  const record: JsonObject = {};
  for (const field of stored) {
    const value = Object.hasOwn(given, field.name) ? given[field.name] : undefined;
    const wire = value === undefined ? unset(field, index) : wireValue(field, value);
    if (wire === undefined) continue;
    if (readValue(field, wire) === undefined) report([field.name], `\`${field.name}\` must be a ${field.type}`);
    putAt(record, field.path, wire);
  }
  return record;
}

function unset(field: Field, index: number): Json | undefined {
  if (!isAttribute(field) || field.holder !== undefined) return undefined;
  const id = FIRST_ID + index;
  if (field.always && field.name === 'id') return wireValue(field, id);
  if (field.always && field.name === 'sys_id') return wireValue(field, String(id).padStart(32, '0'));
  return field.optional ? undefined : field.type === 'set' ? [] : null;
}

/** A plain value goes where policy looks for it. An object is already in the backend's form. */
function wireValue(field: Field, value: Json): Json {
  if (value === null || isObject(value) || field.type === 'json') return structuredClone(value);
  if (Array.isArray(value)) return value.map((member) => wireValue(field, member));
  const typed = field.type === 'long' || field.type === 'boolean' ? value : String(value);
  const [path] = field.value;
  const holder: JsonObject = {};
  if (path) putAt(holder, path, typed);
  return path ? holder : typed;
}

/** The fields that a shaped record has, as policy would read them. A masked one holds its placeholder. */
export function plainRecord(resource: Resource, shaped: JsonObject): Record<string, Value | Json> {
  return Object.fromEntries(
    [...resource.fields.values()].flatMap((field) => {
      const wire = field.path.length > 0 ? valueAt(shaped, field.path) : undefined;
      const absent = wire === undefined || (wire === null && field.holder !== undefined);
      return absent ? [] : [[field.name, readField(field, shaped) ?? wire]];
    }),
  );
}

/**
 * The records that a request asks for: those whose id or title it names, the best named first. Records that have
 * neither cannot be told apart, so any request finds them.
 */
export function recordsNamed(
  resource: Resource,
  records: readonly JsonObject[],
  { path, body }: UpstreamRequest,
): JsonObject[] {
  const text = body?.toString() ?? '';
  const words = new Set([
    ...path.split(/[/?&=]/).map(decoded),
    ...text.split(/[",:[\]{}]/),
    ...text.split('"').map(decoded),
  ]);
  const naming = [...resource.fields.values()].filter(({ always, name }) => always || name === resource.title);
  const scored = records.map((record) => {
    const names = naming.filter(isAttribute).flatMap((field) => readField(field, record) || []);
    return { record, score: names.length > 0 ? names.filter((name) => words.has(String(name))).length : 0.5 };
  });
  return scored
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .map(({ record }) => record);
}

/** The record that has one of these ids, in any field that names a record. */
export function recordWithIds(
  resource: Resource,
  records: readonly JsonObject[],
  ref: RecordRef,
): JsonObject | undefined {
  const path = Object.values(ref).map(encodeURIComponent).join('/');
  return recordsNamed(resource, records, { method: 'GET', path, headers: {} })[0];
}

/** The part of a URL as it was before it was escaped. */
export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
