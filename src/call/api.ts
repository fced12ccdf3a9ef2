import type { Connector, Field, Resource } from '../connector/model.ts';
import type { Argument, Operation } from '../connector/operation.ts';
import type { Change } from '../plan/write.ts';
import type { Json, JsonObject } from '../shape/json.ts';
import type { Headers } from '../wire/http.ts';
import type { Aggregate, Call, FieldTree } from './call.ts';
import type { Grouping, QueryPlugin } from './query.ts';

/** A connector's operations, and the plug-ins that know its backend's syntax. */
export interface Api {
  readonly connector: Connector;
  /** Those that an agent can call. */
  readonly operations: readonly Operation[];
  /** For each resource, the operations that can fetch its records: first by id, then in batches. */
  readonly fetchers: ReadonlyMap<Resource, readonly Operation[]>;
  readonly codec: Codec;
  readonly language: QueryPlugin | undefined;
  readonly settings: Settings;
}

/** What holds for every operation of a backend. */
export interface Settings {
  /** Sent with every request. */
  readonly headers: Headers;
  /** What an MCP agent is told when it connects. */
  readonly instructions?: string | undefined;
  /** The backend sends `ETag` and honours `If-Match`. */
  readonly etags?: boolean | undefined;
  /** Its replies have one form each, so a redirect or a missing body is a failure, and never "no record". */
  readonly strict?: boolean | undefined;
  /** A key that marks a failure in a reply whose status says success. */
  readonly failureKey?: string | undefined;
  /** Where its refusal of a write has an object whose keys are the fields at fault. */
  readonly faultyFields?: string | undefined;
  /** What to tell the agent of a refusal that holds certain words. */
  readonly causes?: Readonly<Record<string, string>> | undefined;
}

/** The part of a call that says in what form the agent wants its records. */
export type Asking = Pick<Call, 'operation' | 'arguments' | 'base' | 'method' | 'upload'>;

/** A test that a route's arguments put to each entry, and the field of the entry that it reads. */
export interface EntryFilter {
  readonly reads: string;
  keeps(entry: JsonObject): boolean;
}

/** A call of an `info` operation whose reply goes into another's, and the key under which the codec gets that. */
export interface Expansion {
  readonly key: string;
  readonly operation: string;
  readonly arguments: JsonObject;
}

/** A reply's rows, and further keys of the object around them. */
export interface FinishedReply {
  readonly rows: Json[];
  readonly around: JsonObject;
}

/** How a backend spells field names, records and values. It knows nothing of what the agent may see. */
export interface Codec {
  /** A field as the backend's `fields` argument and its errors name it. */
  fieldId(field: Field, argument?: Argument): string | undefined;
  /** The fields that the agent's `fields` argument asks for. */
  select(names: readonly string[], argument: Argument, call: Asking): FieldTree;
  /** The `fields` argument that fetches these. */
  fieldNames(fields: FieldTree, argument: Argument): string[];
  /** The rest of a backend's URL as a path under the proxy, or `undefined` to leave the URL out. */
  link(url: string, origin: string): string | undefined;
  /** A row of the backend's as a record, where the two differ. */
  readRow?(row: JsonObject, resource: Resource, fields: FieldTree): JsonObject;
  /** Whether an item of a change log is about this field, where the field's names do not tell. */
  isChangeOf?(change: Json, field: Field): boolean;
  /** Shaped records as the backend's clients expect them. `base` is the proxy's URL. */
  writeRows?(records: readonly JsonObject[], call: Asking, base: string): JsonObject[];
  /** The id in a value that stands for another record, where that is no object. */
  idIn?(value: Json): string | undefined;
  /** For a list of a field's entries: the filter that the backend is not asked to apply. */
  entryFilter?(call: Asking): EntryFilter | undefined;
  /** What the reply to a read is to hold besides these shaped records. */
  expansions?(call: Asking, records: readonly JsonObject[]): Expansion[];
  /** The last step for the shaped rows or entries of a read. */
  finishReply?(rows: Json[], call: Asking, expansions: ReadonlyMap<string, { readonly value: Json }>): FinishedReply;
  /** What goes around the rows of a list, with these sentences for the agent added. */
  withWarnings?(around: JsonObject, warnings: readonly string[]): JsonObject;
  /** The wire form of a mask's text, where the usual one would break the backend's clients. */
  placeholder?(field: Field, text: string, call: Asking): Json | undefined;
  /** For an operation with `writes`: the changes in a body, and the body that makes these changes and no others. */
  readChanges?(body: JsonObject, call: Asking): Change[];
  writeChanges?(changes: readonly Change[], call: Asking): Json | undefined;
  /** The keys of such a body that `readChanges` passes over, since the backend sets those fields itself. */
  dropped?(body: JsonObject, call: Asking): string[];
  /** For a list with arguments of the role `aggregate`: what they ask for, and the answer from all its shaped rows. */
  readAggregate?(call: Asking, grouping: Grouping | undefined): Aggregate;
  summarize?(records: readonly JsonObject[], call: Asking, grouping: Grouping | undefined): Json;
  /** The answer if all that they ask for is the number of rows. */
  summarizeCount?(count: number): Json;
  /** For an approver: what people call a value, such as `In Progress` for `2`, and the path at which they open a record. */
  label?(wire: Json, field: Field, resource: Resource): string | undefined;
  pagePath?(record: JsonObject, resource: Resource): string | undefined;
  /** The written value that refers to a record, which has its ids. */
  reference?(record: JsonObject): Json;
  /** One written value in the spelling that policy reads. `get` fetches a path under the call's base. */
  spell?(
    field: Field,
    value: Json,
    context: { call: Asking; needed: boolean; get(path: string): Promise<JsonObject | undefined> },
  ): Promise<Json>;
}
