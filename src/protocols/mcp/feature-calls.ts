// The methods on resources and prompts, as calls and as results.
import { BARE_CALL, treeOf, type Call } from '../../call/call.ts';
import type { Shaped } from '../../call/protocol.ts';
import { featureOperation, featureResource, LIST_PAGE } from '../../codecs/mcp/operations.ts';
import { writePrompt, writeResource } from '../../codecs/mcp/records.ts';
import { readUri } from '../../codecs/mcp/uri.ts';
import type { FeatureType } from '../../connector/features.ts';
import { normalText, wireType } from '../../connector/input.ts';
import type { Connector, Resource, Value } from '../../connector/model.ts';
import { typed } from '../../connector/value.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite, objectWith } from '../../wire/message.ts';

type Parts = Pick<Call, 'arguments'> & Partial<Call>;

interface Method {
  readonly type: FeatureType;
  readonly action: string;
  readonly keys: readonly string[];
  read(params: JsonObject, resource: Resource): Parts;
  /** For a list: the key of its items, and how each is written. */
  readonly items?: readonly [key: string, write: (shaped: JsonObject) => JsonObject];
}

const list = (type: FeatureType, items: NonNullable<Method['items']>): Method => ({
  type,
  action: 'list',
  keys: ['cursor'],
  read: ({ cursor }) => ({
    arguments: {},
    page: { limit: LIST_PAGE, start: { cursor: textIn(cursor ?? '', 'cursor') || undefined } },
  }),
  items,
});
const byUri = (action: string): Method => ({ type: 'Resource', action, keys: ['uri'], read: readUriParams });
const completion = (type: FeatureType): Method => ({
  type,
  action: 'complete',
  keys: ['ref', 'argument', 'context'],
  read: readCompletion,
});

const METHODS: ReadonlyMap<string, Method> = new Map([
  ['resources/list', list('Resource', ['resources', (one) => writeResource(one)])],
  ['resources/templates/list', list('Resource', ['resourceTemplates', (one) => writeResource(one, 'uriTemplate')])],
  ['resources/read', byUri('get')],
  ['resources/subscribe', byUri('subscribe')],
  ['resources/unsubscribe', byUri('subscribe')],
  ['prompts/list', list('Prompt', ['prompts', writePrompt])],
  ['prompts/get', { type: 'Prompt', action: 'get', keys: ['name', 'arguments'], read: readPromptParams }],
  ['completion/complete', completion('Resource')],
]);

export function isFeatureMethod(method: Json | undefined): boolean {
  return typeof method === 'string' && METHODS.has(method);
}

/** `undefined` if the connector lacks the method's feature. `params` has none of the keys that any method may have. */
export function featureCall(connector: Connector, name: string, params: JsonObject): Call | undefined {
  const isOfPrompt = name === 'completion/complete' && member(params['ref'], 'type') === 'ref/prompt';
  const method = isOfPrompt ? completion('Prompt') : METHODS.get(name);
  const resource = method && featureResource(connector, method.type, method.action);
  if (!resource) return undefined;
  const parts = method.read(objectWith(params, '`params`', method.keys), resource);
  return {
    ...BARE_CALL,
    operation: featureOperation(name, method.action, resource),
    fields: treeOf(resource.fields.values()),
    key: canonicalJson([name, parts.arguments, member(params, 'cursor') ?? null, 'method']),
    ...parts,
  };
}

export function featureResult({ operation }: Call, { records, page, document }: Shaped): JsonObject {
  const [key, write] = METHODS.get(operation.name)?.items ?? [];
  if (key !== undefined && write) return { [key]: records.map(write), nextCursor: page?.cursor };
  return isObject(document?.value) ? document.value : {};
}

function readUriParams({ uri }: JsonObject): Parts {
  const read = readUri(textIn(uri, 'uri'));
  if (!read) throw badRequest('`uri` is empty or too long, or has a backslash, a control character or an escaped `..`');
  return { arguments: { uri: read.sent }, fixed: new Map([['uri', read.normal]]) };
}

function readPromptParams(params: JsonObject, resource: Resource): Parts {
  const name = textIn(params['name'], 'name');
  const { given, input } = readPromptArguments(params['arguments'], resource);
  return { arguments: { name, arguments: given }, fixed: new Map([['name', name]]), input };
}

function readCompletion({ ref, argument, context }: JsonObject, resource: Resource): Parts {
  const { name, value } = objectWith(argument, '`argument`', ['name', 'value']);
  const asked = { name: textIn(name, 'argument.name'), value: textIn(value, 'argument.value') };
  const others = objectWith(context ?? {}, '`context`', ['arguments'])['arguments'];
  const { given, input } = readPromptArguments(others, resource);
  const rest = { argument: asked, context: others === undefined ? undefined : { arguments: given } };
  if (resource.name === 'Prompt') {
    const prompt = textIn(member(ref, 'name'), 'ref.name');
    return {
      arguments: { ref: { type: 'ref/prompt', name: prompt }, ...rest },
      fixed: new Map([['name', prompt]]),
      input,
    };
  }
  if (member(ref, 'type') !== 'ref/resource') throw badRequest('`ref.type` must be `ref/prompt` or `ref/resource`');
  const uri = textIn(member(ref, 'uri'), 'ref.uri');
  return { ...readUriParams({ uri }), arguments: { ref: { type: 'ref/resource', uri }, ...rest } };
}

/** Each is text. Policy reads those that the connector declares as `inputs` of `Prompt`. */
function readPromptArguments(
  value: Json | undefined,
  { inputs }: Resource,
): { given: JsonObject; input: Call['input'] } {
  const given = { ...objectWith(value ?? {}, '`arguments`') };
  const input = new Map<string, Value>();
  for (const [name, one] of Object.entries(given)) {
    const type = inputs.get(name);
    const text = normalText(type, textIn(one, name));
    const read = type && typed(wireType(type), text);
    if (type) given[name] = text;
    if (type && read === undefined) throw badRequest(`the argument ${cite(name)} is not a ${type}`);
    if (read !== undefined) input.set(name, read);
  }
  return { given, input };
}

function textIn(value: Json | undefined, name: string): string {
  if (typeof value !== 'string') throw badRequest(`${cite(name)} must be text`);
  return value;
}
