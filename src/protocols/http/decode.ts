import type { Api } from '../../call/api.ts';
import type { Call } from '../../call/call.ts';
import type { RequestContext } from '../../call/protocol.ts';
import { fieldValue } from '../../codecs/field-value.ts';
import { addInput } from '../../connector/input.ts';
import type { Value } from '../../connector/model.ts';
import { argumentWith, type Argument, type Base, type Operation } from '../../connector/operation.ts';
import { quoted } from '../../connector/problem.ts';
import { spelling, toJson, toValue } from '../../connector/spelling.ts';
import type { Change } from '../../plan/write.ts';
import type { Json, JsonObject } from '../../shape/json.ts';
import { isDocument } from '../../shape/rich-text.ts';
import { badRequest, denied, notFound, type Fault } from '../../wire/fault.ts';
import type { WireRequest } from '../../wire/http.ts';
import { parseAgentJson } from '../../wire/json.ts';
import { cite, objectWith } from '../../wire/message.ts';
import { bindCall } from '../bind.ts';
import { impliedChanges, readItems } from './changes.ts';

const MAX_IDS = 100;
const EXPECTED = {
  string: 'text',
  long: 'a whole number',
  boolean: 'true or false',
  datetime: 'an ISO date, or a time with its zone',
  set: 'a list of texts',
  json: 'JSON',
};

/** A request's route. */
export interface Routed {
  readonly operation: Operation;
  readonly base: Base;
  readonly parameters: ReadonlyMap<string, string>;
}

export function noRoute(): Fault {
  return denied('the connector declares no such route', 'The connector has no such route.');
}

/** Types every argument, and refuses one that the operation does not declare. */
export function decodeRequest(api: Api, routed: Routed, { request, account, attributes }: RequestContext): Call {
  const { operation, base, parameters } = routed;
  const { method } = request;
  const values: JsonObject = {};
  const input = new Map<string, Value>();
  const take = (argument: Argument, occurrences: readonly (Json | undefined)[]): void => {
    const { key, name, type, role } = argument;
    const given = readArgument(argument, occurrences);
    const texts =
      given.length === 0 && argument.default !== undefined && role !== 'fields' ? [argument.default] : given;
    if (texts.length === 0 && argument.required) throw badRequest(`\`${name}\` is required`);
    if (texts.length === 0) return;
    if (role === 'ids' && texts.length > MAX_IDS) throw badRequest(`\`${name}\` takes 1 to ${MAX_IDS} records`);
    if (argument.forbidden !== undefined && texts[0] !== 'false') {
      throw denied(`\`${name}\` ${argument.forbidden}`, `\`${name}\` ${argument.forbidden}.`);
    }
    if (argument.input !== undefined) addInput(input, argument.input, toValue(type, texts));
    // A list's default filters it, and so is sent. Any other is what the backend assumes anyway.
    if (operation.kind === 'list' || role === 'fields' || texts[0] !== argument.default)
      values[key] = toJson(type, texts);
  };

  const open = operation.arguments.filter(isOpen);
  for (const argument of open) if (argument.place === 'path') take(argument, [parameters.get(argument.name)]);
  const filters = readQuery(operation, open, request);
  const { entries, rest } = readBody(operation, open, request);
  for (const argument of open) {
    const { place, name, writes } = argument;
    if (place === 'path' || writes) continue;
    const inQuery = place === 'body' ? undefined : request.query.get(name);
    const inBody = place === 'query' ? undefined : entries.get(name);
    if (inQuery && inBody !== undefined) throw badRequest(`the parameter ${cite(name)} is given twice`);
    take(argument, inQuery ?? [inBody]);
  }
  for (const [name, value] of operation.assumed ?? []) if (!input.has(name)) input.set(name, value);
  const asking = { operation, arguments: values, method, base };
  if (operation.each) {
    const items = readItems(api, operation.each.at, rest, asking);
    return bindCall(api, { ...asking, input, changes: [], items }, account);
  }
  const changes = operation.writes ? (api.codec.readChanges?.(rest, asking) ?? []) : changesIn(routed, method, entries);
  if (operation.kind === 'write') changes.push(...impliedChanges(asking));
  const dropped = operation.writes && api.codec.dropped?.(rest, asking);
  return bindCall(
    api,
    { operation, arguments: values, method, base, input, changes, dropped },
    account,
    filters,
    attributes,
  );
}

/** Whether the agent can give an argument. */
function isOpen({ constant, local, role }: Argument): boolean {
  return (constant === undefined || local === true) && role !== 'caller' && role !== 'filters';
}

