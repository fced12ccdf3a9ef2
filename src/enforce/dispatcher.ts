import { setTimeout as sleep } from 'node:timers/promises';
import { StoreError, type Hold, type HoldFilter, type HoldHead, type ListedHold, type Store } from '../store/store.ts';
import type { Audit } from '../telemetry/audit.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { dispatch, tryOut, type Attempt } from './dispatch.ts';
import { parseSummary } from './hold-summary.ts';
import type { Pipeline } from './pipeline.ts';

const POLL_MS = 250;
/** How long a hold is left alone after an exception. */
const REST_MS = 3000;
const SWEEP_MS = 10_000;
/** How long a stop waits for the store to take the outcome of a call that was sent. */
const STOP_MS = 10_000;
const MAX_AT_ONCE = 16;
const PAGE = 50;

export interface DispatcherOptions {
  readonly pipeline: Pipeline;
  readonly store: Store;
  /** The one agent that this processor serves, if it has a static identity. */
  readonly agent: string | undefined;
  /** Whether this processor is one that the hold's call could have come to. */
  serves(hold: HoldHead): boolean;
  readonly retentionMs: number;
  readonly deleteHoldsAfterMs?: number | undefined;
  readonly audit: Audit;
  readonly metrics?: Metrics | undefined;
  onError(error: unknown): void;
  /** Hears that the store has stopped answering, and with no error that it answers again. */
  onStore?(error: StoreError | undefined): void;
}

/** Sends approved calls, checks pending ones for their approvers, and ends the holds that are overdue. */
export class Dispatcher {
  readonly #options: DispatcherOptions;
  /** The work that is under way, by the hold's id. */
  readonly #running = new Map<string, Promise<void>>();
  /** By record: the last of the approved calls to it that are under way. */
  readonly #lastFor = new Map<string, Promise<void>>();
  /** Holds whose work failed, and when to try each again. */
  readonly #resting = new Map<string, number>();
  readonly #stopping = new AbortController();
  readonly #givingUp = new AbortController();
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
    const timer = setTimeout(() => this.#givingUp.abort(), STOP_MS);
    await this.#loop;
    await Promise.all(this.#running.values());
    clearTimeout(timer);
  }

  /** Takes one approved hold as far as it can go now. */
  async dispatch(hold: Hold): Promise<void> {
    const { pipeline, store } = this.#options;
    const attempt = await dispatch(pipeline, store.holds, hold, this.#givingUp.signal);
    if (attempt && attempt.state !== 'approved') this.#ended(hold.id, attempt);
  }

  async #watch(): Promise<void> {
    const { pipeline, store, retentionMs, deleteHoldsAfterMs } = this.#options;
    const { signal } = this.#stopping;
    for (let sweptAt = -Infinity; !signal.aborted;) {
      try {
        if (performance.now() - sweptAt > SWEEP_MS) {
          sweptAt = performance.now();
          await pipeline.refreshHolds();
          for (const { id, state } of await store.sweep(retentionMs, deleteHoldsAfterMs))
            this.#ended(id, { state, why: undefined });
        }
        await this.#startApproved();
        await this.#startChecks();
        this.#storeIs(undefined);
      } catch (error) {
        if (error instanceof StoreError) this.#storeIs(error);
        this.#failed(error);
      }
      await sleep(POLL_MS, undefined, { signal, ref: false }).catch(() => undefined);
    }
  }

  /** Calls to one record go in the order of their approval, so of two that replace one value the first stands. */
  async #startApproved(): Promise<void> {
    const approvedAt = ({ decisions }: HoldHead): number => decisions.at(-1)?.at ?? 0;
    const holds = (await this.#find({ states: ['approved'], only: 'due' })).reverse();
    for (const { id, upstream, summary } of holds.sort((a, b) => approvedAt(a) - approvedAt(b))) {
      const record = JSON.stringify([upstream, (summary && parseSummary(summary).record) ?? id]);
      const earlier = this.#lastFor.get(record);
      await this.#start(id, async () => {
        await earlier;
        const hold = await this.#options.store.holds.get(id);
        if (hold?.state === 'approved' && !this.#stopping.signal.aborted) await this.dispatch(hold);
      });
      const work = this.#running.get(id);
      if (!work) continue;
      this.#lastFor.set(record, work);
      void work.then(() => this.#lastFor.get(record) === work && this.#lastFor.delete(record));
    }
  }

  async #startChecks(): Promise<void> {
    const { pipeline, store } = this.#options;
    for (const { id } of await this.#find({ states: ['pending'], only: 'wanted' })) {
      await this.#start(id, async () => {
        const hold = await store.holds.get(id);
        if (hold?.state === 'pending') await store.notes.checked(id, await tryOut(pipeline, hold));
      });
    }
  }

  /** This processor's holds that nothing is being done about, newest first. */
  async #find(filter: Pick<HoldFilter, 'states' | 'only'>): Promise<ListedHold[]> {
    const { store, agent, serves } = this.#options;
    for (const [id, until] of this.#resting) if (until <= performance.now()) this.#resting.delete(id);
    const found: ListedHold[] = [];
    let after: string | undefined;
    do {
      const page = await store.holds.list({
        ...filter,
        agents: agent === undefined ? undefined : [agent],
        after,
        limit: PAGE,
      });
      found.push(...page.filter(({ id }) => !this.#running.has(id) && !this.#resting.has(id)).filter(serves));
      after = page[PAGE - 1]?.id;
    } while (after !== undefined);
    return found;
  }

  /** Resolves once the work has begun. */
  async #start(id: string, work: () => Promise<void>): Promise<void> {
    if (this.#running.size >= MAX_AT_ONCE) await Promise.race(this.#running.values());
    if (this.#stopping.signal.aborted) return;
    const settled = work().catch((error: unknown) => {
      this.#resting.set(id, performance.now() + REST_MS);
      this.#failed(error);
    });
    this.#running.set(
      id,
      settled.finally(() => this.#running.delete(id)),
    );
  }

  #ended(hold: string, { state, why }: Attempt): void {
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
