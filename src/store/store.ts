/** Everything that outlives a process. Times are milliseconds since 1970, by the store's clock. */
export interface Store {
  readonly holds: Holds;
  readonly history: History;
  readonly turns: Turns;
  /** Only a store that replicas share has them. */
  readonly bookmarks?: SharedBookmarks | undefined;
  /** 32 random bytes, made once and the same for every process that shares the store. Each call asks the store. */
  secret(name: string): Promise<Buffer>;
  /** Records overdue holds as ended, and deletes what is past retention or outside every window. */
  sweep(retentionMs: number): Promise<Ended[]>;
  close(): Promise<void>;
}

/** The store could not answer. Whether a write was committed is unknown. The message holds no stored value. */
export class StoreError extends Error {}

export const HOLD_STATES = [
  'pending',
  'approved',
  'dispatching',
  'completed',
  'rejected',
  'expired',
  'invalidated',
  'indeterminate',
] as const;

export type HoldState = (typeof HOLD_STATES)[number];

export interface Ended {
  readonly id: string;
  readonly state: HoldState;
}

export interface NewHold {
  readonly id: string;
  readonly agent: string;
  readonly upstream: string;
  /** Equal for the same call made again. */
  readonly callKey: string;
  /** A digest of what the approver reviews. */
  readonly digest: string;
  /** The approver groups, each of which must approve. */
  readonly routes: readonly string[];
  /** The whole call. Opaque to the store. */
  readonly snapshot: string;
  readonly timeoutMs: number;
}

export interface Decision {
  readonly approver: string;
  readonly verdict: 'approve' | 'reject';
  /** The approver groups that the approver decides for. */
  readonly routes: readonly string[];
  readonly comment: string;
}

export interface Hold extends Omit<NewHold, 'snapshot' | 'timeoutMs'> {
  /** A pending or approved hold past its deadline reads as `expired`, swept or not. */
  readonly state: HoldState;
  readonly createdAt: number;
  readonly deadline: number;
  /** The store's clock when this was read. */
  readonly now: number;
  readonly decisions: readonly (Decision & { readonly at: number })[];
  /** Gone after retention. */
  readonly snapshot: string | undefined;
  /** The shaped reply of a completed hold. Opaque to the store, and gone after retention. */
  readonly result: string | undefined;
  /** Why an approved call was not sent, or did not succeed. It is for people, never for the agent. */
  readonly why?: string | undefined;
}

export type DecisionRefusal = 'unknown' | 'stale_digest' | 'already_decided' | 'expired';

export interface HoldFilter {
  readonly states?: readonly HoldState[] | undefined;
  readonly agents?: readonly string[] | undefined;
  /** Holds that come after this one in the listing. */
  readonly after?: string | undefined;
  readonly limit: number;
}

export interface Holds {
  /** Stores a hold durably, unless `find` would give one, or the agent already has `maxPending` pending. */
  open(hold: NewHold, maxPending: number): Promise<{ hold: Hold; created: boolean } | 'full'>;
  /** The hold that the same call joins: one still live, or one that ended and was not delivered over ten minutes ago. */
  find(agent: string, callKey: string): Promise<Hold | undefined>;
  /** The agents for which `find` could give a hold, for some call. None if the store does not exist. */
  joinableAgents(): Promise<string[]>;
  get(id: string): Promise<Hold | undefined>;
  /** Newest first. */
  list(filter: HoldFilter): Promise<Hold[]>;
  /**
   * The first decision for a route wins. One rejection rejects; the hold is approved once every route is. A decision
   * that speaks for no undecided route, or is its approver's second, is refused.
   */
  decide(id: string, digest: string, decision: Decision): Promise<Hold | DecisionRefusal>;
  /** `approved → invalidated`. False if the hold was not approved. */
  invalidate(id: string, why?: string): Promise<boolean>;
  /** Keeps a hold `dispatching` for at least this much longer, if it still is. */
  renew(id: string, leaseMs: number): Promise<void>;
  /** `dispatching → completed | indeterminate`. False if the hold was not dispatching. */
  finish(id: string, outcome: { result: string } | 'indeterminate', why?: string): Promise<boolean>;
  /** Notes that the agent was given the outcome. Only the first time counts. */
  delivered(id: string): Promise<void>;
}

/** The events of one counter under one key. */
export interface Series {
  /** Opaque, at most 64 characters. One id always has one kind. */
  readonly id: string;
  /** The name of its counter. It is not stored. */
  readonly name?: string;
  readonly kind: 'count' | 'sum' | 'distinct' | 'age';
  readonly windowMs: number;
}

export interface HistoryEvent {
  readonly series: Series;
  /** What a `sum` adds: a whole number, not negative. */
  readonly amount?: number | undefined;
  /** What `distinct` tells apart. Opaque, at most 64 characters. */
  readonly item?: string | undefined;
}

/** `approved → dispatching`. A claim that is not finished within its lease ends `indeterminate`. */
export interface Claim {
  readonly hold: string;
  readonly leaseMs: number;
}

export interface Commit<T> {
  readonly result: T;
  /** Only for series that the transaction named. */
  readonly events: readonly HistoryEvent[];
  readonly claim?: Claim | undefined;
}

export interface History {
  /**
   * Reads the series, decides, and commits what was decided, as one durable transaction that is serialised with every
   * other on any of those series. `decide` gets each series' value by id; `age` is in whole seconds, and is
   * `Number.MAX_SAFE_INTEGER` with no event in the window. If `decide` throws, or its claim fails because the hold is
   * no longer approved or is past its deadline, nothing is committed.
   */
  transact<T>(
    series: readonly Series[],
    decide: (values: ReadonlyMap<string, number>) => Commit<T>,
  ): Promise<{ result: T } | 'claim_lost'>;
}

export interface TurnRequest {
  /** What is taken in turns, such as one record of one upstream. */
  readonly key: string;
  /** `performance.now()` from before the caller read the record. */
  readonly since: number;
  /** How long other processes stay locked out after the holder dies. The lease is renewed while the holder lives. */
  readonly leaseMs: number;
  readonly waitMs: number;
  /** Also exclude the other processes that share the store. If false, the store is not used. */
  readonly acrossReplicas: boolean;
}

export interface Turn {
  /** Another turn on the key may have been held at or after `since`, so what the caller read may be out of date. */
  readonly stale: boolean;
  /** Must be called, or the key stays held. It never throws, and a second call does no harm. */
  end(): void;
}

export interface Turns {
  /**
   * Waits until nobody else holds the key, or gives `busy` after `waitMs`. Within a process, turns go in order of
   * arrival. With `acrossReplicas` it throws `StoreError` if the store is down, unless the store is a SQLite file that
   * does not exist and cannot be created.
   */
  take(request: TurnRequest): Promise<Turn | 'busy'>;
}

/** Where pages of lists ended. A value is opaque to the store. */
export interface SharedBookmarks {
  put(key: string, value: string, keepMs: number): Promise<void>;
  get(key: string): Promise<string | undefined>;
}