/** The parameters that are filters on fields. An argument `sysparm_*` takes those that do not begin so. */
function readQuery(operation: Operation, open: readonly Argument[], { query }: WireRequest): [string, string][] {
  const reserved = argumentWith(operation, 'filters')?.name.replace(/\*$/, '');
  const filters: [string, string][] = [];
  for (const [name, given] of query) {
    if (operation.ignored.includes(name)) continue;
    if (open.some((one) => one.name === name && (one.place === 'query' || one.place === 'any'))) continue;
    if (reserved === undefined || name.startsWith(reserved))
      throw badRequest(`the parameter ${cite(name)} is not supported`);
    for (const value of given) filters.push([name, value]);
  }
  return filters;
}

/** The body's value for each declared key. The `rest` is for the codec, or else refused. */
function readBody(operation: Operation, open: readonly Argument[], { method, body }: WireRequest) {
  // Some clients send an empty object with every request.
  if (body.length === 0 && (!operation.writes || method === 'DELETE'))
    return { entries: new Map<string, Json>(), rest: {} };
  const parsed = parseAgentJson(body);
  if (operation.writes === 'text' && typeof parsed !== 'string') throw badRequest('the body must be one JSON string');
  const json = operation.writes === 'text' ? { text: parsed } : objectWith(parsed, 'the body');
  const keys = open
    .filter(({ place }) => place === 'body' || (place === 'any' && method !== 'GET'))
    .map(({ name }) => name);
  if (operation.writes) {
    const all = Object.entries(json);
    const entries = new Map(all.filter(([key]) => keys.includes(key)).map(([key, value]) => [key, value ?? null]));
    return { entries, rest: entries.size === 0 ? json : Object.fromEntries(all.filter(([key]) => !entries.has(key))) };
  }
  const ignored = method === 'POST' && operation.kind !== 'write' ? operation.ignored : [];
  return { entries: new Map(bodyEntries(json, [...keys, ...ignored], '')), rest: {} };
}

/** The values at these dotted keys. The body may hold nothing else. */
function bodyEntries(value: Json | undefined, keys: readonly string[], prefix: string): [string, Json][] {
  const here = keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length).split('.')[0] ?? '');
  const object = objectWith(value, prefix ? `\`${prefix.slice(0, -1)}\`` : 'the body', here);
  return Object.entries(object).flatMap(([key, inner]): [string, Json][] =>
    keys.includes(prefix + key) ? [[prefix + key, inner ?? null]] : bodyEntries(inner, keys, `${prefix}${key}.`),
  );
}

/** An argument's values from each of its occurrences. An empty one is how many clients say that they give none. */
function readArgument(argument: Argument, found: readonly (Json | undefined)[]): string[] {
  const { name, type, separator, values, pattern, format, otherwise } = argument;
  const occurrences = found.filter((wire) => wire !== undefined && wire !== null && wire !== '');
  if (occurrences.length === 0) return [];
  if (type !== 'set' && occurrences.length > 1) throw badRequest(`the parameter \`${name}\` is given twice`);
  const invalid = (): never => {
    if (otherwise) throw otherwise === 403 ? noRoute() : notFound(`\`${name}\` is not in the form of an id`);
    const expected = values ? `${values.length > 1 ? 'one of ' : ''}${quoted(values)}` : EXPECTED[type];
    throw badRequest(
      `\`${name}\` must be ${expected}${(pattern ?? format) ? ', in the form that the backend takes' : ''}`,
    );
  };
  const [only] = occurrences;
  if (type !== 'set' && typeof only === 'string' && separator === undefined)
    return [spelling(argument, only) ?? invalid()];
  const texts = (type === 'set' ? occurrences.flat() : occurrences).flatMap((wire) => {
    const text = typeof wire === 'object' ? invalid() : String(wire);
    return separator === undefined ? text : text.split(separator).flatMap((item) => item.trim() || []);
  });
  return [...new Set(texts.map((text) => spelling(argument, text) ?? invalid()))];
}

function changesIn({ operation, base }: Routed, method: string, entries: ReadonlyMap<string, Json>): Change[] {
  return operation.arguments.flatMap(({ key, name, writes }): Change[] => {
    if (!writes) return [];
    const wire = entries.get(name);
    if (base.documents && writes.field.type === 'text' && isDocument(wire)) return [{ ...writes, key, wire }];
    if (wire !== undefined) return [{ ...writes, key, wire: fieldValue(writes.field, name, wire) }];
    // Leaving the field out would change it with no rule the wiser.
    const replaced = method === 'PUT' && !operation.creates && !writes.field.write?.droppable;
    if (replaced || writes.field === operation.field) throw badRequest(`\`${name}\` is required`);
    return [];
  });
}
