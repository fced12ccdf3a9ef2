import { RESERVED } from '../../connector/build.ts';
import { FEATURE_TYPES, featureActions, FEATURES } from '../../connector/features.ts';
import { BUILT_IN_AXES, READ_AXIS, WRITE_AXIS } from '../../connector/label.ts';
import { ACTIONS } from '../../connector/model.ts';
import type { SchemaType } from '../../connector/operation.ts';
import { ServedSchema } from '../../protocols/mcp/served-schema.ts';
import { member, type Json, type JsonObject } from '../../shape/json.ts';
import { needsTask, pinOf, type Catalog } from '../../upstream/mcp/tools.ts';
import { Names, type Remark } from './draft.ts';
import { draftArguments, propertiesOf, typesOf, type ArgumentDraft } from './mcp-arguments.ts';
import { SHARED_INPUTS } from './mcp-inputs.ts';
import { isPlainKey } from './openapi/document.ts';

const TOOL_NAME = /^[\w./-]{1,128}$/;
const SCALARS: Readonly<Partial<Record<string, string>>> = {
  string: 'string',
  integer: 'long',
  number: 'long',
  boolean: 'boolean',
};
/** No other argument or key is given these names, which mean the same in every tool. */
const RESULT_NAMES = ['limit', 'text', 'data', 'prose'];
const KEPT_NAMES = [...RESULT_NAMES, ...Object.keys(SHARED_INPUTS)];
const READ_ONLY = 'The server says that this only reads. If it can change anything, give it an action of its own.';
const WHOLE = { type: 'json', show: ['*'] };

/**
 * - `review`: each key of a result is a field, and every field has the highest sensitivity.
 * - `ready`: a result is the two fields `text` and `data`, which any agent may read.
 */
export type DraftStyle = 'review' | 'ready';

interface ResourceDraft {
  readonly inputs: Readonly<Record<string, string>> | undefined;
  readonly fields: object;
}

interface ToolDrafts {
  readonly resources: Record<string, ResourceDraft>;
  readonly operations: Record<string, { readonly action: string }>;
  readonly remarks: Remark[];
  readonly notes: string[];
}

/** Nothing in a list of tools says which of them share records, so each gets a resource of its own. */
export function draftTools(catalog: Catalog, style: DraftStyle): ToolDrafts {
  const drafts: ToolDrafts = { resources: {}, operations: {}, remarks: [], notes: [] };
  const types = new Names([...RESERVED, ...Object.values(FEATURE_TYPES)]);
  const actions = new Names([...ACTIONS, ...[...featureActions(FEATURES).values()].flat()]);
  for (const [name, definition] of catalog) {
    if (!TOOL_NAME.test(name) || name === '__proto__') {
      drafts.notes.push(`skipped the tool \`${name.slice(0, 60)}\`: that is no valid name`);
      continue;
    }
    if (needsTask(definition)) {
      drafts.notes.push(`skipped the tool \`${name}\`: it runs only as a task, and tasks are not supported`);
      continue;
    }
    const type = types.for(name.replace(/(?:^|[\W_]+)(\w)/g, (_, letter: string) => letter.toUpperCase()));
    const reads = member(definition['annotations'], 'readOnlyHint') === true;
    const { resource, given } = draftTool(name, definition, reads, style);
    const tool = {
      resource: type,
      arguments: given,
      result: { from: 'whole' },
      errors: 'show',
      pin: pinOf(definition),
    };
    drafts.resources[type] = resource;
    drafts.operations[name] = { action: reads ? 'get' : actions.for(name), ...tool };
    if (reads) drafts.remarks.push([['operations', name, 'action'], READ_ONLY]);
    if (member(definition['inputSchema'], 'additionalProperties'))
      drafts.notes.push(`the tool \`${name}\` takes arguments that it does not name: add those that agents need`);
  }
  return drafts;
}

function draftTool(
  name: string,
  definition: JsonObject,
  reads: boolean,
  style: DraftStyle,
): { resource: ResourceDraft; given: object } {
  const highest = (axis: string) => ({ sensitivity: style === 'review' ? BUILT_IN_AXES.get(axis)?.at(-1) : undefined });
  const drafted = draftArguments(name, definition['inputSchema']);
  const inputs = new Map<string, string>(sharedInputs(drafted.values()));
  const written: Record<string, object> = {};
  const names = new Names(KEPT_NAMES);
  const given = [...drafted].map(([key, argument]) => {
    const [type, ...others] = [argument.type ?? 'string'].flat().filter((one) => one !== 'null');
    const isArray = type === 'array';
    const scalar = others.length === 0 ? SCALARS[(isArray ? argument.items : type) ?? ''] : undefined;
    if (reads) {
      const input = argument.input ?? (scalar && names.for(key));
      if (input && scalar && !argument.input) inputs.set(input, scalar);
      return [key, { ...argument, input }];
    }
    const field = key === argument.input ? key : names.for(key);
    const fieldType = isArray ? (scalar === 'string' ? 'set' : 'json') : (scalar ?? 'json');
    written[field] = { type: fieldType, path: null, ...highest(READ_AXIS), write: highest(WRITE_AXIS) };
    return [key, { ...argument, sets: field }];
  });

  const shown = resultFields(
    style === 'review' ? definition['outputSchema'] : undefined,
    reads ? new Names(RESULT_NAMES) : names,
    highest(READ_AXIS),
  );
  return {
    resource: { inputs: inputs.size > 0 ? Object.fromEntries(inputs) : undefined, fields: { ...shown, ...written } },
    given: Object.fromEntries(given),
  };
}

/**
 * The fields of a result. A pattern mask on `text` covers them all. The server's text tells of all that its structured
 * content does, so whatever hides a part of that hides the text too.
 */
function resultFields(outputSchema: Json | undefined, names: Names, label: object): Record<string, object> {
  const keys = keyFields(outputSchema, names);
  if (keys.length === 0)
    return { text: { type: 'text', ...label, masked_with: ['data'] }, data: { ...WHOLE, follows: 'text' } };
  return {
    ...Object.fromEntries(keys.map(([name, field]) => [name, { ...field, ...label, masked_with: ['text'] }])),
    prose: { type: 'text', path: 'text', masked_with: keys.map(([name]) => name) },
    text: { type: 'text', path: null },
  };
}

function sharedInputs(drafts: Iterable<ArgumentDraft>): [string, string][] {
  return [...drafts].flatMap(({ input, inputs_by_key = {}, members = {} }) => [
    ...(input ? [input] : Object.values(inputs_by_key)).map((one): [string, string] => [one, SHARED_INPUTS[one]]),
    ...sharedInputs(Object.values(members)),
  ]);
}

/** A field for each key of a structured result. None if it can have keys that a connector cannot name. */
function keyFields(outputSchema: Json | undefined, names: Names): (readonly [string, object])[] {
  const served = new ServedSchema(outputSchema);
  const parts = served.alternatives(served.root);
  const properties = [...propertiesOf(parts)];
  const isOpen = parts.some((part) => part['additionalProperties'] ?? part['patternProperties']);
  if (isOpen || !properties.every(([key]) => isPlainKey(key))) return [];
  return properties.map(([key, schema]) => {
    const types: readonly SchemaType[] = typesOf(served.alternatives(schema));
    const type = SCALARS[types.join()];
    return [names.for(key), { ...(type ? { type } : WHOLE), path: `data.${key}` }];
  });
}
