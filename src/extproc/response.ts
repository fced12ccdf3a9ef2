import { badUpstream, type Fault } from '../dialects/fault.ts';
import { NO_BODY, type UpstreamResponse } from '../dialects/http.ts';
import { overloaded } from './budget.ts';
import type { ProcessingRequest } from './messages.ts';
import { declaredLength, localCause, readResponseHead, upstreamFault, type ResponseHead } from './read.ts';

/** So much of a response is never refused for overload: by then a write has happened, and its reply is small. */
const FREE_BYTES = 64 * 1024;

export interface ResponseOptions {
  readonly bodyBytes: number;
  /** Whether Envoy passes the body on in pieces as it comes, or gathers it and must be asked for it. */
  readonly streamed: boolean;
  /** Charges more bytes to the call; false if there is no room. */
  take(bytes: number): boolean;
  askForBody(): void;
}

/** Gathers the upstream's answer to a forwarded request from Envoy's messages. */
export class PendingResponse {
  readonly promise: Promise<UpstreamResponse>;
  readonly #options: ResponseOptions;
  #settle: { resolve(response: UpstreamResponse): void; reject(fault: Fault): void } | undefined;
  #head: ResponseHead | undefined;
  #chunks: Buffer[] = [];
  #length = 0;
  #reserved = FREE_BYTES;

  constructor(options: ResponseOptions) {
    this.#options = options;
    this.promise = new Promise((resolve, reject) => (this.#settle = { resolve, reject }));
    // A mediator that has already answered no longer listens.
    this.promise.catch(() => undefined);
  }

  /** Whether a response has entered Envoy's filters. */
  get begun(): boolean {
    return this.#head !== undefined;
  }

  /** Takes Envoy's next message. False if it is out of order. */
  receive(message: ProcessingRequest): boolean {
    if (!this.#settle) return true;
    const { responseHeaders, responseBody, responseTrailers } = message;
    if (!this.#head) {
      if (!responseHeaders) return false;
      this.#head = readResponseHead(responseHeaders);
      const cause = localCause(message);
      if (cause !== undefined) this.fail(upstreamFault(cause));
      else if (responseHeaders.endOfStream) this.#finish(this.#head);
      else this.#expect(declaredLength(this.#head.headers));
    } else if (responseBody) {
      this.#append(responseBody.body ?? NO_BODY);
      // A buffered body is whole even when trailers follow it.
      if (responseBody.endOfStream || !this.#options.streamed) this.#finish(this.#head);
    } else if (responseTrailers) this.#finish(this.#head);
    else return false;
    return true;
  }

  /** Rejects the promise, unless it is settled, and lets go of what was gathered. */
  fail(fault: Fault): void {
    this.#settle?.reject(fault);
    this.#settle = undefined;
    this.#chunks = [];
  }

  #expect(length: number | undefined): void {
    const { streamed, bodyBytes, askForBody } = this.#options;
    if (streamed) this.#reserve(length ?? 0);
    else if (this.#reserve(length ?? bodyBytes)) askForBody();
  }

  #append(chunk: Buffer): void {
    this.#length += chunk.length;
    if (chunk.length > 0 && this.#reserve(this.#length)) this.#chunks.push(chunk);
  }

  #reserve(length: number): boolean {
    const { bodyBytes, take } = this.#options;
    if (length > bodyBytes) this.fail(badUpstream('response larger than limits.bodyBytes'));
    else if (length <= this.#reserved) return true;
    else if (take(length - this.#reserved)) this.#reserved = length;
    else this.fail(overloaded('no room for the response in limits.bytesInFlight'));
    return this.#settle !== undefined;
  }

  #finish({ status, headers }: ResponseHead): void {
    const chunks = this.#chunks;
    const body = chunks.length > 1 ? Buffer.concat(chunks) : (chunks[0] ?? NO_BODY);
    this.#settle?.resolve({ status, headers, body });
    this.#settle = undefined;
    this.#chunks = [];
  }
}
