import { SESSION_HEADER } from '../../protocols/mcp/client.ts';
import { member, valueAt, type Json } from '../../shape/json.ts';
import { parseAgentJson, printJson } from '../../wire/json.ts';
import { META, MODERN, toHeader } from '../../wire/mcp.ts';
import type { AgentRequest } from '../../wire/transport.ts';
import { keepListening } from './listen.ts';
import { carrying, detached, EVENTS_TYPE, JSON_TYPE, VERSION_HEADER, withHeaders, type Inner } from './messages.ts';
import { errorFor, getsNoAnswer, relay } from './relay.ts';

const MAX_OPEN_REQUESTS = 256;

interface Session {
  /** The client's last request, for its credentials. */
  latest: AgentRequest;
  readonly ended: AbortController;
}

/**
 * One client on a transport that has a single channel each way: stdio, or the HTTP+SSE of 2024-11-05. It keeps the session,
 * and makes of each message the request of Streamable HTTP that the pipeline reads.
 */
export class Bridge {
  readonly #inner: Inner;
  readonly #send: (message: Json) => Promise<void>;
  readonly #closed = new AbortController();
  /** What stops each unanswered request, with the request's id as JSON. */
  readonly #open = new Map<AbortController, string>();
  /** The messages that follow `initialize` wait for it. */
  #handshake: Promise<unknown> = Promise.resolve();
  #session: Session | undefined;
  #headers: Readonly<Record<string, string | undefined>> = {};

  constructor(inner: Inner, send: (message: Json) => Promise<void>) {
    this.#inner = inner;
    this.#send = send;
  }

  /** Takes a POST that has the client's message as its body. Resolves once it is answered, or its endless stream is open. */
  async receive(request: AgentRequest): Promise<void> {
    const message = readOrNothing(request.body);
    const method = member(message, 'method');
    if (method === 'initialize') {
      const handshake = this.#handshake.then(() => this.#initialize(request, message));
      this.#handshake = handshake.catch(() => undefined);
      return handshake;
    }
    if (!getsNoAnswer(message) && this.#open.size >= MAX_OPEN_REQUESTS)
      return this.#send(errorFor(message, `At most ${MAX_OPEN_REQUESTS} requests can wait for an answer.`));

    const stop = new AbortController();
    if (!getsNoAnswer(message)) this.#open.set(stop, idOf(member(message, 'id')));
    let reading: Promise<void> | undefined;
    try {
      await this.#handshake;
      if (stop.signal.aborted || this.#closed.signal.aborted) return;
      if (this.#session) this.#session.latest = carrying(request, undefined);
      const onClose = (listener: () => void): void => stop.signal.addEventListener('abort', listener);
      const reply = await this.#inner.mediate({ ...this.#asPost(request, message), onClose });
      const relayed = relay(message, reply, stop.signal, this.#send);
      if (reply.endless) reading = relayed.catch(this.#inner.onError);
      else await relayed;
    } finally {
      void Promise.resolve(reading).then(() => this.#open.delete(stop));
    }
    if (method !== 'notifications/cancelled') return;
    const cancelled = idOf(valueAt(message, ['params', 'requestId']));
    for (const [call, id] of this.#open) if (id === cancelled) call.abort();
  }

  /** Stops what is unanswered, and ends the session. */
  async close(): Promise<void> {
    this.#closed.abort();
    for (const call of this.#open.keys()) call.abort();
    await this.#endSession();
  }

  async #initialize(request: AgentRequest, message: Json | undefined): Promise<void> {
    await this.#endSession();
    const reply = await this.#inner.mediate(this.#asPost(request, message));
    await relay(message, reply, this.#closed.signal, (answer) => {
      const version = valueAt(answer, ['result', 'protocolVersion']);
      if (typeof version === 'string')
        this.#headers = { [SESSION_HEADER]: reply.headers[SESSION_HEADER], [VERSION_HEADER]: version };
      return this.#send(answer);
    });
    if (this.#headers[SESSION_HEADER] === undefined) return;
    this.#session = { latest: request, ended: new AbortController() };
    if (this.#closed.signal.aborted) return this.#endSession();
    this.#listen(this.#session);
  }

  /** A stream that is lost is opened again if the client has sent a request since, which may have a newer token. */
  #listen(session: Session): void {
    const { latest, ended } = session;
    const again = (wasOpen: boolean): void => {
      if (wasOpen && !ended.signal.aborted && session.latest !== latest) this.#listen(session);
    };
    keepListening(this.#inner, this.#bare('GET', latest), ended.signal, this.#send).then(again, this.#inner.onError);
  }

  async #endSession(): Promise<void> {
    const ending = this.#session && this.#bare('DELETE', this.#session.latest);
    this.#session?.ended.abort();
    this.#session = undefined;
    this.#headers = {};
    if (ending) await this.#inner.mediate(ending);
  }

  #bare(method: string, request: AgentRequest): AgentRequest {
    return {
      ...withHeaders(carrying(detached(request), undefined), { ...this.#headers, accept: EVENTS_TYPE }),
      method,
    };
  }

  #asPost(request: AgentRequest, message: Json | undefined): AgentRequest {
    const text = (...path: string[]): string | undefined => {
      const value = valueAt(message, path);
      return typeof value === 'string' ? toHeader(value) : undefined;
    };
    const stated = text('params', '_meta', META.version);
    const mirrors = { 'mcp-method': text('method'), 'mcp-name': text('params', 'name') ?? text('params', 'uri') };
    return withHeaders(request, {
      accept: `${JSON_TYPE}, ${EVENTS_TYPE}`,
      [SESSION_HEADER]: undefined,
      [VERSION_HEADER]: stated,
      ...(stated === undefined ? this.#headers : stated === MODERN && mirrors),
    });
  }
}

/** The pipeline says what is wrong with a message that cannot be read. */
function readOrNothing(body: Buffer): Json | undefined {
  try {
    return parseAgentJson(body);
  } catch {
    return undefined;
  }
}

function idOf(id: Json | undefined): string {
  return printJson(id ?? null).toString();
}
