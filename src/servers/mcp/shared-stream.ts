import { setMaxListeners } from 'node:events';
import { EVENT_HEADERS, KEEP_ALIVE } from '../../protocols/mcp/events.ts';
import { Fault } from '../../wire/fault.ts';
import { NO_BODY, type Reply } from '../../wire/http.ts';

/** Envoy and other proxies end a stream that is silent for long. */
const KEEP_ALIVE_MS = 15_000;
const MAX_STREAMS = 64;

/** A stream is a call in flight while it is open. `open` are those of one agent at one address. */
export function checkRoomForStream(open: readonly unknown[]): void {
  if (open.length >= MAX_STREAMS)
    throw new Fault('rate_limited', `At most ${MAX_STREAMS} streams can be open.`, { retryAfter: 5 });
}

/** An event stream that several writers share. Each waits until its event is taken, so none piles up. */
export class SharedStream {
  readonly #closed = new AbortController();
  readonly #waiting: { event: Buffer; taken(): void }[] = [];
  #wake: (() => void) | undefined;

  constructor() {
    setMaxListeners(0, this.signal);
  }

  /** Aborts when the stream has ended, at either end. */
  get signal(): AbortSignal {
    return this.#closed.signal;
  }

  send(event: Buffer): Promise<void> {
    return new Promise((taken) => {
      if (this.signal.aborted) return taken();
      this.#waiting.push({ event, taken });
      this.#wake?.();
    });
  }

  close(): void {
    this.#closed.abort();
    for (const { taken } of this.#waiting.splice(0)) taken();
    this.#wake?.();
  }

  /** The reply that carries the stream. */
  reply(): Reply {
    const iterator: AsyncIterator<Buffer> = {
      next: () => this.#next(),
      return: () => (this.close(), this.#next()),
    };
    return { status: 200, headers: EVENT_HEADERS, body: NO_BODY, stream: { [Symbol.asyncIterator]: () => iterator } };
  }

  async #next(): Promise<IteratorResult<Buffer>> {
    if (this.#waiting.length === 0 && !this.signal.aborted) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((wake) => (timer = setTimeout((this.#wake = wake), KEEP_ALIVE_MS).unref()));
      clearTimeout(timer);
    }
    if (this.signal.aborted) return { done: true, value: undefined };
    const first = this.#waiting.shift();
    first?.taken();
    return { value: first?.event ?? KEEP_ALIVE };
  }
}
