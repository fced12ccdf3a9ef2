import { randomUUID } from 'node:crypto';
import type { Json } from '../../shape/json.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { printEvent } from './messages.ts';
import type { SharedStream } from './shared-stream.ts';
import { within } from './within.ts';

/** How long a client may take to read what it has been sent. */
const CONFIRM_MS = 60_000;

/**
 * Envoy keeps all that a client has not read, so a stream may carry only so many bytes that are not known to be read. A
 * channel carries every answer of a session. So now and then it sends a ping, and the answer shows how far the client is.
 */
export class Pace {
  /** The bytes that the client is known to have read. */
  confirmed = 0;
  readonly #stream: SharedStream;
  readonly #reserve: AgentRequest['reserve'];
  readonly #stepBytes: number;
  #sent = 0;
  #last: Promise<void> = Promise.resolve();
  #ping: { readonly id: string; answered(value: true): void } | undefined;

  /** `reserve` takes room for the messages that wait. If there is none, the stream ends. */
  constructor(stream: SharedStream, unreadBytes: number, reserve: AgentRequest['reserve']) {
    this.#reserve = reserve;
    this.#stream = stream;
    this.#stepBytes = unreadBytes / 2;
    stream.signal.addEventListener('abort', () => this.#ping?.answered(true));
  }

  send(message: Json): Promise<void> {
    const event = printEvent(message);
    try {
      this.#reserve?.(event.length);
    } catch {
      return Promise.resolve(this.#stream.close());
    }
    return (this.#last = this.#last.then(async () => {
      this.#sent += event.length;
      // The ping is in the same piece, as no further piece may follow a very large one before the answer.
      await (this.#sent - this.confirmed > this.#stepBytes ? this.#sendAndConfirm(event) : this.#stream.send(event));
      this.#reserve?.(-event.length);
    }));
  }

  /** Whether a posted body is the answer to the ping. Nobody can know its id without having read it. */
  takesAnswer(body: Buffer): boolean {
    const ping = this.#ping;
    if (!ping || !body.includes(ping.id)) return false;
    ping.answered(true);
    return true;
  }

  async #sendAndConfirm(event: Buffer): Promise<void> {
    if (this.#stream.signal.aborted) return;
    const id = randomUUID();
    const answer = new Promise<true>((answered) => (this.#ping = { id, answered }));
    await this.#stream.send(Buffer.concat([event, printEvent({ jsonrpc: '2.0', id, method: 'ping' })]));
    if (await within(CONFIRM_MS, answer)) this.confirmed = this.#sent;
    else this.#stream.close();
    this.#ping = undefined;
  }
}
