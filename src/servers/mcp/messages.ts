// The layers of this folder call the pipeline as a client of Streamable HTTP would. This file writes and reads that form.
import { lastEvent } from '../../protocols/mcp/events.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import type { Fault } from '../../wire/fault.ts';
import { NO_BODY, type Header, type Reply } from '../../wire/http.ts';
import { parseUpstreamJson, printJson } from '../../wire/json.ts';
import { jsonReply } from '../../wire/message.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { ReplyStream } from '../extproc/reply-stream.ts';

export const VERSION_HEADER = 'mcp-protocol-version';
export const JSON_TYPE = 'application/json';
export const EVENTS_TYPE = 'text/event-stream';

/** What a layer hands its messages to. */
export interface Inner {
  mediate(request: AgentRequest): Promise<Reply>;
  /** Hears of an exception in work that no request waits for. */
  onError(error: unknown): void;
}

/** What the layers need of the pipeline. */
export interface Pipeline extends Inner {
  /** As `mediate`, and with the cause of a refusal, which its reply may not show. */
  attempt(request: AgentRequest): Promise<{ reply: Reply; fault: Fault | undefined }>;
}

const DATA = Buffer.from('\ndata: ');

/** A request with these headers in place of its own. One that is `undefined` is taken out. */
export function withHeaders(
  request: AgentRequest,
  changed: Readonly<Record<string, string | undefined>>,
): AgentRequest {
  const kept = request.headers.filter(([name]) => !Object.hasOwn(changed, name));
  const added = Object.entries(changed).flatMap(([name, value]): Header[] =>
    value === undefined ? [] : [[name, value]],
  );
  return { ...request, headers: [...kept, ...added] };
}

/** The same caller's request with another message, or with none. */
export function carrying(request: AgentRequest, message: Json | undefined): AgentRequest {
  const plain = withHeaders(request, { 'content-length': undefined, 'content-encoding': undefined });
  return { ...plain, body: message === undefined ? NO_BODY : printJson(message) };
}

/** For work that may outlast the request. It takes none of the request's room, and goes on if the agent hangs up. */
export function detached(request: AgentRequest): AgentRequest {
  return { ...request, reserve: undefined, onClose: undefined };
}

export function isEventStream({ headers }: Reply): boolean {
  return headers['content-type'] === EVENTS_TYPE;
}

export function printEvent(message: Json): Buffer {
  return lastEvent(jsonReply(200, message));
}

/** The message in a JSON body, or in one event that the pipeline wrote. A comment and an empty body have none. */
function messageIn(piece: Buffer, isEvent: boolean): Json | undefined {
  const start = isEvent ? piece.indexOf(DATA) : 0;
  if (start < 0 || piece.length === 0) return undefined;
  return parseUpstreamJson(isEvent ? piece.subarray(start + DATA.length) : piece);
}

/** The one message of a reply that does not stream. */
export function messageOf(reply: Reply): JsonObject | undefined {
  const message = messageIn(reply.body, isEventStream(reply));
  return isObject(message) ? message : undefined;
}

export function resultOf(reply: Reply): JsonObject | undefined {
  const result = member(messageOf(reply), 'result');
  return isObject(result) ? result : undefined;
}

/** Hands each message of a reply to `hear`, one at a time, until the reply ends or `signal` stops it. */
export async function readMessages(
  reply: Reply,
  signal: AbortSignal,
  hear: (message: Json) => Promise<void>,
): Promise<void> {
  const read = async (piece: Buffer): Promise<void> => {
    const message = messageIn(piece, isEventStream(reply));
    if (message !== undefined && !signal.aborted) await hear(message);
  };
  if (!reply.stream) return read(reply.body);
  const pieces = new ReplyStream(reply.stream);
  const stop = (): void => pieces.stop();
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop);
  try {
    await pieces.forEach(reply.body, read);
  } finally {
    signal.removeEventListener('abort', stop);
    await pieces.close();
  }
}

/** A reply with each of its messages changed. */
export function mapMessages(reply: Reply, change: (message: JsonObject) => JsonObject): Reply {
  const isEvent = isEventStream(reply);
  const map = (piece: Buffer): Buffer => {
    const message = messageIn(piece, isEvent);
    if (!isObject(message)) return piece;
    return isEvent ? printEvent(change(message)) : printJson(change(message));
  };
  const { body, stream } = reply;
  return { ...reply, body: map(body), stream: stream && mapStream(stream, map) };
}

/** Not a generator, whose `return` would wait for the next piece. */
function mapStream(stream: AsyncIterable<Buffer>, map: (piece: Buffer) => Buffer): AsyncIterable<Buffer> {
  return {
    [Symbol.asyncIterator]() {
      const pieces = stream[Symbol.asyncIterator]();
      return {
        next: () => pieces.next().then((next) => (next.done ? next : { value: map(next.value) })),
        return: async () => (await pieces.return?.()) ?? { done: true, value: undefined },
      };
    },
  };
}
