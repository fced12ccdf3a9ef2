import type { JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { Backend, Headers } from '../../wire/http.ts';
import { INVALID_PARAMS, METHOD_NOT_FOUND } from '../../wire/json-rpc.ts';
import { HEADER_MISMATCH, LEGACY, UNSUPPORTED_VERSION } from '../../wire/mcp.ts';
import type { Outcome } from '../json-rpc-client.ts';
import { ActiveCall, type CallOptions, type Handlers } from './active-call.ts';
import { Client, type ClientContext } from './client.ts';
import type { Connected } from './connect.ts';
import { resultIn } from './faults.ts';
import { Inbox } from './inbox.ts';
import { Interests, type Change } from './interests.ts';
import { Lifecycle, type Place } from './lifecycle.ts';
import { withInput } from './rounds.ts';
import { StreamableHttp } from './streamable-http.ts';
import { Watch } from './watch.ts';

export interface RequestOptions extends CallOptions {
  /** A read may be sent again if the server has lost the session. A write is never sent twice. */
  readonly kind: 'read' | 'write';
}

interface Events {
  onUse(needed: boolean): void;
  onStaleTools(): void;
}

/** Carries a session's requests and what the server sends, over one connection after another. */
export class Channel implements ClientContext {
  readonly inbox: Inbox;
  readonly capabilities: JsonObject;
  background: Backend = { send: () => Promise.reject(new Error('the session has had no call')) };
  readonly #place: Place;
  readonly #events: Events;
  readonly #lifecycle: Lifecycle;
  readonly #interests = new Interests();
  #watch: Watch | undefined;

  constructor(place: Place, capabilities: JsonObject, events: Events) {
    this.#place = place;
    this.#events = events;
    this.capabilities = capabilities;
    this.inbox = new Inbox(capabilities, ({ method }) => {
      if (method === 'notifications/tools/list_changed') events.onStaleTools();
      if (method === 'notifications/subscriptions/acknowledged') this.#watch?.acknowledged();
    });
    this.#lifecycle = new Lifecycle(place, this, {
      restore: (connected, backend) => this.#restore(connected, backend),
      disconnected: (lost) => this.#disconnected(lost),
      listening: () => this.inbox.listeners.size > 0,
      expired: () => events.onUse(false),
    });
  }

  get logLevel(): string | undefined {
    return this.#interests.logLevel;
  }

  use<T>(backend: Backend, work: (connected: Connected) => Promise<T>): Promise<T> {
    this.background = backend.detached?.() ?? backend;
    if (backend.offline) return work(this.#offline());
    this.#events.onUse(true);
    return this.#lifecycle.use(backend, work);
  }

  /** A request is made again, once, if the server turned it away unread, or if it is a read and the session is gone. */
  async request(
    backend: Backend,
    method: string,
    params: JsonObject,
    options: RequestOptions,
    mirrorsFor?: (connected: Connected) => Promise<Headers>,
  ): Promise<Outcome> {
    const attempt = async (connected: Connected): Promise<{ outcome: Outcome; again: boolean }> => {
      const outcome = await this.#ask(connected, backend, method, params, options, await mirrorsFor?.(connected));
      const { status, code } = outcome;
      if ((status !== 400 && status !== 404) || code === INVALID_PARAMS || code === METHOD_NOT_FOUND)
        return { outcome, again: false };
      const unread = connected.client.isModern && (code === HEADER_MISMATCH || code === UNSUPPORTED_VERSION);
      if (unread || !hasSession(connected)) this.#lifecycle.lost(connected);
      const gone = hasSession(connected) && (await this.#isGone(connected, backend));
      return { outcome, again: unread || (gone && options.kind === 'read') };
    };
    const first = await this.use(backend, attempt);
    return (first.again ? await this.use(backend, attempt) : first).outcome;
  }

  /** Finds out whether the server still knows the session, so that a write is not sent into one that is gone. */
  async check(backend: Backend): Promise<void> {
    const known = this.#lifecycle.current;
    if (known?.client.terms.sessionId !== undefined) await this.use(backend, (now) => this.#isGone(now, backend));
  }

  listen(backend: Backend, listener: Handlers): () => void {
    this.inbox.listeners.add(listener);
    this.use(backend, (connected) => this.#rewatch(connected)).catch(() => undefined);
    return () => void this.inbox.listeners.delete(listener);
  }

  async change(backend: Backend, change: Change): Promise<void> {
    this.#interests.check(change);
    const isModern = await this.use(backend, async ({ client }) => client.isModern);
    if (!isModern) resultIn(await this.request(backend, change.method, change.params, { kind: 'read' }));
    this.#interests.apply(change);
    await this.use(backend, (connected) => this.#rewatch(connected));
  }

  close(force: boolean): Promise<void> {
    this.inbox.listeners.clear();
    return this.#lifecycle.close(force);
  }

  async #ask(
    connected: Connected,
    backend: Backend,
    method: string,
    params: JsonObject,
    options?: CallOptions,
    mirrors?: Headers,
  ): Promise<Outcome> {
    const { client } = connected;
    const call = new ActiveCall(this.#place.config, options);
    const ask = (input?: JsonObject): Promise<Outcome> =>
      client.ask(backend, call, method, { ...params, ...input }, mirrors);
    this.inbox.calls.add(call);
    try {
      const first = await ask();
      return client.isModern ? await withInput(call, first, ask) : first;
    } catch (thrown) {
      const late = call.signal.aborted && !options?.signal?.aborted;
      if (late && client.transport.duplex && method !== probeOf(client)) void this.#endIfHung(connected);
      throw thrown;
    } finally {
      this.inbox.calls.delete(call);
      call.end();
    }
  }

  /** A status of 400 or 404 may be about the request or about the session. A ping can only be refused for the session. */
  async #isGone(connected: Connected, backend: Backend): Promise<boolean> {
    const outcome = await this.#ask(connected, backend, 'ping', {}).catch((thrown: unknown) => {
      if (!(thrown instanceof Fault && thrown.code === 'bad_upstream')) throw thrown;
    });
    const gone = outcome?.status === 400 || outcome?.status === 404;
    if (gone) this.#lifecycle.lost(connected);
    return gone;
  }

  /** After a timeout, a process that answers nothing at all is replaced. */
  async #endIfHung(connected: Connected): Promise<void> {
    const answer = await this.#ask(connected, this.background, probeOf(connected.client), {}).catch(() => undefined);
    if (!answer) this.#lifecycle.lost(connected);
  }

  async #restore(connected: Connected, backend: Backend): Promise<void> {
    await this.#rewatch(connected);
    if (connected.client.isModern) return;
    for (const { method, params } of this.#interests.changes()) await this.#ask(connected, backend, method, params);
  }

  #disconnected(lost: boolean): void {
    this.#watch?.stop();
    this.#watch = undefined;
    this.#events.onStaleTools();
    // No call may come that would open it again, and the listener would wait for nothing.
    if (lost && this.inbox.listeners.size > 0) this.use(this.background, async () => undefined).catch(() => undefined);
  }

  /** Opens the stream for messages outside calls, if any are wanted. Older servers also ask and log on that stream. */
  async #rewatch(connected: Connected): Promise<void> {
    const { client, server } = connected;
    if (this.#lifecycle.current !== connected) return;
    const filter = client.isModern ? this.#interests.filter(server) : {};
    const mayAsk = Object.keys(this.capabilities).length > 0 || this.logLevel !== undefined;
    const wanted = this.inbox.listeners.size > 0 || (mayAsk && !client.isModern && hasSession(connected));
    const previous = this.#watch;
    if (wanted && previous?.filter !== JSON.stringify(filter))
      this.#watch = new Watch(client, filter, () => this.#lifecycle.lost(connected));
    const replaced = previous !== this.#watch;
    await this.#watch?.ready;
    if (replaced) previous?.stop();
  }

  /** Made-up data needs no handshake, and no process. */
  #offline(): Connected {
    const client = new Client(this, () => new StreamableHttp(this.#place.path));
    client.terms = { version: LEGACY[0] };
    return { client, server: { version: LEGACY[0], info: {}, capabilities: { tools: {} }, instructions: undefined } };
  }
}

function hasSession({ client }: Connected): boolean {
  return client.terms.sessionId !== undefined || client.transport.duplex;
}

function probeOf(client: Client): string {
  return client.isModern ? 'server/discover' : 'ping';
}
