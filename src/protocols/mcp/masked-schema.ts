// Clients check a result against the listed schema, and throw away one that fails. So it must allow what masks do.
import { isObject, type JsonObject } from '../../shape/json.ts';

const PLACEHOLDER = '\\[REDACTED';
/** A text or a number can fail these once a mask has fired in it. */
const ON_SCALARS = ['enum', 'const', 'pattern', 'format', 'minLength', 'maxLength'];
/** These compare values, or choose by one. Masks can make two values alike, or hide the one that chooses. */
const ON_HOLDERS = ['uniqueItems', 'contains', 'minContains', 'maxContains', 'propertyNames', 'minProperties'];
const CHOICES = ['discriminator', 'not', 'if', 'then', 'else'];
/** These stay outside of the alternatives, where clients look for them. */
const LABELS = ['title', 'description', 'default', 'deprecated'];

/** One schema, widened to take a value in which a pattern mask has fired. Those inside it are widened already. */
export function allowMasks(given: JsonObject): JsonObject {
  const types = [given['type'] ?? []].flat();
  const isHolder = types.includes('object') || types.includes('array');
  const dropped = [...ON_HOLDERS, ...CHOICES, ...(isHolder ? ['enum', 'const'] : [])];
  const { oneOf, ...schema } = select(given, (keyword) => !dropped.includes(keyword));
  if (oneOf) schema['anyOf'] ??= oneOf;
  const { patternProperties } = schema;
  if (isObject(patternProperties)) schema['patternProperties'] = { ...patternProperties, [PLACEHOLDER]: {} };

  const isNumber = (types.includes('integer') || types.includes('number')) && !types.includes('string');
  if (!isNumber && ON_SCALARS.every((keyword) => schema[keyword] === undefined)) return schema;
  return {
    ...select(schema, (keyword) => LABELS.includes(keyword)),
    anyOf: [select(schema, (keyword) => !LABELS.includes(keyword)), { type: 'string', pattern: PLACEHOLDER }],
  };
}

function select(schema: JsonObject, keeps: (keyword: string) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => keeps(keyword)));
}
