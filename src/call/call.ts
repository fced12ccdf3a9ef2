import type { InputSource } from '../connector/input.ts';
import type { Field, Value } from '../connector/model.ts';
import type { Base, Operation } from '../connector/operation.ts';
import type { Predicate } from '../plan/predicate.ts';
import type { Change } from '../plan/write.ts';
import type { JsonObject } from '../shape/json.ts';
import type { RpcId } from '../wire/json-rpc.ts';
import type { MessageOutline } from './outline.ts';
import type { FieldPath, Filter } from './query.ts';

/** Fields of a record, each with the fields to read from the record that it refers to. */
export type FieldTree = ReadonlyMap<Field, FieldTree>;

/** An agent's request, typed. It is plain data: it holds no function, and nothing of policy or of the backend. */
export interface Call {
  readonly operation: Operation;
  /** The values by `Argument.key`. Changes, paging and the query have places of their own. */
  readonly arguments: Readonly<JsonObject>;
  /** The arguments that policy reads as `context.input`. */
  readonly input: ReadonlyMap<string, Value>;
  /** Which of a tool's arguments gave them. */
  readonly inputSources?: readonly InputSource[] | undefined;
  /** The fields of the record that the route gives. */
  readonly fixed: ReadonlyMap<string, Value>;
  /** What the agent asks for. Structural fields return either way. */
  readonly fields: FieldTree;
  readonly changes: readonly Change[];
  /** A new file. `changes` say what it is, and none of them can be dropped. */
  readonly upload?: Buffer | undefined;
  /** For a create of several records, the changes of each. */
  readonly items?: readonly (readonly Change[])[] | undefined;
  readonly filter?: Filter | undefined;
  readonly page?: PageRequest | undefined;
  /** A list that returns statistics of its rows, in their place. */
  readonly aggregate?: Aggregate | undefined;
  /** Keys of the agent's body that make no change, since the backend sets those fields itself. */
  readonly dropped?: readonly string[] | undefined;
  /** A write that has no stored record. */
  readonly creates?: boolean | undefined;
  /** The HTTP method, and the base of the route. */
  readonly method?: string | undefined;
  readonly base?: Base | undefined;
  readonly rpcId?: RpcId | undefined;
  /** Equal for the same call made again. The default is the request's method, path and body. */
  readonly key?: string | undefined;
  readonly message?: Message | undefined;
}

export interface PageRequest {
  readonly limit: number;
  /** An offset counts visible rows, and `pages` whole pages of them. A cursor is one that an earlier page gave. */
  readonly start: { readonly offset: number } | { readonly pages: number } | { readonly cursor: string | undefined };
  /** The agent asks how many rows there are, and for none of them. */
  readonly counts?: boolean | undefined;
}

export interface Aggregate {
  /** What the statistics group by, or are of. */
  readonly reads: readonly FieldPath[];
  /** Those of `reads` of which it gives a figure, such as a sum. */
  readonly measured: readonly FieldPath[];
  /** What must be read of each row for that. */
  readonly fields: FieldTree;
  /** How much the reply can tell: a number of rows, one value of each field, or such values for each group. */
  readonly tellsOf: 'count' | 'values' | 'groups';
}

/** What a call to another agent has besides its changes. */
export interface Message {
  readonly outline?: MessageOutline | undefined;
  /** The ids of the other records that it refers to. */
  readonly references: readonly string[];
  /** The most messages of a task's history to return. */
  readonly historyLength?: number | undefined;
}

declare const CHECKED: unique symbol;

/** A call as policy lets it go upstream. Only `enforce/` makes one, and a `Source` takes nothing else. */
export interface CheckedCall extends Call {
  readonly [CHECKED]: true;
  /** A list's row test, to be sent as far as the backend's filters can say it. */
  readonly rows?: Predicate;
}

export const NO_FIELDS: FieldTree = new Map();
export const NO_VALUES: ReadonlyMap<string, Value> = new Map();

/** What a call has unless it says otherwise. */
export const BARE_CALL = { arguments: {}, input: NO_VALUES, fixed: NO_VALUES, fields: NO_FIELDS, changes: [] } as const;

/** These fields, and none of other records. */
export function treeOf(fields: Iterable<Field>): Map<Field, FieldTree> {
  const tree = new Map<Field, FieldTree>();
  for (const field of fields) tree.set(field, NO_FIELDS);
  return tree;
}
