import { randomInt } from 'node:crypto';
import { isObject, type JsonObject } from '../../shape/json.ts';
import type { Backend, Headers } from '../../wire/http.ts';
import { IMPLEMENTATION, META, MODERN, toHeader } from '../../wire/mcp.ts';
import type { Outcome } from '../json-rpc-client.ts';
import type { ActiveCall } from './active-call.ts';
import type { Inbox } from './inbox.ts';
import { withInput } from './rounds.ts';
import type { Receive, Transport } from './transport.ts';

/** The methods that run something of the server's: they may report progress, and ask for input. */
const RUNS = new Set(['tools/call', 'prompts/get', 'resources/read']);

/** What the two sides have agreed on. */
export interface Terms {
  readonly version?: string | undefined;
  readonly sessionId?: string | undefined;
}

/** What a session gives each of its connections. */
export interface ClientContext {
  readonly inbox: Inbox;
  readonly capabilities: JsonObject;
  readonly logLevel: string | undefined;
  /** For messages that are part of no call. */
  readonly background: Backend;
}

/** One connection to a server. It wraps each message as the revision wants it. */
export class Client {
  readonly transport: Transport;
  terms: Terms = {};
  readonly #context: ClientContext;
  /** A server with no sessions tells its clients' requests apart only by their ids. */
  #lastId = randomInt(1e9);

  constructor(context: ClientContext, connect: (receive: Receive) => Transport) {
    this.#context = context;
    this.transport = connect(this.#receiver());
  }

  get isModern(): boolean {
    return this.terms.version === MODERN;
  }

  get hasSession(): boolean {
    return this.terms.sessionId !== undefined || this.transport.duplex;
  }

  /** A method that every live server answers. */
  get probe(): string {
    return this.isModern ? 'server/discover' : 'ping';
  }

  /** A call to its end, with whatever the server asks on the way. */
  async run(
    backend: Backend,
    call: ActiveCall,
    method: string,
    params: JsonObject,
    mirrors?: Headers,
  ): Promise<Outcome> {
    const { calls } = this.#context.inbox;
    const ask = (input?: JsonObject): Promise<Outcome> =>
      this.ask(backend, call, method, { ...params, ...input }, mirrors);
    call.runs = RUNS.has(method);
    calls.add(call);
    try {
      const first = await ask();
      return this.isModern ? await withInput(call, first, ask) : first;
    } finally {
      calls.delete(call);
      call.end();
    }
  }

  /** One request and its response. If the call fails first, the server is told. */
  async ask(
    backend: Backend,
    call: ActiveCall,
    method: string,
    params: JsonObject,
    mirrors?: Headers,
  ): Promise<Outcome> {
    const { signal } = call;
    signal.throwIfAborted();
    const id = (call.id = backend.offline ? 1 : ++this.#lastId);
    const { message, headers } = this.#wrap(id, method, params, RUNS.has(method) && !backend.offline);
    const delivery = { backend, headers: { ...headers, ...(this.isModern && mirrors) }, signal };
    try {
      return await this.transport.ask(message, { ...delivery, receive: this.#receiver(call) });
    } catch (thrown) {
      if (signal.aborted && method !== 'initialize') this.#cancel(id);
      throw thrown;
    }
  }

  tell(backend: Backend, message: JsonObject): Promise<void> {
    return this.transport.tell(message, { backend, headers: this.#headers() });
  }

  /** Reads the GET stream of an older revision until it ends, and gives its status. */
  async listen(signal: AbortSignal, onOpen: () => void): Promise<number | undefined> {
    const delivery = { backend: this.#context.background, headers: this.#headers(), signal };
    return this.transport.listen?.({ ...delivery, receive: this.#receiver() }, onOpen);
  }

  /** Keeps a `subscriptions/listen` request open until the server or `signal` ends it. */
  async subscribe(notifications: JsonObject, signal: AbortSignal): Promise<Outcome> {
    const id = ++this.#lastId;
    const { message, headers } = this.#wrap(id, 'subscriptions/listen', { notifications }, false);
    const delivery = { backend: this.#context.background, headers, signal, receive: this.#receiver() };
    return this.transport.ask(message, delivery).finally(() => signal.aborted && this.#cancel(id));
  }

  close(): Promise<void> {
    return this.transport.close({ backend: this.#context.background, headers: this.#headers() });
  }

  #wrap(
    id: number,
    method: string,
    params: JsonObject,
    withProgress: boolean,
  ): { message: JsonObject; headers: Headers } {
    const { capabilities, logLevel } = this.#context;
    const meta = {
      ...(isObject(params['_meta']) && params['_meta']),
      ...(withProgress && { progressToken: id }),
      ...(this.isModern && {
        [META.version]: MODERN,
        [META.capabilities]: capabilities,
        [META.client]: IMPLEMENTATION,
        [META.logLevel]: logLevel,
      }),
    };
    const name = RUNS.has(method) ? (params['name'] ?? params['uri']) : undefined;
    const mirrors = { 'mcp-method': method, ...(typeof name === 'string' && { 'mcp-name': toHeader(name) }) };
    return {
      message: { id, method, params: Object.keys(meta).length > 0 ? { ...params, _meta: meta } : params },
      headers: { ...this.#headers(), ...(this.isModern && mirrors) },
    };
  }

  #headers(): Headers {
    const { version, sessionId } = this.terms;
    return { ...(version && { 'mcp-protocol-version': version }), ...(sessionId && { 'mcp-session-id': sessionId }) };
  }

  /** In 2026-07-28 over HTTP, to close the request's stream is to cancel it. */
  #cancel(requestId: number): void {
    if (this.isModern && !this.transport.duplex) return;
    const notification = { method: 'notifications/cancelled', params: { requestId } };
    this.tell(this.#context.background, notification).catch(() => undefined);
  }

  #receiver(call?: ActiveCall): Receive {
    return (message) =>
      this.#context.inbox.receive(message, (response) => this.tell(this.#context.background, response), call);
  }
}
