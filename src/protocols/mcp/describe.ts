import type { Offer } from '../../call/protocol.ts';
import { canReturn, wireName } from '../../codecs/plain.ts';
import type { Argument, SchemaType } from '../../connector/operation.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { printJson } from '../../wire/json.ts';
import { outputSchema } from './output-schema.ts';
import { ServedSchema } from './served-schema.ts';

const HINTS = ['destructiveHint', 'idempotentHint', 'openWorldHint'];
/** What is said of an object whose keys the connector declares. Its other keywords could name a key that is hidden. */
const LABELS = ['$schema', 'title', 'description', 'deprecated'];
const EVERY_TYPE: readonly SchemaType[] = ['string', 'number', 'boolean', 'array', 'object'];

/** A tool as `tools/list` shows it to one agent: the server's own definition, less what policy takes away. */
export function describeTool(offer: Offer): JsonObject {
  const { operation, definition } = offer;
  const served = new ServedSchema(member(definition, 'inputSchema'));
  const inputSchema = objectSchema(operation.arguments, served.root, served, offer);
  const annotations = member(definition, 'annotations');
  const hints = HINTS.map((key) => [key, member(annotations, key)]).filter(([, hint]) => typeof hint === 'boolean');
  return {
    name: operation.name,
    title: textOr(member(definition, 'title')),
    description: operation.description ?? textOr(member(definition, 'description')),
    inputSchema: { ...inputSchema, ...served.definitions() },
    outputSchema: outputSchema(offer),
    annotations: {
      title: textOr(member(annotations, 'title')),
      readOnlyHint: operation.kind !== 'write',
      ...Object.fromEntries(hints),
    },
  };
}

function textOr(value: Json | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

function objectSchema(
  declared: readonly Argument[],
  given: Json | undefined,
  served: ServedSchema,
  offer: Offer,
): JsonObject {
  const parts = served.alternatives(given);
  const usable = declared.filter((one) => offer.usable.has(one));
  const properties = usable.map((one) => {
    const own = parts.map((part) => member(part['properties'], one.name)).find((found) => found !== undefined);
    return [one.name, argumentSchema(one, own, served, offer)];
  });
  const names = parts.flatMap((part) => Object.keys(isObject(part['properties']) ? part['properties'] : {}));
  const isWhole = names.every((name) => usable.some((one) => one.name === name));
  const [outer] = parts;
  // Such as `oneOf` on which arguments go together. With `$ref` or `allOf`, its keys are among `properties` already.
  const rest = isWhole && outer?.['properties'] ? served.copy({ ...outer, properties: undefined }) : labelsOf(parts);
  return {
    ...rest,
    type: 'object',
    properties: Object.fromEntries(properties),
    required: usable.filter(({ required }) => required).map(({ name }) => name),
    additionalProperties: false,
  };
}

function labelsOf(parts: readonly JsonObject[]): JsonObject {
  const first = (key: string): Json | undefined => parts.find((part) => part[key] !== undefined)?.[key];
  return Object.fromEntries(LABELS.flatMap((key) => (first(key) === undefined ? [] : [[key, first(key)]])));
}

function argumentSchema(argument: Argument, given: Json | undefined, served: ServedSchema, offer: Offer): JsonObject {
  const { schemaTypes: types = ['string'], role, description, writes, itemType, pattern } = argument;
  const keys = argument.members ?? argument.properties;
  if (keys) return holderSchema(argument, keys, given, served, offer);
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
): JsonObject {
  const described = description && { description };
  if (types.includes('object')) return { ...objectSchema(keys, given, served, offer), ...described };
  if (types.includes('string')) {
    const inner = printJson(objectSchema(keys, undefined, served, offer));
    return { type: 'string', description: `${description ?? ''} JSON text with this schema: ${inner}`.trim() };
  }
  const parts = served.alternatives(given);
  const array = parts.find((part) => part['items'] !== undefined);
  const items = objectSchema(keys, array?.['items'], served, offer);
  return { ...served.copy({ ...array, items: undefined }), ...labelsOf(parts), ...described, type: 'array', items };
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
