import type { Call } from '../../call/call.ts';
import type { CallListener, Client, McpRequest, ServerMessage } from '../../call/mcp.ts';
import type { Operation } from '../../connector/operation.ts';
import { withMembers } from '../../protocols/mcp/events.ts';
import { inputRequired } from '../../protocols/mcp/reply.ts';
import type { Json, JsonObject } from '../../shape/json.ts';
import type { Reply } from '../../wire/http.ts';
import type { RpcId } from '../../wire/json-rpc.ts';
import { MODERN } from '../../wire/mcp.ts';
import type { Exchange } from '../exchange.ts';
import { followUp } from '../follow-up.ts';
import { masksOfCall, masksOfOperations, together } from './asides.ts';
import { askOnStream, awaitAnswer, UNANSWERED } from './asking.ts';
import { isUnchanged } from './grounds.ts';
import { Outbox } from './outbox.ts';
import { QUESTIONS, shapeQuestion, type Asker, type Question } from './questions.ts';
import { Reporter } from './reporter.ts';

/** The most questions that a server may ask in one call. */
const MAX_QUESTIONS = 16;

/**
 * One call, from the first thing that the server says of it to its result. For a client of 2026-07-28 a question ends
 * the HTTP reply, and the call goes on in the request that brings the answer.
 */
export class Conversation {
  readonly call: Call;
  readonly client: Client;
  /** The id of the agent's request that waits for the result. */
  id: RpcId | undefined;
  outbox: Outbox;
  /** The blocks of the tool's results, as the server sent them. */
  readonly blocks: Json[] = [];
  /** The client could have answered a question, and policy did not let it be asked. */
  questionWithheld = false;
  readonly listener: CallListener;
  readonly reporter: Reporter;
  readonly #exchange: Exchange;
  /** Stops the server's work. */
  readonly #cancel = new AbortController();
  /** Ends the questions that the agent can no longer answer. */
  readonly #gone = new AbortController();
  /** The operations of other calls that shared the session with this one. What the server says may be about those. */
  readonly #beside = new Set<Operation>();
  #questions = 0;
  #asking: Promise<unknown> = Promise.resolve();

  constructor(exchange: Exchange, { id, client }: McpRequest, call: Call) {
    const { activities } = exchange.services;
    activities.checkRoomToCall(exchange);
    this.#exchange = exchange;
    this.call = call;
    this.client = client;
    this.id = id;
    this.outbox = this.#open(exchange);
    this.reporter = new Reporter(exchange, client, this);
    this.listener = {
      signal: this.#cancel.signal,
      onContent: (blocks) => void blocks.forEach((block) => this.blocks.push(block)),
      onNotification: (message) => this.reporter.hear(message),
      onRequest: (message, signal) => this.#ask(message, signal),
    };
    const activity = activities.of(exchange);
    for (const other of activity.callsIn(client)) {
      other.#beside.add(call.operation);
      this.#beside.add(other.call.operation);
    }
    activity.calls.add(this);
    exchange.divert(this.outbox.reply, (reply) => void this.#end(reply));
  }

  /** Where a message of this call comes from, and its masks. `now` has the bundle in force. */
  askerAt(now: Exchange): Asker {
    const { call } = this;
    const exchange = this.#exchange;
    const own = isUnchanged(exchange, now, call) ? masksOfCall(exchange, call) : undefined;
    const patterns = together([own, masksOfOperations(exchange, this.#beside)]);
    const { operation, fixed } = call;
    const source = operation.name === 'prompts/get' ? String(fixed.get('name')) : operation.name;
    return { source, patterns, operations: [operation, ...this.#beside] };
  }

  cancel(): void {
    this.#cancel.abort();
    this.#gone.abort();
    // A cancelled request gets no response, where the client can take a reply without one.
    if (this.client.streams) this.outbox.end();
  }

  /** Goes on in the request that brings an answer. */
  resume(exchange: Exchange, { id, client }: McpRequest): Promise<Reply> {
    this.id = id;
    this.reporter.client = client;
    this.outbox = this.#open(exchange);
    return this.outbox.reply;
  }

  #open({ decision, request }: Exchange): Outbox {
    const hangUp = (): void => {
      if (outbox !== this.outbox) return;
      outbox.close();
      this.#gone.abort();
      // In the older revisions a lost connection cancels nothing.
      if (this.client.revision === MODERN) this.#cancel.abort();
    };
    const outbox = new Outbox(decision.requestId, hangUp);
    request.onClose?.(() => queueMicrotask(() => outbox.isOpen && hangUp()));
    return outbox;
  }

  #ask(message: ServerMessage, withdrawn: AbortSignal): Promise<JsonObject> {
    const kind = QUESTIONS.get(message.method);
    const { streams, revision, answers } = this.client;
    const canAsk = answers.length > 0 && (streams || revision === MODERN);
    if (!this.#exchange.relay?.questions.some((one) => one === kind) || !canAsk || ++this.#questions > MAX_QUESTIONS)
      return Promise.reject(UNANSWERED);
    const answer = this.#asking.then(async () => {
      if (withdrawn.aborted || !this.outbox.isOpen) throw UNANSWERED;
      await this.reporter.idle();
      const shaping = followUp(this.#exchange, message.method, (now) => shapeQuestion(now, message, this.askerAt(now)));
      const question = await shaping.catch(() => {
        this.questionWithheld = true;
        throw UNANSWERED;
      });
      if (this.client.revision === MODERN) return this.#askByResult(question);
      const signal = AbortSignal.any([withdrawn, this.#gone.signal]);
      return askOnStream(this.#exchange, question, this.client, this.outbox, signal);
    });
    this.#asking = answer.catch(() => undefined);
    return answer;
  }

  /** The question stays open even if the server no longer waits, since the agent has yet to come for the result. */
  #askByResult(question: Question): Promise<JsonObject> {
    const { id, answer } = awaitAnswer(this.#exchange, question, this.client, this.#gone.signal, this);
    this.outbox.end(inputRequired(this.id ?? null, id, question));
    return answer;
  }

  async #end(reply: Reply): Promise<void> {
    if (this.client.revision !== MODERN) this.#gone.abort();
    await this.#asking;
    this.reporter.stop();
    this.#exchange.services.activities.of(this.#exchange).calls.delete(this);
    const moved = this.id !== this.call.rpcId;
    this.outbox.end(moved ? withMembers(reply, () => ({ id: this.id })) : reply);
  }
}
