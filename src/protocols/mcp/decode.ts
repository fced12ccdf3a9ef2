import type { Api } from '../../call/api.ts';
import type { Call } from '../../call/call.ts';
import { LISTS, type Ask, type Interests, type McpRequest } from '../../call/mcp.ts';
import type { RequestContext } from '../../call/protocol.ts';
import type { Operation } from '../../connector/operation.ts';
import { isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest, denied } from '../../wire/fault.ts';
import { INVALID_PARAMS, METHOD_NOT_FOUND, RpcFault, withCode } from '../../wire/json-rpc.ts';
import { cite, objectWith } from '../../wire/message.ts';
import { toolCall } from './arguments.ts';
import { clientOf, legacyRevision, LOG_LEVELS, traitsOf } from './client.ts';
import { featureCall } from './feature-calls.ts';
import { checkEndpoint, isModern, NOT_ALLOWED, readAnswer, readMessage } from './request.ts';

/** The most resources that one `subscriptions/listen` follows. */
const MAX_URIS = 100;
/** These are acknowledged, and go no further. */
const IGNORED = ['notifications/initialized', 'notifications/roots/list_changed', 'notifications/progress'];

export interface Decoder {
  readonly api: Api;
  readonly tools: ReadonlyMap<string, Operation>;
}

/** What an agent's request asks for. */
export function decodeRequest(decoder: Decoder, context: RequestContext): McpRequest {
  const { request, origin } = context;
  checkEndpoint(request, origin);
  if (request.method !== 'POST') {
    const client = clientOf(request);
    const common = { id: undefined, client };
    if (client.session === undefined) throw NOT_ALLOWED;
    if (request.method === 'DELETE') return { ...common, name: 'session/end', ask: { kind: 'end' } };
    if (request.method !== 'GET') throw NOT_ALLOWED;
    return { ...common, name: 'session/listen', ask: { kind: 'listen', interests: { lists: LISTS } } };
  }
  const answer = readAnswer(request);
  if (answer) return { name: 'answer', id: undefined, client: clientOf(request), ask: { kind: 'answer', ...answer } };

  const { id, method, params } = readMessage(request);
  const client = clientOf(request, params);
  if (method === 'initialize' && id !== undefined && !isModern(request)) {
    const revision = legacyRevision(params['protocolVersion']);
    const traits = traitsOf(revision, params['capabilities']);
    return { name: method, id, client: { ...client, revision }, ask: { kind: 'initialize', traits } };
  }
  const ask = id === undefined ? readNotification(method, params) : readMethod(decoder, context, method, params);
  if (ask?.kind === 'call') return { name: method, id, client, ask: { ...ask, call: { ...ask.call, rpcId: id } } };
  if (ask) return { name: method, id, client, ask };
  const message = `the method ${cite(method)} is not supported`;
  throw new RpcFault({ code: METHOD_NOT_FOUND, message }, 'bad_request', 'the method is not mediated');
}

function readNotification(method: string, params: JsonObject): Ask | undefined {
  if (method === 'notifications/cancelled') return { kind: 'cancel', id: params['requestId'] };
  return IGNORED.includes(method) ? { kind: 'ignore' } : undefined;
}

function readMethod(decoder: Decoder, context: RequestContext, method: string, given: JsonObject): Ask | undefined {
  const { connector } = decoder.api;
  const modern = isModern(context.request);
  const envelope = modern ? ['_meta', 'requestState', 'inputResponses'] : ['_meta'];
  const params = Object.fromEntries(Object.entries(given).filter(([key]) => !envelope.includes(key)));
  const checked = <T>(read: () => T): T => withCode(INVALID_PARAMS, read);
  const only = (...keys: string[]): JsonObject => checked(() => objectWith(params, '`params`', keys));

  switch (method) {
    case 'tools/call':
      return callOrResume(readToolCall(decoder, context, only('name', 'arguments')), given);
    case 'tools/list':
      if ((only('cursor')['cursor'] ?? '') === '') return { kind: 'list_tools' };
      throw new RpcFault({ code: INVALID_PARAMS, message: 'the list has one page' });
    case 'server/discover':
      return modern ? { kind: 'discover' } : undefined;
    case 'ping':
      return modern ? undefined : { kind: 'ping' };
    case 'subscriptions/listen':
      if (!modern || connector.features.length === 0) return undefined;
      return { kind: 'listen', interests: checked(() => readInterests(only('notifications')['notifications'])) };
    case 'logging/setLevel':
      if (modern || !connector.features.includes('logging')) return undefined;
      return { kind: 'set_level', level: checked(() => readLevel(only('level')['level'])) };
    default: {
      if (modern && method.endsWith('subscribe')) return undefined;
      const call = featureCall(connector, method, params);
      return call && callOrResume(call, given);
    }
  }
}

function readToolCall({ api, tools }: Decoder, { account }: RequestContext, params: JsonObject): Call {
  const { name, arguments: given } = params;
  if (typeof name !== 'string') throw new RpcFault({ code: INVALID_PARAMS, message: '`name` must be text' });
  const tool = tools.get(name);
  if (!tool) throw denied('the connector declares no such tool');
  return toolCall(api, tool, given, account);
}

function callOrResume(call: Call, { requestState: state, inputResponses: answers }: JsonObject): Ask {
  if (state === undefined && answers === undefined) return { kind: 'call', call };
  if (typeof state === 'string' && isObject(answers)) return { kind: 'resume', call, state, answers };
  throw new RpcFault({ code: INVALID_PARAMS, message: '`requestState` and `inputResponses` go together' });
}

function readInterests(filter: Json | undefined): Interests {
  const given = objectWith(filter, '`notifications`');
  const uris = given['resourceSubscriptions'] ?? [];
  if (!Array.isArray(uris) || uris.length > MAX_URIS || !uris.every((uri) => typeof uri === 'string'))
    throw badRequest(`\`resourceSubscriptions\` must be a list of at most ${MAX_URIS} URIs`);
  return { lists: LISTS.filter((list) => given[`${list}ListChanged`] === true), uris };
}

function readLevel(given: Json | undefined): string {
  const level = LOG_LEVELS.find((one) => one === given);
  if (level === undefined) throw badRequest(`\`level\` must be one of ${LOG_LEVELS.join(', ')}`);
  return level;
}
