import type { Offer } from '../../call/protocol.ts';
import { canReturn, wireName } from '../../codecs/plain.ts';
import type { Argument } from '../../connector/operation.ts';
import { isObject, member, valueAt, type Json, type JsonObject } from '../../shape/json.ts';
import { printJson } from '../../wire/json.ts';
import { outputSchema } from './output-schema.ts';
import { isStructured } from './result.ts';

/** The keywords of a server's schema that are shown. None refers to another schema or asks for a header. */
const KEYWORDS = [
  ...['type', 'description', 'enum', 'default', 'format', 'pattern', 'required'],
  ...['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'],
];

/** A tool as `tools/list` shows it to one agent. */
export function describeTool(offer: Offer): JsonObject {
  const { operation, definition } = offer;
  const text = operation.description ?? member(definition, 'description');
  return {
    name: operation.name,
    description: typeof text === 'string' ? text : undefined,
    inputSchema: objectSchema(operation.arguments, member(definition, 'inputSchema'), offer),
    outputSchema: isStructured(operation) ? outputSchema(offer) : undefined,
    annotations: { readOnlyHint: operation.kind !== 'write' },
  };
}

function objectSchema(declared: readonly Argument[], served: Json | undefined, offer: Offer): JsonObject {
  const usable = declared.filter((one) => offer.usable.has(one));
  const properties = usable.map((one) => [
    one.name,
    argumentSchema(one, valueAt(served, ['properties', one.name]), offer),
  ]);
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: usable.filter(({ required }) => required).map(({ name }) => name),
    additionalProperties: false,
  };
}

function argumentSchema(argument: Argument, served: Json | undefined, offer: Offer): JsonObject {
  const { schemaTypes: [type] = [], role, description, members = argument.properties, writes } = argument;
  const schema: JsonObject = {
    ...(type === 'array' && { items: (role ?? writes) && !writes?.field.value.length ? { type: 'string' } : {} }),
    ...(role ? roleSchema(argument, offer) : allowed(served)),
    type,
    ...(description && { description }),
  };
  if (members) {
    const inner = objectSchema(members, served, offer);
    if (type === 'object') return { ...schema, ...inner };
    return { type, description: `${description ?? ''} JSON text with this schema: ${printJson(inner)}`.trim() };
  }
  if (!writes) return schema;
  const { min = -Infinity, max = Infinity } = offer.usable.get(argument) ?? {};
  const given = (key: string, otherwise: number): number => (typeof schema[key] === 'number' ? schema[key] : otherwise);
  const finite = (bound: number): number | undefined => (Number.isFinite(bound) ? bound : undefined);
  return {
    ...schema,
    minimum: finite(Math.max(min, given('minimum', -Infinity))),
    maximum: finite(Math.min(max, given('maximum', Infinity))),
  };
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

function allowed(served: Json | undefined): JsonObject {
  const schema = Object.fromEntries(
    KEYWORDS.flatMap((key) => (member(served, key) === undefined ? [] : [[key, member(served, key)]])),
  );
  const [items, properties] = [member(served, 'items'), member(served, 'properties')];
  if (isObject(items)) schema['items'] = allowed(items);
  if (isObject(properties)) {
    schema['properties'] = Object.fromEntries(Object.entries(properties).map(([key, inner]) => [key, allowed(inner)]));
  }
  return schema;
}
