import { setTimeout as sleep } from 'node:timers/promises';
import type { JsonObject } from '../../shape/json.ts';
import { Fault } from '../../wire/fault.ts';
import type { Backend, Headers } from '../../wire/http.ts';
import { INVALID_PARAMS, METHOD_NOT_FOUND } from '../../wire/json-rpc.ts';
import { ACKNOWLEDGED, HEADER_MISMATCH, UNSUPPORTED_VERSION } from '../../wire/mcp.ts';
import type { Outcome } from '../json-rpc-client.ts';
import { ActiveCall, type CallOptions, type Handlers } from './active-call.ts';
import type { ClientContext } from './client.ts';
import { offlineConnection, type Connected } from './connect.ts';
import { resultIn } from './faults.ts';
import { Inbox } from './inbox.ts';
import { Interests, type Change } from './interests.ts';
import { Lifecycle, type Place } from './lifecycle.ts';
import { RETRY_MS, Watch } from './watch.ts';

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
  #listenings = 0;

  constructor(place: Place, capabilities: JsonObject, events: Events) {
    this.#place = place;
    this.#events = events;
    this.capabilities = capabilities;
    this.inbox = new Inbox(capabilities, ({ method }) => {
      if (method === 'notifications/tools/list_changed') events.onStaleTools();
      if (method === ACKNOWLEDGED) this.#watch?.acknowledged();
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
    if (backend.offline) return work(offlineConnection(this.#place, this));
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
      if (unread || !connected.client.hasSession) this.#lifecycle.lost(connected);
      const gone = connected.client.hasSession && (await this.#isGone(connected, backend));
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
    void this.#keepListening(backend, 0);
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
    try {
      return await client.run(backend, call, method, params, mirrors);
    } catch (thrown) {
      if (call.timedOut && client.transport.duplex && method !== client.probe) void this.#endIfHung(connected);
      throw thrown;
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
    const { received } = this.inbox;
    const answer = await this.#ask(connected, this.background, connected.client.probe, {}).catch(() => undefined);
    if (!answer && this.inbox.received === received) this.#lifecycle.lost(connected);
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
    this.inbox.withdrawQuestions();
    if (lost) void this.#keepListening(this.background, RETRY_MS.first);
  }

  /** No call may come that would open the connection, and a listener would then wait for nothing. */
  async #keepListening(backend: Backend, waitMs: number): Promise<void> {
    const turn = ++this.#listenings;
    for (let way = backend; ; way = this.background) {
      if (waitMs > 0) await sleep(waitMs, undefined, { ref: false });
      if (turn !== this.#listenings || this.inbox.listeners.size === 0) return;
      const opened = this.use(way, (connected) => this.#rewatch(connected));
      if (
        await opened.then(
          () => true,
          () => false,
        )
      )
        return;
      waitMs = Math.min(2 * waitMs || RETRY_MS.first, RETRY_MS.most);
    }
  }

  /** Opens the stream for messages outside calls, if any are wanted. Older servers also ask and log on that stream. */
  async #rewatch(connected: Connected): Promise<void> {
    const { client, server } = connected;
    if (this.#lifecycle.current !== connected) return;
    const filter = client.isModern ? this.#interests.filter(server) : {};
    const mayAsk = Object.keys(this.capabilities).length > 0 || this.logLevel !== undefined;
    const wanted = this.inbox.listeners.size > 0 || (mayAsk && !client.isModern && connected.client.hasSession);
    const previous = this.#watch;
    if (wanted && previous?.filter !== JSON.stringify(filter))
      this.#watch = new Watch(client, filter, () => this.#lifecycle.lost(connected));
    const replaced = previous !== this.#watch;
    await this.#watch?.ready;
    if (replaced) previous?.stop();
  }
}
