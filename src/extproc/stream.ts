import { status, type ServerDuplexStream } from '@grpc/grpc-js';
import type { Limits } from '../config/config.ts';
import { badRequest, badUpstream, Fault } from '../dialects/fault.ts';
import { NO_BODY, type Reply, type UpstreamRequest, type UpstreamResponse } from '../dialects/http.ts';
import { ATTRIBUTE, clusterName } from '../envoy/names.ts';
import type { Mediator } from '../exchange/transport.ts';
import { overloaded, type Budget } from './budget.ts';
import { BODY_MODE, type ProcessingRequest, type ProcessingResponse } from './messages.ts';
import {
  attribute,
  declaredLength,
  localCause,
  readRequestHead,
  requestFault,
  requestTooLarge,
  UNSEEN,
  unsafeMode,
  unsupported,
} from './read.ts';
import { PendingResponse } from './response.ts';
import { immediateReply, replaceRequest, SEND_REQUEST_BODY, SEND_RESPONSE_BODY, type Held } from './write.ts';

/** How long an agent may take over its body, while room is kept for it. */
const BODY_SECONDS = 30;
const OUT_OF_ORDER = 'its messages are out of order; every header and trailer mode must be SEND';

export type Wire = ServerDuplexStream<ProcessingRequest, ProcessingResponse>;

/** What all streams of one server share. */
export interface Context {
  readonly limits: Limits;
  readonly budget: Budget;
  readonly mediator: Mediator;
  onError(error: unknown): void;
  onUnsafeEnvoy(problem: string): void;
}

/**
 * One call, as Envoy shows it on one gRPC stream.
 *
 * Envoy takes a stream that ends with OK as leave to release all that it holds. So every call ends in an immediate
 * response or a gRPC error, and OK is sent only after the former.
 */
export class CallStream {
  readonly #wire: Wire;
  readonly #context: Context;
  #phase: 'start' | 'body' | 'mediating' | 'answered' | 'broken' = 'start';
  #head = UNSEEN;
  #cluster: string | undefined;
  #streamed = false;
  /** Set while Envoy waits for an answer that can still replace the request. */
  #held: Held | undefined;
  #response: PendingResponse | undefined;
  #bodyTimer: NodeJS.Timeout | undefined;
  /** The mediator can outlast the stream, and holds the call's bytes until it returns. */
  #mediatorBusy = false;
  #admitted = false;
  #bytes = 0;

  constructor(wire: Wire, context: Context) {
    this.#wire = wire;
    this.#context = context;
  }

