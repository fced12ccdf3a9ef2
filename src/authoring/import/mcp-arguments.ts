import { SCHEMA_TYPES, type SchemaType } from '../../connector/operation.ts';
import { MAX_MEMBER_DEPTH } from '../../engine/load/tool-schema.ts';
import { ServedSchema } from '../../protocols/mcp/served-schema.ts';
import { ExactNumber, isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { emptyIsFolder, sharedInputOf, type Clues, type SharedInput } from './mcp-inputs.ts';

const ANY: readonly SchemaType[] = ['string', 'number', 'boolean', 'array', 'object'];
/** The most members that are looked at in one tool, as a recursive schema has no end of them. */
const MAX_MEMBERS = 1000;

/** An argument as a connector writes it, before it is given a field. */
export interface ArgumentDraft {
  readonly type: SchemaType | readonly SchemaType[] | undefined;
  readonly items: SchemaType | undefined;
  readonly required: true | undefined;
  readonly default: string | undefined;
  readonly input: SharedInput | undefined;
  readonly inputs_by_key: Readonly<Record<string, SharedInput>> | undefined;
  readonly members: Readonly<Record<string, ArgumentDraft>> | undefined;
}

/** A tool's arguments. An object's members are declared only where policy has to read one of them. */
export function draftArguments(tool: string, inputSchema: Json | undefined): Map<string, ArgumentDraft> {
  const served = new ServedSchema(inputSchema);
  let left = MAX_MEMBERS;

  const draftAll = (parts: JsonObject[], outer: readonly string[], depth: number): Map<string, ArgumentDraft> => {
    const properties = propertiesOf(parts);
    // What only some alternatives require is left for the server to check.
    const objects = parts.filter((part) => isObject(part['properties']));
    const required = objects.length === 1 || depth === 0 ? [objects[0]?.['required']].flat() : [];
    const drafts = [...properties].map(([name, schema]): [string, ArgumentDraft] => {
      const others = [...outer, ...properties.keys()].filter((other) => other !== name);
      const isRequired = required.includes(name) && (objects.length === 1 || objects[0] === served.root);
      return [name, draftOne(name, served.alternatives(schema), isRequired, others, depth)];
    });
    return new Map(drafts.filter(([name]) => name !== '__proto__' && name !== '<<'));
  };

  const draftOne = (
    name: string,
    parts: JsonObject[],
    required: boolean,
    others: string[],
    depth: number,
  ): ArgumentDraft => {
    const types = typesOf(parts);
    const elements = parts.flatMap((part) => served.alternatives(part['items']));
    const [items] =
      types.includes('array') && typesOf(elements).length === 1 && !isNullable(elements) ? typesOf(elements) : [];
    const usual = firstOf([...parts, ...elements], 'default') ?? undefined;
    const isText = types.every((type) => type === 'string' || (type === 'array' && items === 'string'));
    const input = isText ? inputOf([...parts, ...elements], { name, tool, others }) : undefined;

    const holder = types.join() === 'object' ? parts : types.join() === 'array' && items === 'object' ? elements : [];
    const isOpen = holder.some((part) => part['additionalProperties'] || part['patternProperties']);
    const inner = depth < MAX_MEMBER_DEPTH && !isOpen && left-- > 0 ? draftAll(holder, others, depth + 1) : [];
    const members = [...inner].some(([, one]) => one.input ?? one.members ?? one.inputs_by_key)
      ? Object.fromEntries(inner)
      : undefined;
    const byKey = (input ?? members) ? [] : [...inputsByKey(served, parts, { name, tool, others })];
    const namesNothing = usual === '' && input && !emptyIsFolder(name, input);
    // Elsewhere a null is left out, which means the same to the server.
    const all = isNullable(parts) && (required || usual !== undefined) ? [...types, 'null' as const] : types;
    return {
      type: all.join() === 'string' ? undefined : all.length === 1 ? all[0] : all,
      items: members ? undefined : items,
      required: required || undefined,
      // Sent in place of the server's own default, which policy would not see.
      default: input && !required && !namesNothing && typeof usual === 'string' ? usual : undefined,
      input,
      inputs_by_key: byKey.length > 0 ? Object.fromEntries(byKey) : undefined,
      members,
    };
  };
  return draftAll(served.alternatives(served.root), [], 0);
}

type Naming = Pick<Clues, 'name' | 'tool' | 'others'>;

/** The input that a value gives where it is free text. One of a few fixed texts is no path. */
function inputOf(parts: readonly JsonObject[], naming: Naming): SharedInput | undefined {
  const isUnsaid = (part: JsonObject): boolean =>
    typesIn(part).length === 0 || (typesIn(part).includes('array') && !(part['items'] ?? part['prefixItems']));
  const isFree = (part: JsonObject): boolean =>
    (part['enum'] ?? part['const']) === undefined &&
    (typesIn(part).includes('string') || (isLeaf(part) && isUnsaid(part)));
  const [format = '', description = ''] = ['format', 'description'].map((key) => String(firstOf(parts, key)));
  return parts.some(isFree) ? sharedInputOf({ ...naming, format, description }) : undefined;
}

/** The keys that give inputs anywhere in a value that `members` cannot describe, such as a tree, a map or a union. */
function inputsByKey(served: ServedSchema, start: readonly JsonObject[], outer: Naming): Map<string, SharedInput> {
  const found = new Map<string, SharedInput>();
  const add = (key: string, input: SharedInput | undefined): void => {
    if (input && (found.get(key) ?? 'file') === 'file') found.set(key, input);
  };
  const seen = new Set<JsonObject>();
  const withElements = (schemas: readonly (Json | undefined)[]): JsonObject[] => {
    const all = new Set(schemas.flatMap((one) => served.alternatives(one)));
    for (const { items, prefixItems, additionalItems } of all)
      for (const one of [items, prefixItems, additionalItems].flat())
        served.alternatives(one).forEach((part) => all.add(part));
    return [...all];
  };
  // The list grows during the loop. Each schema is opened once, so a cycle ends.
  const pending: [Naming, JsonObject[]][] = [[outer, withElements(start)]];
  for (const [naming, parts] of pending) {
    add(naming.name, inputOf(parts, naming));
    for (const part of parts.filter((one) => !seen.has(one))) {
      seen.add(part);
      const properties = propertiesOf([part]);
      for (const [name, schema] of properties) {
        const others = [...outer.others, ...properties.keys()].filter((other) => other !== name);
        pending.push([{ ...outer, name, others }, withElements([schema])]);
      }
    }
    const valueSchemas = parts.flatMap(({ additionalProperties, patternProperties }) => [
      additionalProperties,
      ...Object.values(isObject(patternProperties) ? patternProperties : {}),
    ]);
    const values = withElements(valueSchemas);
    if (values.some(({ type }) => type === 'string')) add('*', inputOf(values, naming));
    if (values.some((one) => !seen.has(one))) pending.push([naming, values]);
  }
  return found;
}

function firstOf(parts: readonly JsonObject[], keyword: string): Json | undefined {
  return parts.find((part) => part[keyword] !== undefined)?.[keyword];
}

function isLeaf({ $ref, allOf, anyOf, oneOf }: JsonObject): boolean {
  return !($ref ?? allOf ?? anyOf ?? oneOf);
}

/** The keys of an object under any of its alternatives, each with a schema that covers what they say of it. */
export function propertiesOf(parts: readonly JsonObject[]): Map<string, Json> {
  const found = new Map<string, Json[]>();
  for (const { properties } of parts)
    for (const [key, schema = {}] of Object.entries(isObject(properties) ? properties : {}))
      if (schema !== false) found.set(key, [...(found.get(key) ?? []), schema]);
  return new Map([...found].map(([key, anyOf]) => [key, { anyOf }]));
}

/** The types that a value can have, but for null. */
export function typesOf(parts: readonly JsonObject[]): readonly SchemaType[] {
  const said = parts.map(typesIn);
  const types = SCHEMA_TYPES.filter((type) => type !== 'null' && said.flat().includes(type));
  const isUntyped =
    parts.some((part, at) => isLeaf(part) && said[at]?.length === 0) && !parts.some(({ allOf }) => allOf);
  return types.length === 0 || (isUntyped && parts.every((part) => !part['properties'])) ? ANY : types;
}

function typesIn(part: JsonObject): Json[] {
  if (part['type'] !== undefined) return [part['type']].flat();
  if (part['properties'] ?? part['items']) return [part['properties'] ? 'object' : 'array'];
  const values = part['const'] === undefined ? [part['enum'] ?? []].flat() : [part['const']];
  return values.map((value) =>
    value === null ? 'null' : Array.isArray(value) ? 'array' : value instanceof ExactNumber ? 'number' : typeof value,
  );
}

function isNullable(parts: readonly JsonObject[]): boolean {
  return typesOf(parts) === ANY || parts.flatMap(typesIn).includes('null');
}
