import type { Json, JsonObject } from '../../shape/json.ts';
import { header, type Headers, type Reply, type WireRequest } from '../../wire/http.ts';
import { parseUpstreamJson, printJson } from '../../wire/json.ts';
import { objectOf } from '../../wire/message.ts';

const EVENT_STREAM = 'text/event-stream';
const [EVENT_START, EVENT_END] = [Buffer.from('event: message\ndata: '), Buffer.from('\n\n')];

export const EVENT_HEADERS: Headers = { 'content-type': EVENT_STREAM, 'cache-control': 'no-cache' };
/** A comment, which keeps an idle stream open. */
export const KEEP_ALIVE = Buffer.from(': \n\n');

export function acceptsEvents({ headers }: WireRequest): boolean {
  return headers.some(([name, value]) => name === 'accept' && value.toLowerCase().includes(EVENT_STREAM));
}

/** One JSON-RPC message as a server-sent event. */
export function eventOf(message: JsonObject): Buffer {
  return framed(printJson({ jsonrpc: '2.0', ...message }));
}

/** A reply of one message as the last event of a stream. */
export function lastEvent(reply: Reply): Buffer {
  return isEvent(reply) ? reply.body : framed(reply.body);
}

/** A reply of one message, in the form that the agent accepts. An HTTP error stays JSON. */
export function asAccepted(reply: Reply, { headers }: WireRequest): Reply {
  if (reply.status !== 200 || isEvent(reply) || header(headers, 'accept')?.trim() !== EVENT_STREAM) return reply;
  return { ...reply, headers: { ...reply.headers, 'content-type': EVENT_STREAM }, body: framed(reply.body) };
}

/** A reply with these members in its one message. */
export function withMembers(reply: Reply, change: (message: JsonObject) => Record<string, Json | undefined>): Reply {
  const wrapped = isEvent(reply);
  const json = wrapped ? reply.body.subarray(EVENT_START.length, -EVENT_END.length) : reply.body;
  const message = objectOf(parseUpstreamJson(json));
  const body = printJson({ ...message, ...change(message) });
  return { ...reply, body: wrapped ? framed(body) : body };
}

function isEvent({ headers }: Reply): boolean {
  return headers['content-type'] === EVENT_STREAM;
}

function framed(json: Buffer): Buffer {
  return Buffer.concat([EVENT_START, json, EVENT_END]);
}
