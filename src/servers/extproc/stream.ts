import type { Limits } from '../../config/config.ts';
import { badRequest, badUpstream, Fault } from '../../wire/fault.ts';
import { NO_BODY, type Reply, type UpstreamRequest } from '../../wire/http.ts';
import { ATTRIBUTE, clusterName } from '../../envoy/names.ts';
import { FREE_RESPONSE_BYTES, type Forward, type Mediator } from '../../wire/transport.ts';
import { Body, responseFault, type Excess } from './body.ts';
import { overloaded, type Budget, type Share } from './budget.ts';
import { BODY_MODE, type ProcessingRequest } from './messages.ts';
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
import { ReplyStream } from './reply-stream.ts';
import { PendingResponse } from './response.ts';
import { inBatch } from './batch.ts';
import type { Listener, Wire } from './wire.ts';
import {
  immediateReply,
  replaceRequest,
  SEND_REQUEST_BODY,
  SEND_RESPONSE_BODY,
  STREAMED_END,
  streamedHead,
  streamedPiece,
  type Held,
} from './write.ts';

/** How long an agent may take over its body, while room is kept for it. */
const BODY_SECONDS = 30;
/** How long the rest of an oversized body is dropped. Some clients read no reply until they have sent it all. */
const DISCARD_MS = 1000;
const OUT_OF_ORDER = 'its messages are out of order; every header and trailer mode must be SEND';

/** What all streams of one server share. */
export interface ServerContext {
  readonly limits: Limits;
  readonly budget: Budget;
  readonly mediator: Mediator;
  /** The replies that would never end by themselves. */
  readonly endless: Set<ReplyStream>;
  onError(error: unknown): void;
  onUnsafeEnvoy(problem: string): void;
}

type State =
  | { readonly phase: 'start' | 'answered' | 'broken' }
  | { readonly phase: 'gathering'; readonly share: Share; readonly body: Body; readonly timer: NodeJS.Timeout }
  | { readonly phase: 'discarding'; readonly timer: NodeJS.Timeout }
  | { readonly phase: 'mediating' | 'replying' }
  | { readonly phase: 'forwarded'; readonly response: PendingResponse };

/**
 * One call, as Envoy shows it on one gRPC stream.
 *
 * Envoy releases the raw request and response if the stream ends with OK. So every call ends in a whole reply or a
 * gRPC error, and OK is sent only after a whole reply.
 */
export class CallStream implements Listener {
  readonly #wire: Wire;
  readonly #context: ServerContext;
  #state: State = { phase: 'start' };
  #head = UNSEEN;
  #cluster: string | undefined;
  /** The directions in which Envoy passes a body on as it comes, keeping none of it. */
  #streamed = { request: false, response: false };
  /** The call's part of the budget. `#mediate` takes it over, as the mediator's work can outlast the stream. */
  #share: Share | undefined;
  #replyStream: ReplyStream | undefined;
  #onClose: (() => void)[] | undefined;

  constructor(wire: Wire, context: ServerContext) {
    this.#wire = wire;
    this.#context = context;
  }

  receive(message: ProcessingRequest): void {
    const state = this.#state;
    try {
      switch (state.phase) {
        case 'start':
          return this.#onFirst(message);
        case 'gathering':
          return this.#onBody(message, state.share, state.body);
        case 'discarding':
          return message.requestBody && !message.requestBody.endOfStream ? undefined : this.#refuseSize();
        case 'mediating':
        case 'replying':
          return this.#onUnexpected(message);
        case 'forwarded':
          return state.response.receive(message) ? undefined : this.#onUnexpected(message);
        case 'answered':
        case 'broken':
      }
    } catch (error) {
      this.#context.onError(error);
      this.#break();
    }
  }

