// A server's resources and prompts as the records that `connectors/dialects/mcp.yaml` declares, and back.
import { isObject, member, valueAt, type Json, type JsonObject } from '../../shape/json.ts';
import { readUri } from './uri.ts';

export const ROLES: readonly Json[] = ['user', 'assistant'];

/** The members with these keys that are text. */
export function textsOf(value: Json | undefined, ...keys: string[]): JsonObject {
  return membersOf(value, keys, (one) => typeof one === 'string');
}

export function numbersOf(value: Json | undefined, ...keys: string[]): JsonObject {
  return membersOf(value, keys, (one) => typeof one === 'number');
}

export function membersOf(value: Json | undefined, keys: readonly string[], fits: (one: Json) => boolean): JsonObject {
  const kept: JsonObject = {};
  for (const key of keys) {
    const one = member(value, key);
    if (one !== undefined && fits(one)) kept[key] = one;
  }
  return kept;
}

export function listOf(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}

/** A resource, a template, a link or one of a resource's contents. `undefined` if its URI has no normal form. */
export function resourceRecord(item: Json | undefined, key = 'uri'): JsonObject | undefined {
  const given = member(item, key);
  const normal = typeof given === 'string' ? readUri(given)?.normal : undefined;
  if (normal === undefined) return undefined;
  return {
    uri: { normal, given },
    ...textsOf(item, 'name', 'title', 'description', 'mimeType', 'text', 'blob'),
    annotations: annotationsOf(item),
  };
}

/** A shaped resource as a list or a link has it. */
export function writeResource(shaped: JsonObject, key = 'uri'): JsonObject {
  const { name = '', title, description, mimeType, annotations } = shaped;
  return {
    [key]: uriOf(shaped),
    name,
    title,
    description,
    mimeType,
    annotations: isObject(annotations) ? annotations : undefined,
  };
}

/** A shaped resource as a read or an embedded block has it. */
export function writeContents(shaped: JsonObject): JsonObject {
  const { mimeType, text, blob } = shaped;
  return { uri: uriOf(shaped), mimeType, text, blob };
}

/** The URI of a shaped resource. An escape can hide from a mask what it finds in the normal form. */
export function uriOf({ uri }: JsonObject): Json | undefined {
  const normal = member(uri, 'normal');
  return typeof normal === 'string' && normal.includes('[REDACTED') ? normal : (member(uri, 'given') ?? normal);
}

export function promptRecord(item: Json | undefined): JsonObject {
  const declared = listOf(member(item, 'arguments')).map((one) => ({
    ...textsOf(one, 'name', 'title', 'description'),
    required: member(one, 'required') === true,
  }));
  return { ...textsOf(item, 'name', 'title', 'description'), arguments: declared };
}

/** A shaped prompt as a list has it. */
export function writePrompt({ name, title, description, arguments: declared }: JsonObject): JsonObject {
  return { name, title, description, arguments: Array.isArray(declared) ? declared : undefined };
}

/** The hints on a block or a resource, as far as they have their declared types. */
export function annotationsOf(item: Json | undefined): JsonObject | undefined {
  const given = member(item, 'annotations');
  if (!isObject(given)) return undefined;
  const audience = valueAt(given, ['audience']);
  return {
    audience: Array.isArray(audience) ? ROLES.filter((role) => audience.includes(role)) : undefined,
    ...numbersOf(given, 'priority'),
    ...membersOf(given, ['lastModified'], (one) => typeof one === 'string' && /^\d{4}-[\d:.TZ+-]{5,30}$/.test(one)),
  };
}

/** The URI of a record as policy reads it. */
export function uriIn(record: JsonObject | undefined): Json | undefined {
  return valueAt(record, ['uri', 'normal']);
}
