import { z } from 'zod';
import { casesSchema } from '../../src/authoring/cases/schema.ts';
import { countersSchema } from '../../src/bundle/counters.ts';
import { principalsSchema } from '../../src/bundle/principals.ts';
import { configSchema } from '../../src/config/schema.ts';
import { connectorSchema } from '../../src/connector/schema.ts';
import { DIALECTS } from '../../src/bundle/dialects.ts';

const TOOL_KEYS = ['resources', 'operations'];

/** Draft 7 is the newest that every editor reads. */
const asWritten = (schema) => z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });

/** The JSON Schema of each file format, by its file's name in `schemas/`. */
export function jsonSchemas() {
  return {
    'obpe.schema.json': { title: 'obpe.yaml', ...asWritten(configSchema) },
    'principals.schema.json': { title: 'principals.yaml', ...asWritten(principalsSchema) },
    'counters.schema.json': { title: '_counters.yaml', ...asWritten(countersSchema) },
    'tests.schema.json': { title: 'Policy tests', ...asWritten(casesSchema) },
    'connector.schema.json': { title: 'An obpe connector', ...connector() },
  };
}

function connector() {
  const { $schema, ...whole } = asWritten(connectorSchema.extend({ dialect: z.enum(Object.keys(DIALECTS)) }));
  const definitions = {};
  const dialects = Object.entries(DIALECTS).map(([name, { options, operation }]) => {
    const own = asWritten(z.object({ options, operations: z.record(z.string(), operation) }));
    Object.assign(definitions, own.definitions);
    return { if: { properties: { dialect: { const: name } } }, then: { properties: own.properties } };
  });
  const base = { type: 'string', description: 'A shipped name, or a path. `null` removes a key that it has.' };
  const part = partial(whole);
  return {
    $schema,
    definitions,
    if: { type: 'object', required: ['extends'] },
    then: { ...part, properties: { ...part.properties, version: { const: 1 }, extends: base }, required: ['version'] },
    else: {
      ...whole,
      required: whole.required.filter((key) => !TOOL_KEYS.includes(key)),
      // A connector with `features` needs no tool.
      anyOf: [{ required: TOOL_KEYS }, { required: ['features'] }],
      allOf: dialects,
    },
  };
}

/** What a connector may say on top of another: any key can be left out, or be null. */
function partial(schema) {
  if (schema.anyOf) return { ...schema, anyOf: schema.anyOf.map(partial) };
  if (schema.type !== 'object') return schema;
  const orNull = ({ description, ...inner }) => ({ description, anyOf: [partial(inner), { type: 'null' }] });
  const { properties, additionalProperties: others } = schema;
  return {
    ...schema,
    required: undefined,
    properties: properties && Object.fromEntries(Object.entries(properties).map(([key, one]) => [key, orNull(one)])),
    additionalProperties: typeof others === 'object' ? orNull(others) : others,
  };
}
