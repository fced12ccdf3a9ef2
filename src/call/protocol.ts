import type { Field } from '../connector/model.ts';
import type { Argument, Operation } from '../connector/operation.ts';
import type { Change } from '../plan/write.ts';
import type { Json, JsonObject } from '../shape/json.ts';
import type { Fault } from '../wire/fault.ts';
import type { Reply, WireRequest } from '../wire/http.ts';
import type { Call } from './call.ts';
import type { McpRequest } from './mcp.ts';
import type { Attributes } from './query.ts';

declare const SHAPED: unique symbol;

/** Marks what policy has shaped. Only `enforce/` makes such a value, so a raw record in its place does not compile. */
export type Released<T> = T & { readonly [SHAPED]: true };

export type ShapedRecord = Released<JsonObject>;

/** All that a protocol has to write a reply from. Nothing in it depends on what policy hides. */
export interface Shaped {
  /** For an operation on one field, the record that has the field. */
  readonly records: readonly ShapedRecord[];
  readonly page?: PageInfo | undefined;
  readonly written?: WriteInfo | undefined;
  /** An `info` reply, statistics, an A2A task or message, or the ids of a written entry. */
  readonly document?: Released<{ readonly value: Json }> | undefined;
  /** The replies of the other routes that the codec asked for, by its keys. */
  readonly expansions?: ReadonlyMap<string, Released<{ readonly value: Json }>> | undefined;
  /** A file's bytes, with their encoding if they are text. `records` then has its name and its type. */
  readonly content?: Released<{ readonly bytes: Buffer; readonly encoding: string | undefined }> | undefined;
  /** The fields that are left out of some record, as the backend sent them as another type than the connector declares. */
  readonly omitted?: readonly string[] | undefined;
  /** The fields in which a mask can keep a row out of this list, although the query may be true of it. */
  readonly incomplete?: readonly string[] | undefined;
  readonly etag?: string | undefined;
  readonly blocks?: readonly PlacedBlock[] | undefined;
}

/** A block of a tool's result that is not the server's text: an image, a resource, or the notice that one is withheld. */
export interface PlacedBlock {
  /** How many blocks of text came before it. */
  readonly before: number;
  readonly block: Released<JsonObject>;
}

export interface PageInfo {
  /** The caller's limit under the plan's cap. */
  readonly limit: number;
  /** By offset: there is another visible row. By cursor: the page is full. */
  readonly more: boolean;
  readonly cursor: string | undefined;
  /** The exact count of visible rows, where it is known. */
  readonly total: number | undefined;
}

export interface WriteInfo {
  readonly status: number;
  readonly empty: boolean;
  /** The changes that were dropped or clamped. */
  readonly unapplied: readonly Change[];
  /** For a create of several: why the backend made no record of an item, by its place. */
  readonly refused?: ReadonlyMap<number, Fault> | undefined;
}

/** How much of a field the agent can get to see. `either` is plain on some records and masked on others. */
export type Sight = 'none' | 'masked' | 'either' | 'plain';

/** An operation that the agent could call, and within what bounds. */
export interface Offer {
  readonly operation: Operation;
  /** The backend's own definition, unless the connector has a description of its own. */
  readonly definition: JsonObject | undefined;
  /** The arguments that the agent can give, each with the bounds on what it writes. */
  readonly usable: ReadonlyMap<Argument, { readonly min: number; readonly max: number }>;
  /** In the reply, by field. */
  readonly sight: ReadonlyMap<string, Sight>;
  /** The fields that no rule can take from a reply, or mask whole. */
  readonly certain: ReadonlySet<string>;
  /** A pattern mask can act on the reply. */
  readonly masksPatterns: boolean;
  readonly cap: number;
}

/** A request that the protocol answers by itself, such as a handshake. */
export interface Answered {
  readonly name: string;
  readonly reply: Reply;
}

/** A request that is answered by making others, such as a batch. */
export interface Composite {
  readonly name: string;
  run(calls: InnerCalls): Promise<Reply>;
}

/** What a composite request can do: only what its agent could, one call at a time. */
export interface InnerCalls {
  /** The part of the agent's path that named the upstream. */
  readonly prefix: string;
  /** The limit on a body. */
  readonly maxBytes: number;
  /** False if policy refuses this agent every call of the operation. */
  mayCall(operation: Operation): boolean;
  /** Whether every reply of the operation shows this agent the field, unmasked. */
  showsAlways(operation: Operation, field: Field): boolean;
  send(request: WireRequest): Promise<Reply>;
  /** Where a page ended, if this agent's is still remembered. */
  pageEnd(key: string): Promise<MergedPageEnd | undefined>;
  notePageEnd(key: string, end: MergedPageEnd): void;
}

/** Where a page of several merged lists ended. */
export interface MergedPageEnd {
  /** How many rows of each list come before that place. */
  readonly taken: readonly number[];
  readonly limit: number;
  /** The count of all rows, while it can be taken to hold, and when it began by `performance.now()`. */
  readonly counted: { readonly total: number | undefined; readonly since: number } | undefined;
}

/** What a protocol knows of a request. */
export interface RequestContext {
  readonly request: WireRequest;
  /** The caller's own account in the backend. */
  readonly account: string | undefined;
  readonly attributes?: Attributes | undefined;
  /** The URL under which the agent reached this upstream, with no trailing slash. */
  readonly base: string;
  /** The upstream's own URL, with no trailing slash. */
  readonly origin: string;
}

/** A hold as its agent may see it. */
export interface HeldCall {
  readonly id: string;
  readonly state: string;
  /** The path to poll. */
  readonly location: string;
  /** What approvers chose to tell the agent, where `reply` is the backend's and has no place for that. */
  readonly told?: string | undefined;
  /** What a plain HTTP call is told: that it is held, why it has no result, or its result. */
  readonly reply: Reply;
}

/** The agent's side of a call. It writes replies, and never sees a raw record. */
export interface Protocol {
  /** Throws a denial for an operation that the connector does not declare, and a 400 for such an input. */
  decode(context: RequestContext): Call | Answered | McpRequest | Composite;
  encode(call: Call, result: Shaped, context: RequestContext): Reply;
  /** A refusal in the backend's own error shape. There is no request if it could not be read that far. */
  refuse(fault: Fault, request: WireRequest | undefined): Reply;
  /** The answer to a call that is held or joins a hold, where the plain one will not do. */
  held?(hold: HeldCall, request: WireRequest): Reply;
  /** The last step for any reply that goes to the agent and not to the store: its form on the wire. */
  frame?(reply: Reply, request: WireRequest): Reply;
  /** The name of the operation that a request asks for, if agents learn of operations from a list. */
  listedName?(request: WireRequest): string | undefined;
}