  ended(): void {
    if (this.#state.phase === 'answered') this.#wire.end();
    else this.#break();
  }

  cancelled(): void {
    if (this.#open) this.#close('broken');
  }

  get #open(): boolean {
    return this.#state.phase !== 'answered' && this.#state.phase !== 'broken';
  }

  #onFirst(message: ProcessingRequest): void {
    const { requestHeaders, protocolConfig } = message;
    if (requestHeaders) this.#head = readRequestHead(message, requestHeaders);
    const problem = unsafeMode(message);
    if (problem !== undefined) return this.#refuseEnvoy(problem);
    if (!requestHeaders) return this.#onEarlyReply(message);
    const fault = unsupported(this.#head);
    if (fault) return this.#refuse(fault);

    const share = (this.#share = this.#context.budget.admit());
    if (!share) return this.#refuse(overloaded('calls_in_flight'));
    this.#cluster = attribute(message, ATTRIBUTE.cluster);
    this.#streamed.request = protocolConfig?.requestBodyMode === BODY_MODE.fullDuplex;
    this.#streamed.response = protocolConfig?.responseBodyMode === BODY_MODE.fullDuplex;
    if (requestHeaders.endOfStream) void this.#mediate(share, NO_BODY, 'headers');
    else this.#gather(share);
  }

  #gather(share: Share): void {
    const body = new Body(share, this.#context.limits.bodyBytes);
    const excess = body.expect(declaredLength(this.#head.headers), this.#streamed.request);
    if (excess) return this.#onExcess(excess, false);
    const timer = setTimeout(() => {
      this.#refuse(badRequest(`The request body did not arrive within ${BODY_SECONDS} seconds.`));
    }, BODY_SECONDS * 1000);
    this.#enter({ phase: 'gathering', share, body, timer });
    if (!this.#streamed.request) this.#wire.write(SEND_REQUEST_BODY);
  }

  #onBody(message: ProcessingRequest, share: Share, body: Body): void {
    const { requestBody, requestTrailers } = message;
    if (!requestBody && !requestTrailers) return this.#onEarlyReply(message);
    const last = requestBody?.endOfStream === true;
    const excess = body.append(requestBody?.body);
    if (excess) this.#onExcess(excess, last);
    else if (last) void this.#mediate(share, body.finish(), this.#streamed.request ? 'streamed' : 'buffered');
    // A request with trailers is never forwarded, so they cannot travel with it. A buffered body comes before them.
    else if (requestTrailers || !this.#streamed.request) void this.#mediate(share, body.finish(), undefined);
  }

  #onExcess(excess: Excess, last: boolean): void {
    if (excess === 'bytesInFlight') this.#refuse(overloaded('bytes_in_flight'));
    else if (last || !this.#streamed.request) this.#refuseSize();
    else this.#enter({ phase: 'discarding', timer: setTimeout(() => this.#refuseSize(), DISCARD_MS) });
  }

  /** Before the request is whole, the only response can be Envoy's own refusal of it. */
  #onEarlyReply(message: ProcessingRequest): void {
    const cause = localCause(message);
    if (cause === undefined) this.#refuseEnvoy(OUT_OF_ORDER);
    else this.#refuse(requestFault(cause, this.#context.limits.bodyBytes));
  }

  /** Either Envoy has given up on the call, or it is not showing all of it. */
  #onUnexpected(message: ProcessingRequest): void {
    if (localCause(message) === undefined) this.#context.onUnsafeEnvoy(OUT_OF_ORDER);
    this.#break();
  }

  async #mediate(share: Share, body: Buffer, held: Held | undefined): Promise<void> {
    this.#enter({ phase: 'mediating' });
    this.#share = undefined;
    try {
      const forward: Forward = (upstream, request) => this.#forward(share, held, upstream, request);
      const reserve = (bytes: number): void => {
        if (!share.take(bytes)) throw overloaded('bytes_in_flight');
      };
      const { method, scheme, authority, path, headers, peer } = this.#head;
      const onClose = (listener: () => void): void => {
        if (this.#state.phase === 'broken') listener();
        else (this.#onClose ??= []).push(listener);
      };
      const buffered = !this.#streamed.request;
      const given = { method, scheme, authority, path, headers, peer, body, reserve, onClose, buffered };
      const request = await inBatch(given);
      const reply = await this.#context.mediator.mediate(request, forward);
      if (reply.stream) await this.#answerWithStream(reply, new ReplyStream(reply.stream), share);
      else this.#answer(reply);
    } catch (error) {
      this.#context.onError(error);
      this.#refuse(new Fault('internal', 'The call could not be processed.', { why: 'exception' }));
    } finally {
      share.release();
    }
  }

  #forward(share: Share, held: Held | undefined, upstream: string, request: UpstreamRequest): ReturnType<Forward> {
    const { bodyBytes } = this.#context.limits;
    // On `undefined` the mediator would send the request itself, for an agent that has gone.
    if (!this.#open) return Promise.reject(badUpstream('the call ended before it was sent'));
    if (!held || this.#state.phase !== 'mediating' || this.#cluster !== clusterName(upstream)) return undefined;
    if (request.body && request.body.length > bodyBytes) return undefined;
    const answers = replaceRequest(this.#head, held, request);
    if (!answers) return undefined;

    const askForBody = (): void => this.#wire.write(SEND_RESPONSE_BODY);
    const response = new PendingResponse({ share, bodyBytes, streamed: this.#streamed.response, askForBody });
    this.#enter({ phase: 'forwarded', response });
    for (const answer of answers) this.#wire.write(answer);
    return response.promise;
  }

  async #answerWithStream(reply: Reply, messages: ReplyStream, share: Share): Promise<void> {
    this.#replyStream = messages;
    if (reply.endless) this.#context.endless.add(messages);
    const canStream = this.#state.phase === 'mediating' && this.#streamed.request && this.#head.method !== 'HEAD';
    try {
      if (canStream) await this.#sendInPieces(reply, messages);
      else if (this.#open) await this.#sendWhole(reply, messages, share);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#refuse(error);
    } finally {
      this.#context.endless.delete(messages);
      await messages.close();
    }
  }

  async #sendInPieces(reply: Reply, messages: ReplyStream): Promise<void> {
    this.#wire.write(streamedHead(reply));
    this.#enter({ phase: 'replying' });
    let sentBytes = 0;
    await messages.forEach(reply.body, async (message) => {
      // Envoy does not slow the processor down for an agent that reads slowly: it keeps all that is unread.
      const unread = sentBytes - (reply.confirmedBytes?.() ?? 0);
      if (unread >= this.#context.limits.bodyBytes) throw responseFault('bodyBytes');
      sentBytes += message.length;
      await new Promise<void>((written) => this.#wire.write(streamedPiece(message), written));
    });
    if (!this.#open) return;
    this.#wire.write(STREAMED_END);
    this.#close('answered');
  }

  async #sendWhole(reply: Reply, messages: ReplyStream, share: Share): Promise<void> {
    const body = new Body(share, this.#context.limits.bodyBytes, FREE_RESPONSE_BYTES);
    await messages.forEach(reply.body, async (message) => {
      const excess = body.append(message);
      if (excess) throw responseFault(excess);
    });
    this.#answer({ ...reply, body: body.finish() });
  }

  #refuseSize(): void {
    this.#refuse(requestTooLarge(this.#context.limits.bodyBytes));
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
    // A status has already been sent, so the only way to show a refusal is to cut the reply off.
    if (this.#state.phase === 'replying') return this.#break();
    this.#wire.write(immediateReply(reply, this.#state.phase === 'forwarded' && !this.#state.response.begun));
    this.#close('answered');
  }

  #break(): void {
    if (!this.#open) return;
    this.#close('broken');
    this.#wire.abort();
  }

  #close(phase: 'answered' | 'broken'): void {
    this.#enter({ phase });
    this.#share?.release();
    this.#replyStream?.stop();
    if (phase === 'broken') for (const listener of this.#onClose ?? []) listener();
  }

  #enter(next: State): void {
    const state = this.#state;
    this.#state = next;
    if (state.phase === 'gathering' || state.phase === 'discarding') clearTimeout(state.timer);
    else if (state.phase === 'forwarded') state.response.abandon();
  }
}
