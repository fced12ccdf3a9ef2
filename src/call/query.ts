import type { Field, Resource, Value } from '../connector/model.ts';
import type { Leaf, Predicate } from '../plan/predicate.ts';
import type { Json, JsonObject } from '../shape/json.ts';

/** A field of the listed record, then the fields that a walk through references reads from other records. */
export type FieldPath = readonly [Field, ...Field[]];

/** A query as `enforce/` checks it, whatever its language. `N` is the language's own form of a term. */
export type Query<N = unknown> =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Query<N>[] }
  | { readonly kind: 'not'; readonly of: Query<N> }
  | Search<N>
  | Term<N>;

/** A search of all text. `enforce/` expands it to the visible fields. */
export interface Search<N = unknown> {
  readonly kind: 'search';
  readonly native: N;
}

export interface Term<N = unknown> {
  readonly kind: 'term';
  /** Everything that the backend reads to decide it. */
  readonly reads: readonly FieldPath[];
  /** The other records that it names. */
  readonly records: readonly NamedRecord[];
  /** The values that the backend looks up, such as a project or a user. It refuses the query if one is missing. */
  readonly values: readonly NamedValue<N>[];
  /** It is true only of the rows that have one of `values`, each of which is an id. */
  readonly byIds?: boolean | undefined;
  /** It compares with a text by a part of it or by order, so that text is not among `values`. */
  readonly inexact?: boolean | undefined;
  /** It counts only the visible ones of the records that meet this condition. `QueryPlugin.among` names them. */
  readonly amongVisible?: N | undefined;
  /** The backend matches more rows than the agent means. `QueryPlugin.overmatches` tells which. */
  readonly approximate?: boolean | undefined;
  readonly native: N;
}

export interface NamedRecord {
  readonly key: string;
  readonly resource: string;
  readonly id: string;
}

export interface NamedValue<N = unknown> {
  readonly key: string;
  /** A term that the backend refuses exactly if the value is missing. */
  readonly probe: N;
  /** The field that is compared with it. `rows` is a term for the rows that have the value, or had it. `!=` makes it `excluded`. */
  readonly chosen?:
    { readonly field: Field; readonly text: string; readonly rows: N; readonly excluded: boolean } | undefined;
}

/** A condition of every row on the records in one of its fields. The backend counts the hidden ones too. */
export interface RelatedTest<N = unknown> {
  readonly field: Field;
  readonly native: N;
}

export interface Filter<N = unknown> {
  /** The row test, as far as the language can say it. `enforce/` adds it. */
  readonly scope?: Query<N> | undefined;
  readonly where: Query<N> | undefined;
  readonly related?: readonly RelatedTest<N>[] | undefined;
  readonly order: Order;
  readonly grouping?: Grouping | undefined;
  /** Set while the query names a saved one. It has no conditions until `QueryPlugin.inline` has put that one's in. */
  readonly saved?: SavedQuery | undefined;
}

export interface Order {
  /** In the language's own words, with any tie-break. */
  readonly text: string;
  /** Those that the caller gave. */
  readonly keys: readonly SortKey[];
}

export interface SavedQuery {
  /** The record, and its field that has the text. */
  readonly resource: string;
  readonly id: string;
  readonly field: string;
  /** The query that names it. */
  readonly within: { readonly text: string; readonly context: QueryContext };
}

export interface SortKey {
  /** As the language names it. */
  readonly name: string;
  readonly path: FieldPath;
  /** `undefined` leaves it to the backend. */
  readonly descending: boolean | undefined;
  /** Where empty values come in ascending order. `undefined` if the backend ranks by something else than the value. */
  readonly empty: 'first' | 'last' | undefined;
}

/** What a query says of the groups of statistics, by the backend's names for fields. */
export interface Grouping {
  readonly by: readonly string[];
  readonly order: readonly { readonly name: string; readonly descending: boolean }[];
}

/** The attributes of a principal. */
export type Attributes = ReadonlyMap<string, Value | readonly number[]>;

/** What the agent can read of a field in one row. */
export interface VisibleText {
  /** Each passage, such as one comment, with `GAP` in the place of what is masked. */
  readonly passages: readonly string[];
  /** The field is known to be set. */
  readonly isSet: boolean;
}

