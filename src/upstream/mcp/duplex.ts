import { isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { Backend } from '../../wire/http.ts';
import { parseUpstreamJson } from '../../wire/json.ts';
import { outcomeOf, type Outcome } from '../json-rpc-client.ts';
import { serverFailure } from './faults.ts';
import { unlessAborted } from './pause.ts';
import type { Awaited, Delivery, Receive, Transport } from './transport.ts';

const NOT_JSON = 'wrote a line that is not JSON';

/** One connection for all messages, in both directions: a process's pipes, or the HTTP+SSE transport. */
export interface Pipe {
  /** Resolves, with the cause, when it can carry no more. */
  readonly ended: Promise<Fault>;
  /** Gives the server's refusal, if it turned the message away. */
  write(message: JsonObject, backend: Backend, signal?: AbortSignal): Promise<Outcome | undefined>;
  /** Never rejects. */
  close(): Promise<void>;
}

/** Hears each message of a pipe as text, or a `Fault` in place of one that is too long. */
export type Read = (line: Buffer | Fault) => void;

/** Matches the responses that come out of a pipe with their requests. */
export class Duplex implements Transport {
  readonly duplex = true;
  readonly ended: Promise<Fault>;
  readonly #pipe: Pipe;
  readonly #receive: Receive;
  readonly #waiting = new Map<Json | undefined, (answer: JsonObject | Fault) => void>();
  #end: Fault | undefined;
  #strayLines = 0;

  constructor(open: (read: Read) => Pipe, receive: Receive) {
    this.#receive = receive;
    this.#pipe = open((line) => this.#read(line));
    this.ended = this.#pipe.ended;
    void this.ended.then((fault) => this.#failAll((this.#end = fault)));
  }

  async ask(request: JsonObject, { backend, signal }: Awaited): Promise<Outcome> {
    if (this.#end) throw this.#end;
    const strayLines = this.#strayLines;
    const answer = new Promise<JsonObject | Fault>((resolve) => this.#waiting.set(request['id'], resolve));
    try {
      const refusal = await unlessAborted(this.#pipe.write(request, backend, signal), signal);
      if (refusal) return refusal;
      const awaited = unlessAborted(answer, signal);
      const response = await (backend.waitFor?.(awaited) ?? awaited);
      if (response instanceof Fault) throw response;
      return outcomeOf(response);
    } catch (thrown) {
      const unanswered = thrown instanceof Fault && thrown.code === 'upstream_timeout' && thrown.why === undefined;
      throw unanswered && this.#strayLines > strayLines ? serverFailure(`${NOT_JSON}, and no answer`) : thrown;
    } finally {
      this.#waiting.delete(request['id']);
    }
  }

  async tell(message: JsonObject, { backend }: Delivery): Promise<void> {
    if (!this.#end) await this.#pipe.write(message, backend);
  }

  close(): Promise<void> {
    return this.#pipe.close();
  }

  #read(line: Buffer | Fault): void {
    if (line instanceof Fault) return this.#failAll(line);
    let value: Json;
    try {
      value = parseUpstreamJson(line);
    } catch {
      // Many servers print a banner or a log among their messages. A broken message may have been anyone's answer.
      if (/^\s*\{\s*"(jsonrpc|id|result|error)"/.test(line.toString('latin1', 0, 64)))
        this.#failAll(serverFailure(NOT_JSON));
      else if (line.toString('latin1', 0, 64).trim() !== '') this.#strayLines++;
      return;
    }
    for (const message of [value].flat()) {
      if (!isObject(message)) continue;
      if (message['method'] !== undefined) this.#receive(message);
      else this.#waiting.get(message['id'])?.(message);
    }
  }

  #failAll(fault: Fault): void {
    for (const settle of this.#waiting.values()) settle(fault);
  }
}
