/** Everything that outlives a process. Times are milliseconds since 1970, by the store's clock. */
export interface Store {
  readonly holds: Holds;
  readonly notes: HoldNotes;
  readonly signOuts: SignOuts;
  readonly history: History;
  readonly turns: Turns;
  /** Only a store that replicas share has them. */
  readonly bookmarks?: SharedBookmarks | undefined;
  /** 32 random bytes, made once and the same for every process that shares the store. Each call asks the store. */
  secret(name: string): Promise<Buffer>;
  /**
   * Records overdue holds as ended, and deletes what is past retention or outside every window. With `deleteAfterMs` it
   * also deletes the rows of holds that ended that long ago.
   */
  sweep(retentionMs: number, deleteAfterMs?: number): Promise<Ended[]>;
  close(): Promise<void>;
}

/** The store could not answer. Whether a write was committed is unknown. The message holds no stored value. */
export class StoreError extends Error {}

/** For `catch`, where the work can go on without the store. */
export function unlessStoreError(error: unknown): undefined {
  if (error instanceof StoreError) return undefined;
  throw error;
}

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
  /** What a list shows of it. Opaque to the store. */
  readonly summary?: string | undefined;
  readonly timeoutMs: number;
}

export interface Decision {
  readonly approver: string;
  /** The issuer's id for the approver, where `approver` is a name that can change. */
  readonly subject?: string | undefined;
  readonly verdict: 'approve' | 'reject';
  /** The approver groups that the approver decides for. */
  readonly routes: readonly string[];
  readonly comment: string;
  /** The approver chose to send the comment to the agent. */
  readonly tellAgent?: boolean | undefined;
}

/** Whether one person made a decision, under whatever name. */
export function isBy(decision: Decision, { approver, subject }: Pick<Decision, 'approver' | 'subject'>): boolean {
  return [decision.approver, decision.subject].some((name) => name !== undefined && [approver, subject].includes(name));
}

/** A hold without its call and its result, each of which can be as large as a body. */
export interface HoldHead extends Omit<NewHold, 'snapshot' | 'summary' | 'timeoutMs'> {
  /** A pending or approved hold past its deadline reads as `expired`, swept or not. */
  readonly state: HoldState;
  readonly createdAt: number;
  readonly deadline: number;
  /** The store's clock when this was read. */
  readonly now: number;
  readonly decisions: readonly (Decision & { readonly at: number })[];
  /** Why an approved call is delayed, was not sent, or did not succeed. It is for people, never for the agent. */
  readonly why?: string | undefined;
}

export interface Hold extends HoldHead {
  /** Gone after retention. */
  readonly snapshot: string | undefined;
  /** The shaped reply of a completed hold. Opaque to the store, and gone after retention. */
  readonly result: string | undefined;
  /** The agent has been given its outcome before. */
  readonly delivered?: boolean | undefined;
  /** What its counters read when it was first claimed, if that claim was given back. Opaque to the store. */
  readonly tallies?: string | undefined;
}

export interface ListedHold extends HoldHead {
  /** A hold from before schema 4 has none until one is noted. */
  readonly summary: string | undefined;
  /** Why the last check found that the call could not be sent. */
  readonly warning: string | undefined;
}

export type DecisionRefusal = 'unknown' | 'stale_digest' | 'already_decided' | 'expired';

export interface HoldFilter {
  readonly states?: readonly HoldState[] | undefined;
  readonly agents?: readonly string[] | undefined;
  readonly ids?: readonly string[] | undefined;
  /** `due`: not waiting to be tried again. `wanted`: a check is wanted. */
  readonly only?: 'due' | 'wanted' | undefined;
  /** The default is the newest first. `deadline` gives only live holds, soonest first; `end` only ended ones, latest first. */
  readonly order?: 'deadline' | 'end' | undefined;
  /** Holds that come after this one, in the default order. */
  readonly after?: string | undefined;
  readonly limit: number;
}

/** An approved call is to be tried again. */
export interface Delay {
  /** `dispatching` gives a claim back, which is right only if the backend certainly did not act. */
  readonly from: 'approved' | 'dispatching';
  readonly why: string;
  readonly waitMs: number;
  readonly tallies?: string | undefined;
}

export interface Holds {
  /** Stores a hold durably, unless `find` would give one, or the agent already has `maxPending` pending. */
  open(hold: NewHold, maxPending: number): Promise<{ hold: Hold; created: boolean } | 'full'>;
  /**
   * The hold that the same call joins: one still live, or one that ended and was not delivered over ten minutes ago, nor
   * before the agent made another held call to that upstream which has been sent since.
   */
  find(agent: string, callKey: string): Promise<Hold | undefined>;
  /** The agents for which `find` could give a hold, for some call. None if the store does not exist. */
  joinableAgents(): Promise<string[]>;
  get(id: string): Promise<Hold | undefined>;
  /** It loads no call, and leaves out the holds that are past retention. */
  list(filter: HoldFilter): Promise<ListedHold[]>;
  /**
   * The first decision for a route wins. One rejection rejects; the hold is approved once every route is. A decision
   * that speaks for no undecided route, or is its approver's second, is refused.
   */
  decide(id: string, digest: string, decision: Decision): Promise<Hold | DecisionRefusal>;
  /** `approved → invalidated`. False if the hold was not approved. */
  invalidate(id: string, why?: string): Promise<boolean>;
  /** Keeps a hold `dispatching` for at least this much longer, if it still is. */
  renew(id: string, leaseMs: number): Promise<void>;
  /** `approved | dispatching → approved`. False if the hold was not in the state that `delay` names. */
  postpone(id: string, delay: Delay): Promise<boolean>;
  /**
   * `dispatching → completed | indeterminate`. False if the hold was not dispatching. A result also replaces
   * `indeterminate`: the one process that sent the call may reach the store only after its lease has run out.
   */
  finish(id: string, outcome: { result: string } | 'indeterminate', why?: string): Promise<boolean>;
  /** Notes that the agent was given the outcome. Only the first time counts. */
  delivered(id: string): Promise<void>;
}

/** What is kept beside a hold for its approvers. It goes when the hold's call does. */
export interface HoldNotes {
  summarize(id: string, summary: string): Promise<void>;
  /** Asks the processors whether these holds could still be sent. Each must have its summary. */
  wantCheck(ids: readonly string[]): Promise<void>;
  checked(id: string, warning: string | undefined): Promise<void>;
}

/** The approvers' sessions that were ended before their time. */
export interface SignOuts {
  add(session: string, keepMs: number): Promise<void>;
  has(session: string): Promise<boolean>;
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
