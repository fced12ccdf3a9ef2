import type { Json, JsonObject } from '../shape/json.ts';
import type { BelongsTo, Field, FileFields, InputType, Resource, Shape, Value } from './model.ts';

/** `any` is the query, or the body of a POST. All of a tool's arguments are in the body. */
export type Place = 'path' | 'query' | 'body' | 'any';

export const ROLES = [
  'query',
  'filters',
  'search',
  'fields',
  'expand',
  'field',
  'ids',
  'caller',
  'returns',
  'parent',
  'no_total',
  'no_links',
  'aggregate',
] as const;

export const BODY_KINDS = ['fields', 'transition', 'value', 'entry', 'text', 'link', 'request_comment'] as const;

/** What an argument means, if it is more than a value to pass on. `docs/routes.md` explains each. */
export type Role = (typeof ROLES)[number] | 'paging';

export const SCHEMA_TYPES = ['string', 'integer', 'number', 'boolean', 'array', 'object', 'null'] as const;
export type SchemaType = (typeof SCHEMA_TYPES)[number];

/** One parameter of a route, or one argument of a tool. */
export interface Argument {
  /** Its place and name, such as `path id`. A call holds its value under this key. */
  readonly key: string;
  readonly name: string;
  readonly place: Place;
  /** The keys that lead to it in a body. */
  readonly path: readonly string[];
  /** A `json` value is passed on as it came. */
  readonly type: 'string' | 'long' | 'boolean' | 'datetime' | 'set' | 'json';
  readonly role?: Role | undefined;
  readonly required: boolean;
  readonly values?: readonly string[] | undefined;
  /** An RE2 expression for the whole value. */
  readonly pattern?: string | undefined;
  readonly format?: 'digits' | 'issue_key' | 'sys_id' | undefined;
  /** The status for a value that it does not take, in place of 400. */
  readonly otherwise?: 403 | 404 | undefined;
  readonly lowercase?: boolean | undefined;
  readonly separator?: string | undefined;
  /** In the body of a POST too, a set is one text with its `separator`. */
  readonly joined?: boolean | undefined;
  readonly default?: string | undefined;
  /** Sent whatever the agent gives. */
  readonly constant?: Json | undefined;
  /** The agent's value shapes the reply, and is not sent. */
  readonly local?: boolean | undefined;
  /** Why a call that sets it is denied. */
  readonly forbidden?: string | undefined;
  /** The name under which policy reads it in `context.input`. */
  readonly input?: string | undefined;
  /** The type of that input. A text is sent in its normal form. */
  readonly inputType?: InputType | undefined;

  /** The `info` operation that lists the ids which it can be. */
  readonly among?: string | undefined;
  /** The field by which it names the record. */
  readonly identifies?: Field | undefined;
  /** The field, among those that it names the record by, that is only the record's address. A clearance does not hide that. */
  readonly address?: Field | undefined;
  /** After a look-up, the record's value at these keys is sent in its place. */
  readonly canonical?: readonly string[] | undefined;
  /** A record whose `identifies` field has another value is not the one that was asked for. */
  readonly exact?: boolean | undefined;

  /** The fields on which it filters or sorts a list, whatever its value. */
  readonly reads: readonly Field[];
  readonly readsByValue?: ReadonlyMap<string, readonly Field[]> | undefined;
  readonly unfiltered?: string | undefined;
  /** How the backend compares it with the one field that it reads. */
  readonly match?: 'equals' | 'any' | 'all' | undefined;
  readonly reserved?: readonly string[] | undefined;
  /** The backend may refuse a value that no record has. */
  readonly namesValue?: boolean | undefined;

  readonly writes?: { readonly field: Field; readonly operation: 'set' | 'add' } | undefined;
  /** The field that a write gives this value. The argument is sent as it is. */
  readonly sets?: Field | undefined;
  /** If it is true, a write also acts on each record in this field. */
  readonly cascades?: Field | undefined;
  /** The backend takes other spellings of the written value. */
  readonly loose?: boolean | undefined;
  /** The keys of an object. With the type `string`, the object travels as JSON text. */
  readonly members?: readonly Argument[] | undefined;
  /** The same, where none of them writes a field of its own. In an array, they are the keys of each element. */
  readonly properties?: readonly Argument[] | undefined;
  /** Where its keys are not declared: the input that each text under such a key gives, at any depth. */
  readonly inputsByKey?: ReadonlyMap<string, { readonly input: string; readonly inputType: InputType }> | undefined;

  /** For the role `fields`: a key that holds the fields and is no part of their names, and the names that differ. */
  readonly under?: string | undefined;
  readonly names?: Readonly<Record<string, string>> | undefined;
  /** For a tool: the JSON types that it takes, and that of an array's elements. */
  readonly schemaTypes?: readonly SchemaType[] | undefined;
  readonly itemType?: SchemaType | undefined;
  readonly description?: string | undefined;
}

