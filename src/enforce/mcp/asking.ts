import { randomUUID } from 'node:crypto';
import type { Client } from '../../call/mcp.ts';
import { eventOf } from '../../protocols/mcp/events.ts';
import { inRevision } from '../../protocols/mcp/revisions.ts';
import type { JsonObject } from '../../shape/json.ts';
import { METHOD_NOT_FOUND, RpcFault } from '../../wire/json-rpc.ts';
import type { Exchange } from '../exchange.ts';
import { followUp } from '../follow-up.ts';
import type { Conversation } from './conversation.ts';
import type { Outbox } from './outbox.ts';
import { shapeAnswer, type Question } from './questions.ts';

/** How long an agent, or its user, may take over an answer. */
const ANSWER_MS = 600_000;

/** All that the server learns, whether policy or the agent refused. */
export const UNANSWERED = new RpcFault({ code: METHOD_NOT_FOUND, message: 'The client gives no answer.' });

export interface Waiting {
  readonly id: string;
  /** Rejects with `UNANSWERED`. */
  readonly answer: Promise<JsonObject>;
}

/** Keeps a question open until the agent answers it, its time is up, or `signal` aborts. */
export function awaitAnswer(
  exchange: Exchange,
  question: Question,
  { session }: Client,
  signal: AbortSignal,
  conversation?: Conversation,
): Waiting {
  const activity = exchange.services.activities.of(exchange);
  if (!activity.hasRoomForQuestion || signal.aborted) throw UNANSWERED;
  // An endpoint of several upstreams routes the answer by the first part.
  const id = `${exchange.upstream.name}:${randomUUID()}`;
  const answer = new Promise<JsonObject>((resolve, reject) => {
    const settle = (shaped?: JsonObject): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      activity.questions.delete(id);
      if (shaped) resolve(shaped);
      else reject(UNANSWERED);
    };
    const giveUp = (): void => settle();
    const timer = setTimeout(giveUp, ANSWER_MS).unref();
    signal.addEventListener('abort', giveUp);
    activity.questions.set(id, {
      session,
      conversation,
      async answer(answering, result) {
        activity.questions.delete(id);
        let shaped: JsonObject | undefined;
        try {
          if (result) shaped = await followUp(answering, 'answer', (now) => shapeAnswer(now, question, result));
        } finally {
          settle(shaped);
        }
      },
    });
  });
  return { id, answer };
}

/** Asks by a request on a stream, as the revisions with a handshake do. */
export async function askOnStream(
  exchange: Exchange,
  question: Question,
  client: Client,
  outbox: Outbox,
  signal: AbortSignal,
): Promise<JsonObject> {
  const { id, answer } = awaitAnswer(exchange, question, client, signal);
  void outbox.send(eventOf({ id, method: question.method, params: inRevision(question.params, client.revision) }));
  try {
    return await answer;
  } finally {
    if (signal.aborted) void outbox.send(eventOf({ method: 'notifications/cancelled', params: { requestId: id } }));
  }
}