export interface QueryContext {
  readonly resource: Resource;
  /** The caller's own account in the backend. */
  readonly account: string | undefined;
  /** The caller's, for what a language says of "me". */
  readonly attributes?: Attributes | undefined;
  /** The call asks for statistics, and for no rows. */
  readonly aggregates?: boolean | undefined;
  /** The route's own query, which is joined to the agent's. */
  readonly implied?: string | undefined;
  /** Parameters of the form `field=value`, to be joined to the query. */
  readonly filters: readonly (readonly [name: string, value: string])[];
}

/** A query language. It knows what each term reads and names, and nothing of what the agent may see. */
export interface QueryPlugin<N = unknown> {
  /** Throws a 400 for what it cannot read, and for a field that the connector does not declare. */
  parse(text: string, context: QueryContext): Filter<N>;
  print(filter: Filter<N>): string;
  /** The order by these keys, with a last one that leaves no ties. */
  orderBy(keys: readonly SortKey[]): Order;
  /** A condition that admits at least the rows that the row test does. */
  scope(rows: Predicate, resource: Resource): Query<N> | boolean;
  /** The comparisons that `scope` cannot say. */
  unpushable(rows: Predicate, resource: Resource): Leaf[];
  /** The search of one field, if this search covers it. */
  searchIn(search: Search<N>, field: Field): Term<N> | undefined;
  /** Whether this much of a field's text decides the term, whatever the parts hold that are masked or missing. */
  settles(term: Term<N>, visible: VisibleText): boolean;
  /** Whether a term asks for text that a row has, as `~` does, or only whether it has any. */
  isPositive(term: Term<N>): boolean;
  /** Whether the backend matches an `approximate` term on this text, although the agent does not mean it to. */
  overmatches?(term: Term<N>, passages: readonly string[]): boolean;
  /** The term as it would act if the records and values with these keys existed, and no row had them. */
  without(term: Term<N>, keys: ReadonlySet<string>, negated: boolean): N;
  /** A term with `amongVisible`, given the titles of those records. */
  among?(term: Term<N>, titles: readonly string[]): N;
  /** The query that names a saved one, with that one's text in its place. */
  inline?(saved: SavedQuery, text: string): Filter<N>;
  /** The `chosen` texts of a query, less those of the saved ones that it names. */
  valuesNamed?(text: string): string[];
  /** Whether a `RelatedTest` holds of a row. `visible` is the value of its field, less the hidden records. */
  holdsAmong?(test: N, visible: Json | undefined, row: JsonObject): boolean;
  /** A sentence on why the backend may have refused this term, or with none the query. It goes by the query alone. */
  explain?(term: Term<N> | undefined, filter: Filter<N>): string;
  /** The rows in which a field has one of these values. `undefined` if that cannot be written. */
  oneOf(field: Field, values: readonly string[]): Filter<N> | undefined;
}

export const NO_ORDER: Order = { text: '', keys: [] };

/** A term that names no record and no value. */
export function plainTerm<N>(native: N, reads: readonly FieldPath[] = []): Term<N> {
  return { kind: 'term', reads, records: [], values: [], native };
}

export function leavesIn<N>(query: Query<N> | undefined): (Search<N> | Term<N>)[] {
  if (query === undefined) return [];
  if (query.kind === 'term' || query.kind === 'search') return [query];
  return query.kind === 'not' ? leavesIn(query.of) : query.of.flatMap((part) => leavesIn(part));
}

export function termsIn<N>(query: Query<N> | undefined): Term<N>[] {
  return leavesIn(query).filter((leaf) => leaf.kind === 'term');
}

/** Replaces each term and search. `negated` says that it stands under an odd number of NOTs. */
export function mapLeaves<N>(
  query: Query<N>,
  change: (leaf: Search<N> | Term<N>, negated: boolean) => Query<N>,
  negated = false,
): Query<N> {
  if (query.kind === 'term' || query.kind === 'search') return change(query, negated);
  if (query.kind === 'not') return { kind: 'not', of: mapLeaves(query.of, change, !negated) };
  return { kind: query.kind, of: query.of.map((part) => mapLeaves(part, change, negated)) };
}
