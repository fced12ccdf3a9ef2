import { isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { badUpstream } from '../../wire/fault.ts';
import { INTERNAL_ERROR, METHOD_NOT_FOUND, RpcFault } from '../../wire/json-rpc.ts';
import { ACKNOWLEDGED } from '../../wire/mcp.ts';
import type { ActiveCall, Handlers, Message } from './active-call.ts';
import { pause, unlessAborted } from './pause.ts';

/** The most requests of the server's that wait for an answer at once. */
export const MAX_QUESTIONS = 16;
/** A server may ask as soon as a session opens, which is a moment before the agent listens. */
const LISTENER_WAIT = { times: 40, ms: 50 };

/** Sends a response to the server. */
type Respond = (response: JsonObject) => Promise<void>;

/** Takes what a server sends of its own accord to the call that it belongs to, or else to the session's listeners. */
export class Inbox {
  readonly calls = new Set<ActiveCall>();
  readonly listeners = new Set<Handlers>();
  /** How many messages have come. */
  received = 0;
  readonly #capabilities: JsonObject;
  readonly #watch: (notification: Message) => void;
  readonly #questions = new Map<AbortController, Json>();

  /** `watch` hears every notification. */
  constructor(capabilities: JsonObject, watch: (notification: Message) => void) {
    this.#capabilities = capabilities;
    this.#watch = watch;
  }

  /** `call` is given if the message came on that call's own stream. */
  receive({ id, method, params }: JsonObject, respond: Respond, call?: ActiveCall): void {
    if (typeof method !== 'string') return;
    this.received++;
    const message = { method, params: isObject(params) ? params : {} };
    if (id === undefined) return this.#notify(message, call);
    if (this.#questions.size < MAX_QUESTIONS) return void this.#answer(id, message, respond, call);
    const fault = badUpstream(`the server asked more than ${MAX_QUESTIONS} questions at once`);
    for (const waiting of call ? [call] : this.calls) waiting.fail(fault);
  }

  /** The connection has ended, so no answer could be sent. */
  withdrawQuestions(): void {
    for (const question of this.#questions.keys()) question.abort();
  }

  #notify(message: Message, own: ActiveCall | undefined): void {
    const { method, params } = message;
    this.#watch(message);
    if (method === 'notifications/cancelled') {
      for (const [question, id] of this.#questions) if (id === params['requestId']) question.abort();
    } else if (method === 'notifications/progress') {
      const call = own ?? [...this.calls].find(({ id }) => id === params['progressToken']);
      call?.progressed();
      call?.handlers.onNotification?.(message);
    } else if (method !== ACKNOWLEDGED) {
      const isLog = method === 'notifications/message';
      const call = own ?? this.#newestWith('onNotification');
      const toCall = call?.handlers.onNotification && (call === own || isLog || this.listeners.size === 0);
      for (const { onNotification } of toCall ? [call.handlers] : [...this.listeners]) onNotification?.(message);
    }
  }

  async #answer(id: Json, message: Message, respond: Respond, own: ActiveCall | undefined): Promise<void> {
    const question = new AbortController();
    this.#questions.set(question, id);
    const response = await this.#ask(message, question, own).then(
      (result) => ({ id, result }),
      (thrown) => ({
        id,
        error: thrown instanceof RpcFault ? thrown.error : { code: INTERNAL_ERROR, message: 'No answer' },
      }),
    );
    await respond(response).catch(() => undefined);
    this.#questions.delete(question);
  }

  async #ask(message: Message, question: AbortController, own: ActiveCall | undefined): Promise<JsonObject> {
    if (message.method === 'ping') return {};
    const offered = Object.hasOwn(this.#capabilities, message.method.replace(/\/.*/s, ''));
    for (let waits = offered && !own ? LISTENER_WAIT.times : 0; waits >= 0; waits--) {
      const call = own ?? this.#newestWith('onRequest');
      const onRequest = call?.handlers.onRequest ?? [...this.listeners].findLast((one) => one.onRequest)?.onRequest;
      if (onRequest) {
        const answer = unlessAborted(onRequest(message, question.signal), question.signal);
        const calls = own ? [own] : [...this.calls];
        // It may be the question of any call in flight, so it stands until the last of them has ended.
        if (call) void Promise.all(calls.map(({ ended }) => ended)).then(() => question.abort());
        return calls.reduce((waited, one) => one.whileAsking(waited), answer);
      }
      if (waits > 0) await pause(LISTENER_WAIT.ms);
    }
    throw new RpcFault({ code: METHOD_NOT_FOUND, message: 'Not supported' });
  }

  /**
   * Where all messages share one stream, nothing says which call a log or a question belongs to. It may be that of a
   * call that hears none, such as a look-up of a hidden record, and must then not pass under another call's rules.
   */
  #newestWith(handler: keyof Handlers): ActiveCall | undefined {
    const calls = [...this.calls];
    if (calls.some(({ runs, handlers }) => runs && !handlers[handler])) return undefined;
    return calls.findLast(({ handlers }) => handlers[handler]);
  }
}
