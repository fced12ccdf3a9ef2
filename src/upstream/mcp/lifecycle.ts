import { setMaxListeners } from 'node:events';
import type { Backend } from '../../wire/http.ts';
import type { BackOff } from './back-off.ts';
import type { ClientContext } from './client.ts';
import { connect, type Connected, type Target } from './connect.ts';
import { asFault, serverFailure } from './faults.ts';
import type { Occupant, Seats } from './seats.ts';

/** How long a session with no connection is remembered. An agent can name any number of them. */
const UNCONNECTED_MS = 10_000;

/** What the sessions of one agent at one upstream share. */
export interface Place extends Target {
  readonly agent: string;
  readonly seats: Seats;
  readonly backOff: BackOff;
}

/** What a session does as its connections come and go. */
export interface Hooks {
  /** Brings a new connection to the state that the last one had. */
  restore(connected: Connected, backend: Backend): Promise<void>;
  /** `lost` says that the server ended it, and we did not. */
  disconnected(lost: boolean): void;
  /** Whether someone is waiting for the server to speak. */
  listening(): boolean;
  /** It has had no use for `mcp.idle_timeout`, or was closed. */
  expired(): void;
}

interface Attempt {
  readonly connected: Promise<Connected>;
  readonly control: AbortController;
  current?: Connected;
  free?: (gone: Promise<void>) => Promise<void>;
}

/** Opens a session's connection when it is needed, and ends it when it is not. */
export class Lifecycle implements Occupant {
  readonly agent: string;
  readonly #place: Place;
  readonly #context: ClientContext;
  readonly #hooks: Hooks;
  #attempt: Attempt | undefined;
  #uses = 0;
  #lastUse = performance.now();
  #idle: NodeJS.Timeout | undefined;
  #closing = false;
  #gone: Promise<unknown> = Promise.resolve();

  constructor(place: Place, context: ClientContext, hooks: Hooks) {
    this.agent = place.agent;
    this.#place = place;
    this.#context = context;
    this.#hooks = hooks;
    this.#rest();
  }

  get idleSince(): number {
    return this.#uses > 0 ? Infinity : this.#lastUse;
  }

  get current(): Connected | undefined {
    return this.#attempt?.current;
  }

  /** Does some work on the connection, which is opened first if need be. */
  async use<T>(backend: Backend, work: (connected: Connected) => Promise<T>): Promise<T> {
    this.#uses++;
    clearTimeout(this.#idle);
    try {
      return await work(await (this.#attempt ??= this.#open(backend)).connected);
    } finally {
      this.#lastUse = performance.now();
      if (--this.#uses === 0) this.#rest();
    }
  }

  /** The server has ended this connection, or is of no more use on it. */
  lost(connected: Connected): void {
    if (this.current === connected) this.#disconnect(true);
  }

  evict(): void {
    this.#disconnect(false);
    if (this.#uses === 0) this.#rest();
  }

  /** Ends the connection once the calls in flight have ended, or at once with `force`. */
  async close(force = false): Promise<void> {
    this.#closing = true;
    if (force || this.#uses === 0) this.#expire();
    await this.#gone;
  }

  #rest(): void {
    if (this.#closing) return this.#expire();
    const check = (): void => (this.#hooks.listening() ? this.#rest() : this.#expire());
    clearTimeout(this.#idle);
    this.#idle = setTimeout(check, this.#attempt ? this.#place.config.mcp.idleMs : UNCONNECTED_MS).unref();
  }

  #expire(): void {
    clearTimeout(this.#idle);
    this.#disconnect(false);
    this.#hooks.expired();
  }

  #open(backend: Backend): Attempt {
    const { config, seats, backOff } = this.#place;
    const control = new AbortController();
    setMaxListeners(0, control.signal);
    const open = async (): Promise<Connected> => {
      await backOff.wait();
      attempt.free = await seats.take(this, control.signal);
      const connected = await connect(this.#place, this.#context, backend, control.signal).catch((thrown: unknown) => {
        if (config.stdio && !control.signal.aborted) backOff.failed(asFault(thrown));
        throw thrown;
      });
      attempt.current = connected;
      void connected.client.transport.ended.then((fault) => {
        if (config.stdio && this.current === connected) backOff.failed(fault);
        this.lost(connected);
      });
      control.signal.throwIfAborted();
      await this.#hooks.restore(connected, backend);
      return connected;
    };
    const attempt: Attempt = { connected: open(), control };
    attempt.connected.catch(() => this.#attempt === attempt && this.#disconnect(false));
    return attempt;
  }

  #disconnect(lost: boolean): void {
    const attempt = this.#attempt;
    if (!attempt) return;
    this.#attempt = undefined;
    attempt.control.abort(serverFailure('was disconnected'));
    const settled = attempt.connected.catch(() => undefined);
    const gone = (attempt.current ? Promise.resolve() : settled).then(() => attempt.current?.client.close());
    const freed = attempt.free?.(gone) ?? gone.then(() => attempt.free?.(gone));
    this.#gone = Promise.all([this.#gone, freed]).then(() => undefined);
    this.#hooks.disconnected(lost);
  }
}
