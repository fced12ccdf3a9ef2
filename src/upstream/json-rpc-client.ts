import { randomUUID } from 'node:crypto';
import { isObject, member, type Json, type JsonObject } from '../shape/json.ts';
import { badUpstream } from '../wire/fault.ts';
import type { Backend, Headers, UpstreamRequest, UpstreamResponse } from '../wire/http.ts';
import { parseUpstreamJson, printJson } from '../wire/json.ts';
import { isSuccess } from '../wire/message.ts';
import { mediaTypeOf, sendForEvents, type EventReader } from './event-stream.ts';

/** Where messages are posted. */
export type Endpoint = Pick<UpstreamRequest, 'path' | 'fromRoot' | 'headers' | 'signal'>;

/** How a server answered. A refusal over HTTP may have neither a result nor an error. */
export interface Outcome extends Omit<UpstreamResponse, 'body'> {
  readonly result: JsonObject | undefined;
  readonly error: Json | undefined;
  readonly code: Json | undefined;
}

export interface ReplyReader extends Omit<EventReader, 'take'> {
  /** The id of the request whose response is awaited. */
  readonly id: Json | undefined;
  /** Whether an array of messages may stand in place of one. */
  readonly batches?: boolean;
  /** Hears each request and notification of the server's. */
  receive?(message: JsonObject): void;
}

const POST_HEADERS: Headers = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' };

export function postOf(endpoint: Endpoint, message: JsonObject): UpstreamRequest {
  const body = printJson({ jsonrpc: '2.0', ...message });
  return { ...endpoint, method: 'POST', headers: { ...POST_HEADERS, ...endpoint.headers }, body };
}

/** Posts a message, and reads none of the reply. */
export function tell(backend: Backend, endpoint: Endpoint, message: JsonObject): Promise<UpstreamResponse> {
  return backend.send({ ...postOf(endpoint, message), until: () => true });
}

/** Sends a request and reads its response. */
export async function ask(backend: Backend, endpoint: Endpoint, method: string, params: JsonObject): Promise<Outcome> {
  const id = backend.offline ? 1 : randomUUID();
  return answered(await readReply(backend, postOf(endpoint, { id, method, params }), { id }));
}

/** Reads a reply, JSON or an event stream, as far as the response. It gives nothing if the reply ends without one. */
export async function readReply(
  backend: Backend,
  request: UpstreamRequest,
  { id, batches, receive, ...stream }: ReplyReader,
): Promise<Outcome | undefined> {
  let response: JsonObject | undefined;
  const take = (bytes: Buffer): boolean => {
    const value = parseUpstreamJson(bytes);
    for (const message of batches && Array.isArray(value) ? value : [value]) {
      if (!isObject(message)) throw badUpstream('the reply holds something that is no single message');
      if (message['method'] !== undefined) receive?.(message);
      else if (id !== undefined && message['id'] === id) response ??= message;
    }
    return response !== undefined;
  };
  const reply = await sendForEvents(backend, request, {
    ...stream,
    take: (event, data) => event === 'message' && take(Buffer.from(data)),
  });

  const { status, headers, body } = reply;
  if (!isSuccess(status)) return refusalOf(reply);
  const type = mediaTypeOf(reply);
  if (type === 'application/json') take(body);
  else if (type !== 'text/event-stream') throw badUpstream('the reply is neither JSON nor an event stream');
  return response && { ...outcomeOf(response), status, headers };
}

/** A response that came by itself, and not as the body of an HTTP reply. */
export function outcomeOf({ result, error }: JsonObject): Outcome {
  if (isObject(result) === isObject(error)) throw badUpstream('the response holds neither one result nor one error');
  return {
    status: 200,
    headers: [],
    result: isObject(result) ? result : undefined,
    error,
    code: member(error, 'code'),
  };
}

/** A reply with a status that is no success. */
export function refusalOf({ status, headers, body }: UpstreamResponse): Outcome {
  let error: Json | undefined;
  try {
    error = member(parseUpstreamJson(body), 'error');
  } catch {
    // The status says enough.
  }
  return { status, headers, result: undefined, error, code: member(error, 'code') };
}

export function answered(outcome: Outcome | undefined): Outcome {
  if (!outcome) throw badUpstream('the reply holds no response to the request');
  return outcome;
}