/** How a list is paged. The agent and the backend use the same parameters, each with its own count of rows. */
export interface Paging {
  readonly page?: Argument | undefined;
  readonly offset?: Argument | undefined;
  readonly cursor?: Argument | undefined;
  readonly size?: Argument | undefined;
  /** The number of the first page. */
  readonly first: number;
  readonly defaultSize: number;
  readonly maxSize: number;
  /** What a size of 0 asks for. Without this it is refused. */
  readonly zero?: 'default' | 'count' | 'nothing' | undefined;
  /** A page of fewer rows than this, and fewer than were asked for, is the last. */
  readonly fullSize: number;
  /** The backend drops rows after it has cut the page, so a short page need not be the last. */
  readonly shortPages?: boolean | undefined;
  /** The `Link` header leads to the next page. */
  readonly link?: boolean | undefined;
  /** The header with the count of rows. The agent then gets that header and `Link`. */
  readonly totalHeader?: string | undefined;
  /** Where the body has `start`, `size`, `rows`, `total`, `more`, `last`, `cursor`, `link` and `self`. */
  readonly reply: ReadonlyMap<string, readonly string[]>;
  /** At the end, the body has no `cursor` or `link`, where otherwise they are null. */
  readonly omitsEnd?: boolean | undefined;
}

/** A path under which routes are served, such as `/rest/api/3`. */
export interface Base {
  readonly segments: readonly string[];
  readonly upstream: readonly string[];
  /** Rich text is a document here, and not a string. */
  readonly documents: boolean;
  /** The status of a list with no rows. */
  readonly noRows: 200 | 404;
}

/** A `get` that fetches a record which another operation is about. */
export interface LookUp {
  readonly operation: Operation;
  /** For each of its argument keys, the key of the other operation's argument that gives the value. */
  readonly keys: Readonly<Record<string, string>>;
}

/** Where a reply describes the backend's fields, and what of that returns. */
export interface Descriptions {
  /** Where the reply can have them: as a list, or as an object by the fields' ids. */
  readonly at: readonly (readonly string[])[];
  /** The key of a description in a list that has its field's id. */
  readonly key: string;
  /** Only the fields of this resource that the agent can see, or write by `action`. By default, all declared ones. */
  readonly resource: string | undefined;
  readonly action: string;
  readonly show: Shape | undefined;
  /** The keys that hold values of the field. */
  readonly choices: readonly string[];
}

/** How a new file travels. */
export interface Upload {
  readonly file: FileFields;
  /** The part of a form that holds it. With none, it is the whole body. */
  readonly part: string | undefined;
  /** The fields that come as parameters of the same names. */
  readonly query: readonly Field[];
  readonly headers: Readonly<Record<string, string>>;
  /** The reply is a list that holds the new record. */
  readonly list: boolean;
}

/** A route or a tool, with every name in it resolved. It is plain data. */
export interface Operation {
  readonly name: string;
  /** An `info` operation returns no record, and needs no permit. */
  readonly kind: 'list' | 'get' | 'write' | 'info';
  readonly action: string | undefined;
  /** A write performs `action` even if the fields that it changes have actions of their own. */
  readonly ownAction?: boolean | undefined;
  /** A write whose record is its arguments. */
  readonly creates?: boolean | undefined;
  readonly resource: Resource;

  readonly methods: readonly string[];
  readonly bases: readonly Base[];
  readonly segments: readonly string[];
  /** Some backends redirect a path that lacks its last slash. */
  readonly trailingSlash?: boolean | undefined;
  readonly upstreamMethod?: string | undefined;
  /** Every argument, those of paging included. */
  readonly arguments: readonly Argument[];
  /** Parameters that are accepted, and go nowhere. */
  readonly ignored: readonly string[];
  /** The template that gives each field from the path's arguments. */
  readonly fromPath: ReadonlyMap<Field, string>;
  /** The values in `context.input` that no argument gives. */
  readonly assumed?: ReadonlyMap<string, Value> | undefined;
  /** The body is in the backend's own syntax for changes, which the codec reads. */
  readonly writes?: (typeof BODY_KINDS)[number] | undefined;
  /** The field that the route itself empties. */
  readonly clears?: Field | undefined;
  /** For a create of several: the body's list, the reply's list of failures, and the keys of each failure. */
  readonly each?: Readonly<Record<'at' | 'failures' | 'index' | 'error', string>> | undefined;
  /** For a write to the records that something else names, as a link does: its look-up, and where it has their ids. */
  readonly through?: { readonly lookUp: LookUp; readonly ids: readonly (readonly string[])[] } | undefined;

