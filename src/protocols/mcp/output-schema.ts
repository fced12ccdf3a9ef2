import type { Offer, Sight } from '../../call/protocol.ts';
import { canReturn } from '../../codecs/plain.ts';
import type { Field, FieldType, Shape } from '../../connector/model.ts';
import { isObject, member, valueAt, type JsonObject } from '../../shape/json.ts';
import { allowMasks } from './masked-schema.ts';
import { isStructured, placeOf } from './result.ts';
import { ServedSchema } from './served-schema.ts';

const TYPES: Readonly<Partial<Record<FieldType, readonly string[]>>> = {
  string: ['string'],
  datetime: ['string'],
  text: ['string', 'object'],
  long: ['number'],
  boolean: ['boolean'],
  set: ['array'],
};

/** A shape does not tell the type of its value. FastMCP takes a schema with `properties` and no type for an object's. */
const ANY_TYPE = ['object', 'array', 'string', 'number', 'boolean', 'null'];
/** With this, FastMCP's client gives its caller the value under `result`. */
const WRAPPED = 'x-fastmcp-wrap-result';

/**
 * What a tool can return to this agent. A field is not required if a rule may take it from one record and not from the
 * next. `undefined` if the tool gives text alone.
 */
export function outputSchema(offer: Offer): JsonObject | undefined {
  const given = member(offer.definition, 'outputSchema');
  if (offer.operation.from === 'whole') return isObject(given) ? ownSchema(offer, given) : undefined;
  if (!isStructured(offer.operation)) return undefined;
  const schema = declaredSchema(offer);
  const isWrapped = member(given, WRAPPED) === true && Object.keys(schema['properties'] ?? {}).join() === 'result';
  return isWrapped ? { ...schema, [WRAPPED]: true } : schema;
}

/** The server's own schema, for the fields under `data` that return whole. */
function ownSchema({ operation, sight, certain, masksPatterns }: Offer, given: JsonObject): JsonObject | undefined {
  const served = new ServedSchema(given, masksPatterns ? allowMasks : undefined);
  const fields = [...operation.resource.fields.values()].filter(({ path }) => path[0] === 'data');
  const isIntact = ({ name, shape }: Field): boolean => sight.get(name) === 'plain' && shape.kind !== 'object';
  const whole = fields.find((field) => field.path.length === 1 && isIntact(field));
  if (whole) {
    const own = served.copy(given);
    // A result that is hidden is an empty object.
    const shown = certain.has(whole.name) ? own : { ...own, required: undefined };
    return { ...shown, ...served.definitions() };
  }
  const schema: JsonObject = { type: 'object', title: given['title'], [WRAPPED]: given[WRAPPED], properties: {} };
  for (const field of fields.filter(({ path }) => path.length > 1)) {
    const path = field.path.slice(1);
    const own = path.length === 1 && isIntact(field) ? valueAt(given, ['properties', ...path]) : undefined;
    const shown = own === undefined ? fieldSchema(field, sight.get(field.name), masksPatterns) : served.copy(own);
    if (shown) putProperty(schema, path, shown);
  }
  const kept = fields.filter((field) => field.path.length === 2 && isIntact(field) && certain.has(field.name));
  const required = [given['required'] ?? []].flat().filter((key) => kept.some(({ path }) => path[1] === key));
  if (required.length > 0) schema['required'] = required;
  return Object.keys(schema['properties'] ?? {}).length > 0 ? { ...schema, ...served.definitions() } : undefined;
}

/** The schema that follows from the connector. */
function declaredSchema({ operation: tool, sight, masksPatterns }: Offer): JsonObject {
  const { field } = tool;
  const [cursor, total] = ['cursor', 'total'].map((key) => tool.paging?.reply.get(key));
  const record: JsonObject = { type: 'object', properties: {} };
  for (const one of tool.resource.fields.values()) {
    const schema = canReturn(one) && fieldSchema(one, sight.get(one.name), masksPatterns);
    if (schema) putProperty(record, one.path, schema);
  }
  const place = placeOf(tool);
  if (place.length === 0) return record;

  const whole: JsonObject = { type: 'object', properties: {} };
  const value = field
    ? fieldSchema(field, sight.get(field.name), masksPatterns)
    : tool.action === 'list'
      ? { type: 'array', items: record }
      : record;
  if (value) putProperty(whole, place, value);
  if (cursor) putProperty(whole, cursor, { type: 'string' });
  if (total) putProperty(whole, total, { type: 'integer' });
  return whole;
}

function fieldSchema(field: Field, sight: Sight = 'none', masksPatterns: boolean): JsonObject | undefined {
  if (sight === 'none') return undefined;
  if (sight === 'masked') return { ...maskedSchema(field), description: 'Masked.' };
  const types = field.shape.kind === 'object' || field.shape.kind === 'record' ? undefined : TYPES[field.type];
  if (!types) return field.type === 'set' ? { items: shapeSchema(field.shape) } : shapeSchema(field.shape);
  return {
    type: [
      ...new Set([
        ...types,
        ...(sight === 'either' || (masksPatterns && field.type === 'long') ? ['string'] : []),
        'null',
      ]),
    ],
  };
}

/** The form of `placeholderFor`. */
function maskedSchema({ type, value: [path] }: Field): JsonObject {
  const one: JsonObject = { type: path ? 'object' : 'string' };
  if (path) putProperty(one, path, { type: 'string' });
  return type === 'set' ? { type: 'array', items: one } : one;
}

/** A shape says which keys may be there, and nothing of their types. */
function shapeSchema(shape: Shape): JsonObject {
  if (shape.kind !== 'object') return {};
  const shown = shape.members.filter(([, { kind }]) => kind !== 'link');
  return { type: ANY_TYPE, properties: Object.fromEntries(shown.map(([key, inner]) => [key, shapeSchema(inner)])) };
}

function putProperty(schema: JsonObject, [key = '', ...rest]: readonly string[], inner: JsonObject): void {
  const properties: JsonObject = isObject(schema['properties']) ? schema['properties'] : (schema['properties'] = {});
  const next = member(properties, key);
  if (rest.length === 0) properties[key] = inner;
  else putProperty(isObject(next) ? next : (properties[key] = { type: ANY_TYPE }), rest, inner);
}
