// A tool's arguments as they are listed: the server's own schemas, less what policy takes away.
import type { Offer } from '../../call/protocol.ts';
import { canReturn, wireName } from '../../codecs/plain.ts';
import { allArguments, type Argument, type SchemaType } from '../../connector/operation.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { printJson } from '../../wire/json.ts';
import type { ServedSchema } from './served-schema.ts';

/** What is said of an object whose keys the connector declares. Its other keywords could name a key that is hidden. */
const LABELS = ['$schema', 'title', 'description', 'deprecated'];
const EVERY_TYPE: readonly SchemaType[] = ['string', 'number', 'boolean', 'array', 'object'];

/** `isBranch`: it lies in one alternative of a union. The connector's keys are those of all alternatives together. */
export function objectSchema(
  declared: readonly Argument[],
  given: Json | undefined,
  served: ServedSchema,
  offer: Offer,
  isBranch = false,
): JsonObject {
  const parts = served.alternatives(given);
  const objects = parts.filter((part) => isObject(part['properties']));
  const names = objects.flatMap((part) => Object.keys(part['properties'] ?? {}));
  const usable = declared.filter((one) => offer.usable.has(one) && (!isBranch || names.includes(one.name)));
  const [outer] = parts;
  const properties = usable.map((one) => {
    const said = objects.flatMap((part) => [member(part['properties'], one.name)].filter((own) => own !== undefined));
    const own = member(outer?.['properties'], one.name) ?? (said.length > 1 ? { anyOf: said } : said[0]);
    return [one.name, argumentSchema(one, own, served, offer, isBranch)];
  });
  const isWhole = names.every((name) => usable.some((one) => one.name === name));
  const only = objects.length === 1 ? objects[0] : undefined;
  // Such as `oneOf` on which arguments go together. With `$ref` or `allOf`, its keys are among `properties` already.
  const main = outer?.['properties'] ? outer : only;
  const needs = isBranch ? [only?.['required']].flat() : [];
  return {
    ...(isWhole && served.copy({ ...main, properties: undefined })),
    ...labelsOf(parts),
    ...(isWhole && defaultOf(parts)),
    type: 'object',
    properties: Object.fromEntries(properties),
    required: usable.filter(({ name, required }) => required || needs.includes(name)).map(({ name }) => name),
    additionalProperties: false,
  };
}

function defaultOf([outer]: readonly JsonObject[]): JsonObject {
  return outer?.['default'] === undefined ? {} : { default: outer['default'] };
}

function labelsOf(parts: readonly JsonObject[]): JsonObject {
  const first = (key: string): Json | undefined => parts.find((part) => part[key] !== undefined)?.[key];
  return Object.fromEntries(LABELS.flatMap((key) => (first(key) === undefined ? [] : [[key, first(key)]])));
}

function argumentSchema(
  argument: Argument,
  given: Json | undefined,
  served: ServedSchema,
  offer: Offer,
  isBranch: boolean,
): JsonObject {
  const { schemaTypes: types = ['string'], role, description, writes, itemType, pattern } = argument;
  const keys = argument.members ?? argument.properties;
  if (keys) return holderSchema(argument, keys, given, served, offer, isBranch);
  const parts = role ? [] : served.alternatives(given);
  const schema: JsonObject = {
    ...(role ? roleSchema(argument, offer) : served.copy(given)),
    ...(description && { description }),
    ...(argument.default !== undefined && { default: argument.default }),
  };
  if (isNarrower(types, parts)) schema['type'] = types.length === 1 ? types[0] : [...types];
  if (types.includes('array') && !parts.some((part) => part['items'] ?? part['prefixItems']) && schema['type']) {
    const type = itemType ?? ((role ?? writes) && !writes?.field.value.length ? 'string' : undefined);
    schema['items'] = type ? { type } : {};
  }
  if (pattern !== undefined) schema['description'] = `${schema['description'] ?? ''} Must match: ${pattern}`.trim();
  const { min = -Infinity, max = Infinity } = offer.usable.get(argument) ?? {};
  const bound = (key: string, otherwise: number): number => (typeof schema[key] === 'number' ? schema[key] : otherwise);
  if (min > -Infinity) schema['minimum'] = Math.max(min, bound('minimum', -Infinity));
  if (max < Infinity) schema['maximum'] = Math.min(max, bound('maximum', Infinity));
  return schema;
}

