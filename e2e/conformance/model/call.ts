import type { Changes, Clearance, Field, Row, WriteClearance } from './issue.ts';

export interface Principal {
  readonly name: string;
  readonly attributes: {
    readonly account_id: string;
    readonly group_ids: readonly string[];
    readonly direct_report_ids: readonly string[];
    readonly level: number;
  };
  readonly clearance?: Clearance;
  readonly writeClearance?: WriteClearance;
}

/** A caller's JQL, with the fields that it filters or sorts on. */
export interface Query {
  readonly jql: string;
  readonly reads: readonly Field[];
}

export type Read =
  | { readonly kind: 'list'; readonly query: Query; readonly limit: number }
  | { readonly kind: 'get'; readonly key: string };

/** `kind` is the route. A change to `comments` adds them, and a change to `status` is a transition. */
export type Write =
  | { readonly kind: 'create'; readonly changes: Changes }
  | { readonly kind: 'update' | 'comment' | 'transition' | 'delete'; readonly key: string; readonly changes: Changes };

export type Call = Read | Write;

/** Everything but the bundle and the call that an outcome depends on. */
export interface World {
  readonly principal: Principal;
  readonly rows: readonly Row[];
  /** The trusted clock, in UTC. */
  readonly now: Date;
}

/** What an agent sees of a record: a stripped field is left out, and a masked one holds its placeholder. */
export type Shown = { readonly key: string } & { readonly [Name in Field]?: unknown };

/** A held write has the `changes` that approval releases. A read has all of its pages, to the last. */
export type Outcome =
  | { readonly is: 'denied' | 'absent' }
  | { readonly is: 'held'; readonly approvers: readonly string[]; readonly timeout: number; readonly changes?: Changes }
  | { readonly is: 'read'; readonly pages: readonly (readonly Shown[])[] }
  | { readonly is: 'written'; readonly changes: Changes; readonly notApplied: readonly Field[] };

export const DENIED: Outcome = { is: 'denied' };
export const ABSENT: Outcome = { is: 'absent' };
