import { hash } from 'node:crypto';
import type { Api } from '../../call/api.ts';
import { BARE_CALL, treeOf, type Call } from '../../call/call.ts';
import type { Protocol } from '../../call/protocol.ts';
import { Contents, KINDS, readText } from '../../codecs/a2a/contents.ts';
import type { Operation } from '../../connector/operation.ts';
import type { Change } from '../../plan/write.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { CARD_PATH, isOurVersion, UNSUPPORTED, VERSION, VERSION_UNSUPPORTED } from '../../wire/a2a.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import { badRequest, denied } from '../../wire/fault.ts';
import { header, type WireRequest } from '../../wire/http.ts';
import { INVALID_REQUEST, METHOD_NOT_FOUND, readRequest, resultReply, RpcFault } from '../../wire/json-rpc.ts';
import { cite, jsonReply } from '../../wire/message.ts';
import { held, noPush, refuse } from './errors.ts';
import { cancelSchema, getSchema, readParams, sendSchema } from './params.ts';

type Decoded = Pick<Call, 'arguments' | 'changes' | 'message' | 'creates'> & { readonly same: JsonObject };

const METHODS = new Map<string, (params: JsonObject, operation: Operation) => Decoded>([
  ['SendMessage', sendMessage],
  ['GetTask', getTask],
  ['CancelTask', cancelTask],
]);
const UNMEDIATED = ['SendStreamingMessage', 'SubscribeToTask', 'ListTasks', 'GetExtendedAgentCard'];

/** A2A 1.0 over JSON-RPC. */
export function a2aProtocol({ operations }: Api): Protocol {
  return {
    decode: ({ request }) => decode(request, operations),
    encode({ operation, rpcId = null }, { document }, { base }) {
      const value = isObject(document?.value) ? document.value : {};
      if (operation.kind === 'info') return jsonReply(200, cardFor(value, base));
      return resultReply(
        rpcId,
        operation.name === 'SendMessage' ? { ['status' in value ? 'task' : 'message']: value } : value,
      );
    },
    refuse,
    held,
  };
}

function decode(request: WireRequest, operations: readonly Operation[]): Call {
  const { segments, query, headers } = request;
  for (const name of query.keys()) {
    if (name !== 'A2A-Version') throw badRequest(`the parameter ${cite(name)} is not supported`);
  }
  const card = operations.find(({ kind }) => kind === 'info');
  if (card && request.method === 'GET' && `/${segments.join('/')}` === CARD_PATH)
    return { ...BARE_CALL, operation: card };
  if (request.method !== 'POST' || segments.length > 0) {
    throw denied('only the JSON-RPC binding is mediated', 'Only the JSON-RPC binding is served.');
  }

  const { id, method, params } = readRequest(request);
  if (id === undefined) throw new RpcFault({ code: INVALID_REQUEST, message: 'the request has no `id`' });
  if (!isOurVersion(header(headers, 'a2a-version') ?? query.get('A2A-Version')?.[0])) {
    throw new RpcFault({ code: VERSION_UNSUPPORTED, message: `\`A2A-Version\` must be ${VERSION}` });
  }
  const read = METHODS.get(method);
  if (method.includes('PushNotificationConfig')) throw noPush();
  if (!read) {
    const code = UNMEDIATED.includes(method) ? UNSUPPORTED : METHOD_NOT_FOUND;
    throw new RpcFault({ code, message: `the method ${cite(method)} is not supported` });
  }
  const operation = operations.find(({ name }) => name === method);
  if (!operation) throw denied('the connector does not declare the method', 'The connector has no such method.');
  const { same, ...decoded } = read(params, operation);
  const fields = treeOf(operation.resource.fields.values());
  return { ...BARE_CALL, ...decoded, operation, fields, rpcId: id, key: canonicalJson([method, same]) };
}

function getTask(params: JsonObject): Decoded {
  const { id, historyLength } = readParams(getSchema, params);
  return { arguments: { 'body id': id }, changes: [], message: { references: [], historyLength }, same: params };
}

function cancelTask(params: JsonObject): Decoded {
  const { id } = readParams(cancelSchema, params);
  return { arguments: { 'body id': id }, changes: [], same: { id } };
}

function sendMessage(params: JsonObject, { resource }: Operation): Decoded {
  const { message, configuration, metadata } = readParams(sendSchema, params);
  const { messageId, taskId, referenceTaskIds: references } = message;
  // A new context is named after its first message, so that an approved call is planned again as it was.
  const contextId = message.contextId ?? (taskId === undefined ? hash('sha256', messageId).slice(0, 32) : undefined);
  const contents = new Contents();
  const outline = {
    ...contents.message({ messageId, contextId, taskId, role: 'ROLE_USER' }, message),
    outer: contents.metadata(metadata),
  };
  const changes = KINDS.filter((kind) => contents.has(kind)).map((kind): Change => {
    const field = resource.fields.get(kind);
    if (!field) throw badRequest(`a message with \`${kind}\` is not supported`);
    return { field, operation: 'add', wire: contents.record[kind] };
  });
  return {
    arguments: { 'body id': taskId, 'body configuration': configuration },
    changes,
    creates: taskId === undefined,
    message: { outline, references, historyLength: configuration?.historyLength },
    // Clients give each try a new id.
    same: { message: { ...message, messageId: undefined }, metadata },
  };
}

/** The peer's card, pointing at the proxy and offering only what it mediates. Its signatures would no longer hold. */
function cardFor(card: JsonObject, base: string): JsonObject {
  const skills = [card['skills']].flat().filter(isObject);
  return {
    ...picked(card, ['name', 'description', 'version'], ['defaultInputModes', 'defaultOutputModes']),
    supportedInterfaces: [{ url: base, protocolBinding: 'JSONRPC', protocolVersion: VERSION }],
    capabilities: { streaming: false, pushNotifications: false, extendedAgentCard: false },
    skills: skills.map((skill) =>
      picked(skill, ['id', 'name', 'description'], ['tags', 'examples', 'inputModes', 'outputModes']),
    ),
  };
}

function picked(from: Json, texts: readonly string[], lists: readonly string[]): JsonObject {
  return Object.fromEntries([
    ...texts.map((key) => [key, readText(member(from, key)) ?? '']),
    ...lists.map((key) => [key, [member(from, key)].flat().flatMap((item) => readText(item) ?? [])]),
  ]);
}
