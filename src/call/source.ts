import type { Field, Resource } from '../connector/model.ts';
import type { LookUp, Operation } from '../connector/operation.ts';
import type { Change } from '../plan/write.ts';
import type { Json, JsonObject } from '../shape/json.ts';
import type { BackendFault, Fault } from '../wire/fault.ts';
import type { Backend, UpstreamRequest } from '../wire/http.ts';
import type { CheckedCall, FieldTree } from './call.ts';
import type { McpServer, Relay } from './mcp.ts';
import type { Outline } from './outline.ts';

/** A record as the backend has it. No protocol takes one. */
export interface RawRecord {
  readonly raw: JsonObject;
  readonly etag?: string | undefined;
  /** The agent that it belongs to, where the backend's records have one. */
  readonly owner?: string | undefined;
  readonly outline?: Outline | undefined;
}

/** Where the backend's rows go on: `offset` rows after its cursor or link, or after the first row. */
export interface Position {
  readonly offset: number;
  readonly cursor?: string | undefined;
  readonly link?: string | undefined;
  /** There are more rows, and no way to ask for them. */
  readonly unreachable?: true | undefined;
}

export interface RawPage {
  readonly records: readonly RawRecord[];
  readonly next: Position | undefined;
  /** The backend's own count, hidden rows included. */
  readonly total?: number | undefined;
  /** How to begin after one of these rows: at its own offset, or at the cursor of a page that is asked to end there. */
  readonly resumes?: 'offset' | 'cursor' | undefined;
}

/** An answer that may mean "there is no such thing", or may be a failure. `enforce/` decides how it reads. */
export interface Rejection {
  readonly fault: Fault;
  /** The call named a record or a value that the backend may not have. */
  readonly named: boolean;
}

export interface RawResult {
  readonly status: number;
  readonly record: RawRecord | undefined;
  /** For a create of several, what became of each. */
  readonly items?: readonly (RawRecord | BackendFault)[] | undefined;
  /** The backend's reply had no body. */
  readonly empty: boolean;
}

/** Names one record: the values of its ids, by field. */
export type RecordRef = Readonly<Record<string, string>>;

/** The backend, for one call. It sees raw records, and never writes a reply. Each method may throw a `Fault`. */
export interface Source {
  /**
   * The rows from a position on: records, or for an operation on one field its entries. The backend may return more or
   * fewer than `size` rows, and the same position gives the same rows whatever the size.
   */
  list(call: CheckedCall, fields: FieldTree, at: Position, size: number): Promise<RawPage | Rejection>;
  /** The records that a `get` names. For an operation on one field, a record that has that field alone. */
  get(call: CheckedCall, fields: FieldTree): Promise<readonly RawRecord[] | Rejection>;
  /** A record that the call is about, fetched beside it. */
  lookUp(call: CheckedCall, lookUp: LookUp, fields: FieldTree): Promise<RawRecord | undefined>;
  /** Other records, in as few requests as the backend allows, and in the order of `refs`. */
  getMany(
    call: CheckedCall,
    resource: Resource,
    refs: readonly RecordRef[],
    fields: FieldTree,
  ): Promise<(RawRecord | undefined)[]>;
  /** All entries of a record's field, by their own route. `undefined` if there is none, or if they are more than `most`. */
  entries(
    call: CheckedCall,
    of: { readonly resource: Resource; readonly field: Field; readonly ref: RecordRef },
    most: number,
  ): Promise<JsonObject[] | undefined>;
  /** The one record whose field has this value, if there is exactly one. */
  findOne(call: CheckedCall, resource: Resource, field: Field, value: string): Promise<RawRecord | undefined>;
  /** The call's changes, with the values of `needed` in the spelling that policy reads, as far as the backend tells. */
  spell(call: CheckedCall, needed: ReadonlySet<Field>): Promise<readonly Change[]>;
  /** Does all that must come before a write. A failure here leaves no doubt that nothing was written. */
  connect(call: CheckedCall): Promise<void>;
  /** The request that makes the call's changes. `fields` are those that the reply should hold. */
  prepare(call: CheckedCall, fields: FieldTree): UpstreamRequest;
  write(call: CheckedCall, request: UpstreamRequest, fields: FieldTree): Promise<RawResult>;
  /** The bytes of the file that an operation with `content` names. */
  content(call: CheckedCall): Promise<Buffer>;
  /** The answer to an `info` operation. `beside` says that it is a look-up, and not the agent's call. */
  info(call: CheckedCall, beside?: boolean): Promise<{ readonly raw: Json }>;
  /** The operations that the backend offers now, each with the backend's own definition. */
  catalog(): Promise<ReadonlyMap<Operation, JsonObject>>;
  readonly server?: McpServer | undefined;
}

/** What a source needs to reach the backend. */
export interface SourceContext {
  /** Envoy sends its first request by rewriting the agent's. We send later ones ourselves. */
  readonly backend: Backend;
  /** For look-ups, which we always send ourselves. */
  readonly lookupClient: Backend;
  readonly agent: string;
  /** The upstream's URL, with no trailing slash. */
  readonly origin: string;
  /** The same object across bundles, to key what is kept for this upstream. */
  readonly connection: WeakKey;
  readonly relay?: Relay | undefined;
  /** Tells the operator something in the audit line. It must hold no value. */
  note(text: string): void;
  /** Hears of a failure that is read as a missing record, although the record may be there. */
  doubt?(fault: Fault): void;
}

export const START: Position = { offset: 0 };

export function isRejection<T extends object>(answer: T | Rejection): answer is Rejection {
  return 'fault' in answer;
}
