import { RESERVED } from '../../connector/build.ts';
import { BUILT_IN_AXES, READ_AXIS } from '../../connector/label.ts';
import { ACTIONS } from '../../connector/model.ts';
import { printJson } from '../../wire/json.ts';
import { SCHEMA_TYPES } from '../../connector/operation.ts';
import { pinOf, type Catalog } from '../../upstream/mcp/tools.ts';
import { member, type JsonObject } from '../../shape/json.ts';
import { Names } from './draft.ts';
import { isPlainKey, listOf, nodeOf, OpenApi } from './openapi/document.ts';
import { isOnly, outlineOf, type Outline } from './openapi/outline.ts';
import { ResourceDraft } from './openapi/resource.ts';

const TOOL_NAME = /^[\w./-]{1,128}$/;
const INPUT_TYPES = new Map([
  ['string', 'string'],
  ['integer', 'long'],
  ['number', 'long'],
  ['boolean', 'boolean'],
]);

interface Drafts {
  readonly resources: Record<string, object>;
  readonly operations: Record<string, object>;
  readonly notes: string[];
}

/** Nothing in a list of tools says which of them share records, so each gets a resource of its own. */
export function draftTools(catalog: Catalog): Drafts {
  const drafts: Drafts = { resources: {}, operations: {}, notes: [] };
  const [types, actions] = [new Names(RESERVED), new Names(ACTIONS)];
  for (const [name, definition] of catalog) {
    if (!TOOL_NAME.test(name) || name === '__proto__') {
      drafts.notes.push(`skipped the tool \`${name.slice(0, 60)}\`: that is no valid name`);
      continue;
    }
    const api = schemasOf(name, definition);
    const type = types.for(name.replace(/(?:^|[\W_]+)(\w)/g, (_, letter: string) => letter.toUpperCase()));
    const reads = member(definition['annotations'], 'readOnlyHint') === true;
    const { resource, tool } = draftTool(api, type, reads ? undefined : actions.for(name));
    drafts.resources[type] = resource;
    drafts.operations[name] = { ...tool, pin: pinOf(definition) };
    drafts.notes.push(...api.notes);
  }
  return drafts;
}

/** A tool's two schemas as one document, in which their references resolve. */
function schemasOf(name: string, { inputSchema: input, outputSchema: output }: JsonObject): OpenApi {
  const shared = (key: string) => [key, { ...nodeOf(member(input, key)), ...nodeOf(member(output, key)) }];
  const document = { openapi: '3.1', input, output, ...Object.fromEntries(['$defs', 'definitions'].map(shared)) };
  return new OpenApi({ file: name, text: printJson(document).toString() });
}

/** `action` is that of a tool that may write. */
function draftTool(api: OpenApi, type: string, action: string | undefined): { resource: object; tool: object } {
  const draft = new ResourceDraft(api, type);
  const input = outlineOf(api, [api.root['input']]);
  const { record, path, many } = recordOf(api, action === undefined);
  const shown = [...draft.add(record, false).values()];
  const written = action === undefined ? new Map<string, string>() : draft.add(input, true);
  const names = new Names(['limit', ...shown, ...written.values(), ...input.properties.keys()]);
  const prose = shown.length === 0 ? names.for('text') : undefined;

  const inputs: Record<string, string> = {};
  const inputNames = new Names(['limit']);
  const given = [...input.properties].flatMap(([key, schemas]) => {
    if (!isPlainKey(key)) api.skip(`the argument \`${key}\` of \`${type}\``, 'a connector cannot name this key');
    if (!isPlainKey(key) || (action !== undefined && !written.has(key))) return [];
    const outline = outlineOf(api, schemas);
    const kind = SCHEMA_TYPES.find((one) => outline.types.has(one)) ?? 'string';
    const read = action === undefined ? INPUT_TYPES.get(kind) : undefined;
    const name = read && inputNames.for(key);
    if (name && read) inputs[name] = read;
    const required = listOf(input.keyword('required')).includes(key) || undefined;
    return [[key, { type: kind, required, sets: written.get(key), input: name, reads: many ? shown : undefined }]];
  });

  const { fields } = nodeOf(draft.toFile());
  const text = prose && { [prose]: { type: 'text', sensitivity: BUILT_IN_AXES.get(READ_AXIS)?.at(-1) } };
  return {
    resource: { inputs: Object.keys(inputs).length > 0 ? inputs : undefined, fields: { ...nodeOf(fields), ...text } },
    tool: {
      action: action ?? (many && !prose ? 'list' : 'get'),
      resource: type,
      arguments: Object.fromEntries(given),
      result: prose ? { from: 'prose', field: prose } : path && { path },
    },
  };
}

/** The record in a result. Servers wrap a value that is no object in `result`, and a list often has a count beside it. */
function recordOf(api: OpenApi, reads: boolean): { record: Outline; path?: string; many?: boolean } {
  const output = outlineOf(api, [api.root['output']]);
  const members = [...output.properties].map(([path, schemas]) => ({ path, outline: outlineOf(api, schemas) }));
  const itemsOf = (outline: Outline): Outline => outlineOf(api, outline.items);
  const lists = members.filter(
    ({ path, outline }) => isPlainKey(path) && [...itemsOf(outline).properties.keys()].some(isPlainKey),
  );
  const [list] = lists;
  const identified = members.some(({ path }) => /^(id|key|name)$/.test(path));
  if (reads && list && lists.length === 1 && !identified)
    return { record: itemsOf(list.outline), path: list.path, many: true };
  const [only] = members;
  const wrapped = members.length === 1 && only?.path === 'result' && !isOnly(only.outline, 'array');
  return wrapped ? { record: only.outline, path: 'result' } : { record: output };
}
