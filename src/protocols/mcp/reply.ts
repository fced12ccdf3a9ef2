import { isObject, member, type JsonObject } from '../../shape/json.ts';
import type { ServerMessage } from '../../call/mcp.ts';
import type { HeldCall } from '../../call/protocol.ts';
import type { Fault } from '../../wire/fault.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import { namingHold, outcomeOf, PENDING } from '../json-rpc-held.ts';
import {
  errorReply,
  glanceAt,
  INTERNAL_ERROR,
  INVALID_PARAMS,
  INVALID_REQUEST,
  METHOD_NOT_FOUND,
  resultReply,
  RpcFault,
  type RpcId,
} from '../../wire/json-rpc.ts';
import { IMPLEMENTATION, META } from '../../wire/mcp.ts';
import { isFeatureMethod } from './feature-calls.ts';
import { isModern, NOT_ALLOWED } from './request.ts';
import { textResult } from './result.ts';

const RESOURCE_NOT_FOUND = -32002;

/** A result in the form that the request's revision has. */
export function answer(request: WireRequest, id: RpcId | null, result: JsonObject): Reply {
  if (!isModern(request)) return resultReply(id, result);
  const _meta = { ...(isObject(result['_meta']) && result['_meta']), [META.server]: IMPLEMENTATION };
  return resultReply(id, { ...result, resultType: 'complete', _meta });
}

/** A question as revision 2026-07-28 asks it. The client makes its call again, with the answer under `key`. */
export function inputRequired(id: RpcId | null, key: string, { method, params }: ServerMessage): Reply {
  const _meta = { [META.server]: IMPLEMENTATION };
  return resultReply(id, {
    resultType: 'input_required',
    inputRequests: { [key]: { method, params } },
    requestState: key,
    _meta,
  });
}

/** An answer is one agent's, and lasts no longer than the bundle. */
export function uncached(request: WireRequest, result: JsonObject): JsonObject {
  return isModern(request) ? { ...result, ttlMs: 0, cacheScope: 'private' } : result;
}

/** A call of a tool that fails is a result, which a model can read. Any other refusal is an error of the protocol. */
export function refuse(fault: Fault, request: WireRequest | undefined): Reply {
  const { id, method, params } = glanceAt(request);
  if (fault instanceof RpcFault) {
    const unknown = fault.error.code === METHOD_NOT_FOUND && id !== null;
    return errorReply(unknown ? (request && isModern(request) ? 404 : 200) : fault.status, id, fault.error);
  }
  if (request && id !== null && method === 'tools/call') {
    return answer(request, id, { ...textResult(fault.message), isError: true });
  }
  const error = { code: fault.status < 500 ? INVALID_REQUEST : INTERNAL_ERROR, message: fault.message };
  // A client takes an HTTP error for a failure of the transport, and a 404 for the end of its session.
  if (request && id !== null && (isFeatureMethod(method) || method === 'logging/setLevel')) {
    const uri = fault.code === 'not_found' ? member(params, 'uri') : undefined;
    const own = uri !== undefined && !isModern(request) ? RESOURCE_NOT_FOUND : INVALID_PARAMS;
    const code = fault.code === 'not_found' || fault.code === 'bad_request' ? own : error.code;
    return errorReply(200, id, { ...error, code, data: uri === undefined ? undefined : { uri } });
  }
  if (fault !== NOT_ALLOWED) return errorReply(fault.status, id, error);
  const reply = errorReply(405, id, error);
  return { ...reply, headers: { ...reply.headers, allow: 'POST' } };
}

/** The pending result is an error, so that no client or model takes it for the tool's output. */
export function held(hold: HeldCall, request: WireRequest): Reply {
  const { id, state, location } = hold;
  const outcome = outcomeOf(hold);
  const stored = member(outcome, 'result');
  const asked = glanceAt(request);
  const _meta = { 'obpe/hold': { id, state, location } };
  if (asked.method !== 'tools/call') {
    const message = String(member(member(outcome, 'error'), 'message') ?? PENDING);
    const reply = isObject(stored)
      ? answer(request, asked.id, uncached(request, { ...stored, _meta }))
      : errorReply(200, asked.id, { code: INVALID_REQUEST, message, data: _meta });
    return namingHold(reply, hold);
  }
  const result = outcome
    ? {
        content: [member(stored, 'content') ?? [], hold.told === undefined ? [] : textResult(hold.told).content].flat(),
        structuredContent: member(stored, 'structuredContent'),
        isError: member(stored, 'isError'),
      }
    : { ...textResult(PENDING), isError: true };
  return namingHold(answer(request, asked.id, { ...result, _meta }), hold);
}
