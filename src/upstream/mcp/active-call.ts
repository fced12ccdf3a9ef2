import { once, setMaxListeners } from 'node:events';
import type { UpstreamConfig } from '../../config/config.ts';
import type { JsonObject } from '../../shape/json.ts';
import type { Fault } from '../../wire/fault.ts';
import { cancelled, timedOut } from './faults.ts';

/** A notification or a request of the server's, as it was sent. */
export interface Message {
  readonly method: string;
  readonly params: JsonObject;
}

export interface Handlers {
  /** Must not throw. */
  readonly onNotification?: ((notification: Message) => void) | undefined;
  /** Gives the result, or rejects with an `RpcFault`. `signal` aborts when the answer is no longer wanted. */
  readonly onRequest?: ((request: Message, signal: AbortSignal) => Promise<JsonObject>) | undefined;
}

export interface CallOptions extends Handlers {
  /** Cancels the call at the server. */
  readonly signal?: AbortSignal | undefined;
}

/** A call that waits for its result. It fails after `timeout` with no progress, and after `mcp.max_timeout` in any case. */
export class ActiveCall {
  readonly handlers: Handlers;
  /** The id of the request in flight, which is also its progress token. */
  id: number | undefined;
  /** Whether it runs a tool, a prompt or a resource, and not only lists them. */
  runs = false;
  timedOut = false;
  readonly #control = new AbortController();
  readonly #idle: NodeJS.Timeout;
  readonly #limit: NodeJS.Timeout;
  readonly #given: AbortSignal | undefined;
  readonly #cancel = (): void => this.fail(cancelled());
  #questions = 0;

  constructor({ timeoutMs, mcp }: UpstreamConfig, { signal, ...handlers }: CallOptions = {}) {
    this.handlers = handlers;
    this.#given = signal;
    setMaxListeners(0, this.signal);
    this.#idle = setTimeout(() => this.#questions === 0 && this.#expire(), timeoutMs);
    this.#limit = setTimeout(() => this.#expire('the call took longer than mcp.max_timeout'), mcp.maxTimeoutMs);
    if (signal?.aborted) this.#cancel();
    signal?.addEventListener('abort', this.#cancel);
  }

  /** Aborts, with a `Fault` for its reason, when the call has failed or ended. */
  get signal(): AbortSignal {
    return this.#control.signal;
  }

  get ended(): Promise<unknown> {
    return this.signal.aborted ? Promise.resolve() : once(this.signal, 'abort');
  }

  progressed(): void {
    if (!this.signal.aborted) this.#idle.refresh();
  }

  /** The server is not late while it waits for an answer of ours. */
  async whileAsking<T>(answer: Promise<T>): Promise<T> {
    this.#questions++;
    try {
      return await answer;
    } finally {
      this.#questions--;
      this.progressed();
    }
  }

  #expire(why?: string): void {
    this.timedOut = true;
    this.fail(timedOut(why));
  }

  fail(fault: Fault): void {
    clearTimeout(this.#idle);
    clearTimeout(this.#limit);
    this.#given?.removeEventListener('abort', this.#cancel);
    this.#control.abort(fault);
  }

  end(): void {
    this.#cancel();
  }
}
