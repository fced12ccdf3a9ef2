import { EVENT_HEADERS, lastEvent } from '../../protocols/mcp/events.ts';
import { NO_BODY, type Reply } from '../../wire/http.ts';

const DONE = { done: true, value: undefined } as const;

/** One HTTP reply to the agent. It is plain if its last message is its only one, and otherwise a stream of events. */
export class Outbox {
  /** Resolves at the first message. */
  readonly reply: Promise<Reply>;
  /** The bytes of the events so far. */
  sent = 0;
  readonly #stream: Reply;
  readonly #queue: { readonly event: Buffer; taken(): void }[] = [];
  #respond: (reply: Reply) => void = () => undefined;
  #wake: (() => void) | undefined;
  #ended = false;

  /** `onClose` hears that the reader has stopped before the end. */
  constructor(requestId: string, onClose: () => void) {
    this.reply = new Promise((resolve) => (this.#respond = resolve));
    // An async generator could not be stopped while it waits for a message.
    const events: AsyncIterator<Buffer> = {
      next: () => this.#next(),
      return: async () => {
        const early = !this.#ended;
        this.close();
        if (early) onClose();
        return DONE;
      },
    };
    const headers = { ...EVENT_HEADERS, 'x-request-id': requestId };
    this.#stream = { status: 200, headers, body: NO_BODY, stream: { [Symbol.asyncIterator]: () => events } };
  }

  get isOpen(): boolean {
    return !this.#ended;
  }

  /** Whether an event waits for the reader. */
  get isBehind(): boolean {
    return this.#queue.length > 0;
  }

  /** Resolves when the reader has taken the event, or has stopped. */
  send(event: Buffer): Promise<void> {
    if (this.#ended) return Promise.resolve();
    this.sent += event.length;
    this.#respond(this.#stream);
    return new Promise((taken) => {
      this.#queue.push({ event, taken });
      this.#wake?.();
    });
  }

  /** Ends the reply, with this message or with none. */
  end(last?: Reply): void {
    if (last && this.sent > 0) void this.send(lastEvent(last));
    this.#respond(last ?? this.#stream);
    this.#ended = true;
    this.#wake?.();
  }

  /** Ends the reply, and drops what is unread. */
  close(): void {
    for (const { taken } of this.#queue.splice(0)) taken();
    this.end();
  }

  async #next(): Promise<IteratorResult<Buffer>> {
    while (this.#queue.length === 0 && !this.#ended) await new Promise<void>((wake) => (this.#wake = wake));
    const first = this.#queue.shift();
    first?.taken();
    return first ? { done: false, value: first.event } : DONE;
  }
}