/** Whether the connector takes other types than the server says that it does. A null counts as not given. */
function isNarrower(types: readonly SchemaType[], parts: readonly JsonObject[]): boolean {
  const said = parts.flatMap((part) => part['type'] ?? []).filter((type) => type !== 'null');
  const takes = (type: Json | undefined): boolean =>
    types.some((one) => one === type || (one === 'number' && type === 'integer'));
  return !(said.length > 0 ? said : EVERY_TYPE).every(takes);
}

/** An argument whose keys the connector declares: an object, an array of them, or one as JSON text. */
function holderSchema(
  { schemaTypes: types = [], description }: Argument,
  keys: readonly Argument[],
  given: Json | undefined,
  served: ServedSchema,
  offer: Offer,
  isBranch: boolean,
): JsonObject {
  if (types.includes('string')) {
    const inner = printJson(objectSchema(keys, undefined, served, offer));
    return { type: 'string', description: `${description ?? ''} JSON text with this schema: ${inner}`.trim() };
  }
  // A default could quote a key that is hidden.
  const showsDefault = (parts: JsonObject[]): boolean =>
    allArguments(keys).every((one) => offer.usable.has(one)) || parts[0]?.['default'] === null;
  const eachBranch = (schema: Json | undefined, type: SchemaType, inUnion: boolean): JsonObject => {
    const parts = served.alternatives(schema);
    const all = served.branches(schema);
    const typesOf = (branch: JsonObject): unknown[] =>
      served.alternatives(branch).flatMap((part) => part['type'] ?? []);
    const taken = all.filter((branch) => typesOf(branch).length === 0 || typesOf(branch).includes(type));
    const shown = (taken.length > 0 ? taken : [{}]).map((branch) => {
      const isOneOf = inUnion || taken.length > 1;
      if (type === 'object') return objectSchema(keys, branch, served, offer, isOneOf);
      const array = served.alternatives(branch).find((part) => part['items'] !== undefined);
      const rest = served.copy({ ...array, items: undefined, default: undefined });
      return { ...rest, type, items: eachBranch(array?.['items'], 'object', isOneOf) };
    });
    // An element cannot be null, as it would have no members.
    const isNullable = schema === given && all.some((branch) => typesOf(branch).includes('null'));
    const anyOf = isNullable ? [...shown, { type: 'null' }] : shown;
    const own = anyOf.length === 1 ? { ...anyOf[0], ...labelsOf(parts) } : { ...labelsOf(parts.slice(0, 1)), anyOf };
    return { ...own, ...(showsDefault(parts) && defaultOf(parts)) };
  };
  const schema = eachBranch(given, types.includes('object') ? 'object' : 'array', isBranch);
  return { ...schema, ...(description && { description }) };
}

function roleSchema(argument: Argument, { operation: { resource, paging }, sight, cap }: Offer): JsonObject {
  if (argument.role === 'fields') {
    const fields = [...resource.fields.values()].filter((one) => canReturn(one) && sight.get(one.name) !== 'none');
    const names = [...new Set(fields.map((field) => wireName(field, argument)))].join(', ');
    const form = argument.schemaTypes?.includes('array') ? '' : ', joined by commas';
    return { description: `The fields to return${form}. The default is all: ${names}.` };
  }
  if (argument === paging?.offset) return { description: 'How many records to skip.', minimum: 0 };
  if (argument === paging?.cursor) return { description: 'The token that the page before gave, with the same query.' };
  if (argument !== paging?.size) return { description: 'A query in JQL. It may name only fields that you can see.' };
  const maximum = Math.min(paging.maxSize, cap);
  return {
    description: 'The most records to return.',
    minimum: 1,
    maximum,
    default: Math.min(paging.defaultSize, maximum),
  };
}
