import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultCode } from '../wire/fault.ts';
import { StoreError, type Hold, type HoldState, type Store } from '../store/store.ts';
import type { Audit } from '../telemetry/audit.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import type { Approval } from './exchange.ts';
import { storedResult } from './hold-result.ts';
import type { Pipeline } from './pipeline.ts';
import { parseSnapshot } from './snapshot.ts';

const POLL_MS = 250;
const RETRY_MS = 3000;
const SWEEP_MS = 10_000;
const MAX_AT_ONCE = 16;
const PAGE = 50;
/** A tool that reports progress may outlast the lease that its hold was claimed with. */
const RENEWAL = { everyMs: 3000, leaseMs: 10_000 };

/** Planned again, the call is refused for a reason that waiting will not cure. */
const INVALIDATING: readonly FaultCode[] = [
  'denied',
  'forbidden',
  'not_found',
  'bad_request',
  'too_large',
  'unsupported_media',
];
/** The call was sent, and the answer does not say whether it took effect. */
const UNCERTAIN: readonly FaultCode[] = ['bad_upstream', 'upstream_timeout', 'unavailable', 'internal'];

export interface DispatcherOptions {
  readonly pipeline: Pipeline;
  readonly store: Store;
  /** The one agent that this processor serves, if it has a static identity. */
  readonly agent: string | undefined;
  /** Whether this processor is one that the hold's call could have come to. */
  serves(hold: Hold): boolean;
  readonly retentionMs: number;
  readonly audit: Audit;
  readonly metrics?: Metrics | undefined;
  onError(error: unknown): void;
  /** Hears that the store has stopped answering, and with no error that it answers again. */
  onStore?(error: StoreError | undefined): void;
}

/** Sends approved calls, each at most once, and ends the holds that are overdue. */
export class Dispatcher {
  readonly #options: DispatcherOptions;
  readonly #running = new Map<string, Promise<void>>();
  /** Holds that could not be planned just now, and when to try each again. */
  readonly #resting = new Map<string, number>();
  readonly #stopping = new AbortController();
  #loop: Promise<void> | undefined;
  #storeDown = false;

  constructor(options: DispatcherOptions) {
    this.#options = options;
  }

  start(): void {
    this.#loop = this.#watch();
  }

  /** Stops, once the calls that are under way have finished. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#loop;
    await Promise.all(this.#running.values());
  }

  /** Takes one approved hold as far as it can go now. */
  async dispatch(hold: Hold): Promise<void> {
    const { pipeline, store } = this.#options;
    if (hold.snapshot === undefined) return;
    const approval: Approval = {
      hold,
      snapshot: parseSnapshot(hold.snapshot),
      claimed: false,
      released: [],
      slices: new Set(),
    };
    const renew = (): void => {
      if (approval.claimed) store.holds.renew(hold.id, RENEWAL.leaseMs).catch(() => undefined);
    };
    const renewal = setInterval(renew, RENEWAL.everyMs).unref();
    const { reply, fault, grounds } = await pipeline.resume(approval).finally(() => clearInterval(renewal));
    const why = fault && (fault.why ?? fault.code);
    if (approval.claimed) {
      const uncertain = fault !== undefined && UNCERTAIN.includes(fault.code);
      const outcome = uncertain ? 'indeterminate' : { result: storedResult(reply, approval.released, grounds) };
      const finished = await store.holds.finish(hold.id, outcome, why);
      if (finished) this.#ended(hold.id, uncertain ? 'indeterminate' : 'completed', why);
    } else if (fault && INVALIDATING.includes(fault.code)) {
      if (await store.holds.invalidate(hold.id, why)) this.#ended(hold.id, 'invalidated', why);
    } else this.#resting.set(hold.id, performance.now() + RETRY_MS);
  }

  async #watch(): Promise<void> {
    const { pipeline, store, retentionMs } = this.#options;
    const { signal } = this.#stopping;
    for (let sweptAt = -Infinity; !signal.aborted;) {
      try {
        if (performance.now() - sweptAt > SWEEP_MS) {
          sweptAt = performance.now();
          await pipeline.refreshHolds();
          for (const { id, state } of await store.sweep(retentionMs)) this.#ended(id, state, undefined);
        }
        await this.#startApproved();
        this.#storeIs(undefined);
      } catch (error) {
        if (error instanceof StoreError) this.#storeIs(error);
        this.#failed(error);
      }
      await sleep(POLL_MS, undefined, { signal, ref: false }).catch(() => undefined);
    }
  }

  async #startApproved(): Promise<void> {
    const { store, agent, serves } = this.#options;
    for (const [id, until] of this.#resting) if (until <= performance.now()) this.#resting.delete(id);
    let after: string | undefined;
    do {
      const holds = await store.holds.list({
        states: ['approved'],
        agents: agent === undefined ? undefined : [agent],
        after,
        limit: PAGE,
      });
      for (const hold of holds.filter(({ id }) => !this.#running.has(id) && !this.#resting.has(id)).filter(serves)) {
        if (this.#running.size >= MAX_AT_ONCE) await Promise.race(this.#running.values());
        if (this.#stopping.signal.aborted) return;
        const work = this.dispatch(hold).catch((error: unknown) => {
          this.#resting.set(hold.id, performance.now() + RETRY_MS);
          this.#failed(error);
        });
        this.#running.set(
          hold.id,
          work.finally(() => this.#running.delete(hold.id)),
        );
      }
      after = holds[PAGE - 1]?.id;
    } while (after !== undefined);
  }

  #ended(hold: string, state: HoldState, why: string | undefined): void {
    this.#options.metrics?.holds.inc({ state });
    this.#options.audit({ time: new Date().toISOString(), event: 'hold', hold, state, why });
  }

  #storeIs(error: StoreError | undefined): void {
    if (this.#storeDown !== (error !== undefined)) this.#options.onStore?.(error);
    this.#storeDown = error !== undefined;
  }

  /** After a failure of the store it is enough to try again. */
  #failed(error: unknown): void {
    if (!(error instanceof StoreError)) this.#options.onError(error);
  }
}
