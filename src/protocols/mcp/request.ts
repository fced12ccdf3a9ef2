import { isObject, member, type JsonObject } from '../../shape/json.ts';
import { denied, Fault } from '../../wire/fault.ts';
import { header, type WireRequest } from '../../wire/http.ts';
import { parseAgentJson } from '../../wire/json.ts';
import {
  INVALID_PARAMS,
  INVALID_REQUEST,
  PARSE_ERROR,
  readRequest,
  RpcFault,
  withCode,
  type RpcRequest,
} from '../../wire/json-rpc.ts';
import { cite } from '../../wire/message.ts';
import { fromHeader, HEADER_MISMATCH, META, MODERN, UNSUPPORTED_VERSION, VERSIONS } from '../../wire/mcp.ts';

const LOOPBACK = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

/** The header `mcp-name` repeats this parameter. */
const NAMED_BY = new Map([
  ['tools/call', 'name'],
  ['prompts/get', 'name'],
  ['resources/read', 'uri'],
]);

/** There is no stream to open, or no session to end. */
export const NOT_ALLOWED = new Fault('bad_request', 'only POST is supported');

export function isModern({ headers }: WireRequest): boolean {
  return header(headers, 'mcp-protocol-version') === MODERN;
}

/** Refuses a request that is for another address, or from a web page. `origin` is the upstream's URL, if there is one. */
export function checkEndpoint({ segments, query, headers }: WireRequest, origin?: string): void {
  if (segments.length > 0 && `/${segments.join('/')}` !== (origin && new URL(origin).pathname)) {
    throw denied('the path is not the MCP endpoint');
  }
  // A web page that has rebound its name to this address must not act as the agent.
  if (headers.some(([name, value]) => name === 'origin' && !LOOPBACK.test(value))) {
    const { message, code, why } = denied('the call comes from a web page');
    throw new RpcFault({ code: INVALID_REQUEST, message }, code, why);
  }
  for (const name of query.keys()) throw new Fault('bad_request', `the parameter ${cite(name)} is not supported`);
}

/** The agent's response to a question, if that is what the body holds. Nothing of an error is read. */
export function readAnswer({ body }: WireRequest): { question: string; result: JsonObject | undefined } | undefined {
  if (!body.includes('"result"') && !body.includes('"error"')) return undefined;
  const message = withCode(PARSE_ERROR, () => parseAgentJson(body));
  if (!isObject(message) || message['method'] !== undefined) return undefined;
  const { id, result, error } = message;
  if (typeof id === 'string' && isObject(result) !== isObject(error))
    return { question: id, result: isObject(result) ? result : undefined };
  throw new RpcFault({ code: INVALID_REQUEST, message: 'the message is no response to a question that was asked' });
}

/** Reads an agent's request or notification, and refuses one whose headers say something else. */
export function readMessage(request: WireRequest): RpcRequest {
  const { headers } = request;
  const message = readRequest(request);
  const modern = isModern(request);
  const mirror = (name: string, expected: unknown): void => {
    const values = headers.filter(([key]) => key === name).map(([, value]) => fromHeader(value));
    const missing = values.length === 0 && modern && expected !== undefined && message.id !== undefined;
    if (missing || values.some((value) => value !== expected)) {
      throw new RpcFault({ code: HEADER_MISMATCH, message: `the header \`${name}\` must agree with the body` });
    }
  };
  if (message.method !== 'initialize') checkVersion(request, message);
  mirror('mcp-method', message.method);
  const key = NAMED_BY.get(message.method);
  if (key !== undefined) mirror('mcp-name', message.params[key]);
  return message;
}

function checkVersion({ headers }: WireRequest, { id, params }: RpcRequest): void {
  const requested = header(headers, 'mcp-protocol-version');
  const stated = member(params['_meta'], META.version);
  if (stated !== undefined && stated !== requested) {
    throw new RpcFault({
      code: HEADER_MISMATCH,
      message: 'the header `mcp-protocol-version` must agree with the body',
    });
  }
  if (requested !== undefined && !VERSIONS.includes(requested)) {
    const data: JsonObject = { supported: [...VERSIONS], requested };
    throw new RpcFault({ code: UNSUPPORTED_VERSION, message: 'the protocol version is not supported', data });
  }
  if (requested === MODERN && id !== undefined && !(stated && isObject(member(params['_meta'], META.capabilities)))) {
    throw new RpcFault({
      code: INVALID_PARAMS,
      message: `\`_meta\` must have ${META.version} and ${META.capabilities}`,
    });
  }
}