  /** Takes Envoy's next message. */
  receive(message: ProcessingRequest): void {
    try {
      if (this.#phase === 'start') this.#onFirst(message);
      else if (this.#phase === 'body') this.#onBody(message);
      else if (this.#phase === 'mediating') this.#onResponse(message);
    } catch (error) {
      this.#context.onError(error);
      this.#break();
    }
  }

  /** Envoy has no more to send. */
  ended(): void {
    if (this.#phase === 'answered') this.#wire.end();
    else this.#break();
  }

  /** The stream is gone. */
  cancelled(): void {
    if (this.#open) this.#close('broken');
  }

  get #open(): boolean {
    return this.#phase !== 'answered' && this.#phase !== 'broken';
  }

  #onFirst(message: ProcessingRequest): void {
    const { requestHeaders } = message;
    if (requestHeaders) this.#head = readRequestHead(message, requestHeaders);
    const problem = unsafeMode(message);
    if (problem !== undefined) return this.#refuseEnvoy(problem);
    if (!requestHeaders) return this.#onEarlyReply(message);

    const fault = unsupported(this.#head) ?? this.#admit(requestHeaders.endOfStream === true);
    if (fault) return this.#refuse(fault);
    this.#cluster = attribute(message, ATTRIBUTE.cluster);
    this.#streamed = message.protocolConfig?.responseBodyMode === BODY_MODE.fullDuplex;
    if (requestHeaders.endOfStream) return void this.#mediate(NO_BODY, 'headers');

    this.#phase = 'body';
    this.#bodyTimer = setTimeout(() => {
      this.#refuse(badRequest(`The request body did not arrive within ${BODY_SECONDS} seconds.`));
    }, BODY_SECONDS * 1000);
    this.#wire.write(SEND_REQUEST_BODY);
  }

  /** Envoy sends a body in one message, so room for it is taken before it is asked for. */
  #admit(bodiless: boolean): Fault | undefined {
    const { limits, budget } = this.#context;
    const length = bodiless ? 0 : (declaredLength(this.#head.headers) ?? limits.bodyBytes);
    if (length > limits.bodyBytes) return requestTooLarge(limits.bodyBytes);
    this.#admitted = budget.enter();
    if (!this.#admitted) return overloaded('limits.callsInFlight reached');
    return this.#take(length) ? undefined : overloaded('limits.bytesInFlight reached');
  }

  #onBody(message: ProcessingRequest): void {
    clearTimeout(this.#bodyTimer);
    const { requestBody, requestTrailers } = message;
    if (!requestBody && !requestTrailers) return this.#onEarlyReply(message);

    const body = requestBody?.body ?? NO_BODY;
    const { bodyBytes } = this.#context.limits;
    if (body.length > bodyBytes) return this.#refuse(requestTooLarge(bodyBytes));
    this.#take(body.length - this.#bytes);
    // A request with trailers is never forwarded, so they cannot travel with it.
    void this.#mediate(body, requestBody?.endOfStream ? 'body' : undefined);
  }

  /** Before the request is whole, the only response can be Envoy's own refusal of it. */
  #onEarlyReply(message: ProcessingRequest): void {
    const cause = message.responseHeaders && localCause(message);
    if (cause === undefined) this.#refuseEnvoy(OUT_OF_ORDER);
    else this.#refuse(requestFault(cause, this.#context.limits.bodyBytes));
  }

  #onResponse(message: ProcessingRequest): void {
    if (this.#response?.receive(message)) return;
    if (!this.#response && localCause(message) !== undefined) return this.#break();
    this.#context.onUnsafeEnvoy(OUT_OF_ORDER);
    this.#break();
  }

  async #mediate(body: Buffer, held: Held | undefined): Promise<void> {
    this.#phase = 'mediating';
    this.#held = held;
    this.#mediatorBusy = true;
    try {
      const request = { ...this.#head, body };
      this.#answer(await this.#context.mediator.mediate(request, (name, sent) => this.#forward(name, sent)));
    } catch (error) {
      this.#context.onError(error);
      this.#refuse(new Fault('internal', 'The call could not be processed.', { why: 'exception' }));
    } finally {
      this.#mediatorBusy = false;
      this.#release();
    }
  }

  #forward(upstream: string, request: UpstreamRequest): Promise<UpstreamResponse> | undefined {
    const { bodyBytes } = this.#context.limits;
    // The call is over, so nothing new is started for it by either road.
    if (!this.#open) return Promise.reject(badUpstream('the call ended before it was sent'));
    if (!this.#held || this.#cluster !== clusterName(upstream)) return undefined;
    if (request.body && request.body.length > bodyBytes) return undefined;
    const replacement = replaceRequest(this.#head, this.#held, request);
    if (!replacement) return undefined;

    this.#held = undefined;
    this.#response = new PendingResponse({
      bodyBytes,
      streamed: this.#streamed,
      take: (bytes) => this.#take(bytes),
      askForBody: () => this.#wire.write(SEND_RESPONSE_BODY),
    });
    this.#wire.write(replacement);
    return this.#response.promise;
  }

  #refuseEnvoy(problem: string): void {
    this.#context.onUnsafeEnvoy(problem);
    this.#refuse(new Fault('internal', 'The proxy is not configured correctly.', { why: `unsafe Envoy: ${problem}` }));
  }

  #refuse(fault: Fault): void {
    try {
      this.#answer(this.#context.mediator.refuse(this.#head, fault));
    } catch (error) {
      this.#context.onError(error);
      this.#break();
    }
  }

  #answer(reply: Reply): void {
    if (!this.#open) return;
    // Envoy would make a 200 of a status that it cannot send.
    if (!(reply.status >= 200 && reply.status <= 599)) throw new Error(`a reply has the status ${reply.status}`);
    this.#wire.write(immediateReply(reply, this.#response?.begun === false));
    this.#close('answered');
  }

  #break(): void {
    if (!this.#open) return;
    this.#close('broken');
    this.#wire.emit('error', { code: status.ABORTED, details: 'the call was not mediated' });
  }

  #close(phase: 'answered' | 'broken'): void {
    this.#phase = phase;
    clearTimeout(this.#bodyTimer);
    this.#response?.fail(badUpstream('the call ended before the response was whole'));
    this.#release();
  }

  #take(bytes: number): boolean {
    const taken = this.#context.budget.take(bytes);
    if (taken) this.#bytes += bytes;
    return taken;
  }

  #release(): void {
    if (!this.#admitted || this.#mediatorBusy) return;
    this.#admitted = false;
    this.#context.budget.leave(this.#bytes);
  }
}