  /** Where the reply holds the record or the list, if it holds one. */
  readonly result: readonly string[] | undefined;
  /** Where a tool's result has its value. */
  readonly from?: 'structured' | 'text' | 'prose' | 'whole' | 'none' | undefined;
  /** How the backend gives a list with no rows, besides `[]`. */
  readonly whenEmpty?: 'omitted' | 'not_found' | undefined;
  /** The one field that it reads or writes. */
  readonly field?: Field | undefined;
  /** What its reply holds of `field`. */
  readonly part?: 'entries' | 'entry' | 'value' | undefined;
  /** Its request holds a new file. */
  readonly upload?: Upload | undefined;
  /** Its reply is the content of the file that `lookUp` fetches. */
  readonly content?: boolean | undefined;
  /** The fields that its records come without, because they have routes of their own. */
  readonly omits: ReadonlySet<Field>;
  readonly paging?: Paging | undefined;
  /** Its rows are few, so a `scope_query` rule need not be sent to the backend. */
  readonly few?: boolean | undefined;
  /** Its rows lack fields, so each is fetched again by its id. */
  readonly partial?: boolean | undefined;
  /** The reply is the number of rows, at these keys. */
  readonly count?: readonly string[] | undefined;
  /** What returns of an `info` reply, or of a written entry whatever policy hides. */
  readonly show?: Shape | undefined;
  readonly describesFields?: Descriptions | undefined;
  /** How an `info` reply, or each item of its `result`, names the record without which it is hidden. */
  readonly belongsTo?: BelongsTo | undefined;
  /** An `info` reply lists the values that this field can have. */
  readonly valuesOf?: Field | undefined;
  /** Keys of an `info` reply, each with the field of its owner or parent whose rules it follows. */
  readonly shownAs?: ReadonlyMap<string, string> | undefined;
  /** The fields of its entries that may come by this route alone, and not with the record. */
  readonly adds?: readonly string[] | undefined;
  readonly status?: number | undefined;
  /** The reply to a create has a `Location`, which ends in this field. */
  readonly location?: string | undefined;
  /** What the reply has around several records. */
  readonly envelope?: JsonObject | undefined;
  /** The backend's error text returns, with every pattern masked. */
  readonly showsErrors?: boolean | undefined;

  readonly lookUp?: LookUp | undefined;
  /** Fetches the entry of `field` that a write replaces or removes. */
  readonly entryLookUp?: LookUp | undefined;
  /** The records that must be visible for this operation to run. */
  readonly parents: readonly LookUp[];
  /** Why no call of it can be checked, if none can. */
  readonly unusable?: string | undefined;
  /** The resource whose records a route such as `/project/recent` may list, with no rule to filter them. */
  readonly tellsOf?: Resource | undefined;
  /** The operations that are sent in its place, to be tried in order. */
  readonly sentAs: readonly Operation[];
  /** The statuses by which a site says that it does not have this route. */
  readonly absent: readonly number[];
  /** The statuses by which the backend refuses a filter. */
  readonly rejects: readonly number[];

  /** A write is one message to another agent, and a record belongs to the agent that began it. */
  readonly messages?: boolean | undefined;
  readonly description?: string | undefined;
  readonly pin?: string | undefined;
}

export const ROOT: Base = { segments: [], upstream: [], documents: false, noRows: 200 };

/** The resource of an `info` operation. */
export const NO_RESOURCE: Resource = {
  name: '',
  title: undefined,
  fields: new Map(),
  fieldGroups: new Map(),
  writeGroups: new Map(),
  inputs: new Map(),
  caselessInputs: new Set(),
  parent: undefined,
  inherits: false,
  changes: undefined,
};

/** What an operation has unless it says otherwise. */
export const BARE_OPERATION = {
  action: undefined,
  resource: NO_RESOURCE,
  methods: ['POST'],
  bases: [ROOT],
  segments: [],
  arguments: [],
  ignored: [],
  fromPath: new Map(),
  result: [],
  omits: new Set(),
  parents: [],
  sentAs: [],
  absent: [],
  rejects: [],
} as const satisfies Omit<Operation, 'name' | 'kind'>;

/** An argument of which nothing is declared. */
export function plainArgument(place: Place, name: string): Argument {
  return { key: `${place} ${name}`, name, place, path: [name], type: 'string', required: false, reads: [] };
}

export function argumentWith(operation: Operation, role: Role): Argument | undefined {
  return operation.arguments.find((argument) => argument.role === role);
}

/** The arguments that name the record. */
export function idArguments(operation: Operation): Argument[] {
  return operation.arguments.filter(({ identifies }) => identifies);
}

/** The arguments, and the members of those that are objects. */
export function allArguments(declared: readonly Argument[]): Argument[] {
  return declared.flatMap((argument) => [argument, ...(argument.members ?? [])]);
}

/** Whether an operation returns whole records, one for each that the agent names. */
export function getsRecords({ kind, field, content }: Operation): boolean {
  return kind === 'get' && !content && field === undefined;
}
