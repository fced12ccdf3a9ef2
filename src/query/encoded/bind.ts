import {
  plainTerm,
  type FieldPath,
  type Filter,
  type Order,
  type Query,
  type QueryContext,
  type SortKey,
} from '../../call/query.ts';
import { isSysId, type Table } from '../../codecs/servicenow/catalog.ts';
import { declaredWalk, labelled, pathOf } from '../../codecs/servicenow/walk.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import type { ColumnTerm, EncodedQuery, OrGroup, Segment, SortField, Term } from './ast.ts';
import { callerTerm } from './caller.ts';
import { expandGroup } from './expand.ts';
import { printEncodedQuery } from './print.ts';
import { isPrintable } from './values.ts';

const MAX_SEGMENTS = 32;
const SEARCH_NAME = '123TEXTQUERY321';

/** The caller's query with its bare filters in every segment, and all that each term reads. Its order has no ties. */
export function bindQuery(given: EncodedQuery, table: Table, context: QueryContext): Filter<Term> {
  if (given.segments.length > MAX_SEGMENTS)
    throw badRequest(`the query has more than ${MAX_SEGMENTS} \`^NQ\` branches`);
  const bare = context.filters.map(([name, value]) => [bareFilter(name, value, context)]);
  const branches = given.segments.length > 0 || bare.length === 0 ? given.segments : [[]];
  const { groupBy = [] } = given;
  const order = given.orderBy.map(({ field, direction }) => ({ name: field, descending: direction === 'desc' }));
  for (const name of [...groupBy, ...order.map((key) => key.name)]) declaredWalk(table, name);
  return {
    where: toQuery(
      branches.map((groups) => [...groups, ...bare].flatMap((group) => expandGroup(group, table))),
      (term) => bindTerm(term, table),
    ),
    // In statistics the order is that of the groups.
    order: orderOf(
      context.aggregates ? [] : order.map((key) => ({ ...key, path: shownPath(table, key.name), empty: 'first' })),
    ),
    grouping: { by: groupBy, order },
  };
}

/** A row's `sys_id` breaks ties. */
export function orderOf(keys: readonly SortKey[]): Order {
  const orderBy = keys.map(({ name, descending }): SortField => ({
    field: name,
    direction: descending ? 'desc' : 'asc',
  }));
  if (!keys.some(({ name }) => name === 'sys_id')) orderBy.push({ field: 'sys_id', direction: 'asc' });
  return { text: printEncodedQuery({ segments: [], orderBy }), keys };
}

/** Segments as a query of three levels: OR of segments, AND of groups, OR of terms. */
export function toQuery(segments: readonly Segment[], leaf: (term: Term) => Query<Term> = plainTerm): Query<Term> {
  const group = (terms: OrGroup): Query<Term> => ({ kind: 'or', of: terms.map((term) => leaf(term)) });
  return { kind: 'or', of: segments.map((groups) => ({ kind: 'and', of: groups.map(group) })) };
}

function bindTerm(term: Term, table: Table): Query<Term> {
  if (term.kind === 'search') return { kind: 'search', native: term };
  if (term.kind === 'fields') return plainTerm(term, [shownPath(table, term.field), shownPath(table, term.other)]);
  return plainTerm(term, [comparesIds(term) ? pathOf(declaredWalk(table, term.field)) : shownPath(table, term.field)]);
}

/** The path to a column's display value. */
function shownPath(table: Table, name: string): FieldPath {
  return pathOf(declaredWalk(table, labelled(name, declaredWalk(table, name))));
}

/** A bare `name=value` means what it does in a query, with any text as its value. */
function bareFilter(name: string, value: string, { attributes }: QueryContext): Term {
  if (name !== SEARCH_NAME && (value === '' || value === 'NULL')) {
    return { kind: 'presence', field: name, operator: 'ISEMPTY' };
  }
  const aboutCaller = callerTerm(name, '=', value, attributes);
  if (aboutCaller) return aboutCaller;
  if (!isPrintable(value)) throw badRequest(`the value of the filter ${cite(name)} would be read as query syntax`);
  return name === SEARCH_NAME ? { kind: 'search', value } : { kind: 'compare', field: name, operator: '=', value };
}

/** Any other term on a reference, and any order, may go by its display value. */
function comparesIds(term: ColumnTerm): boolean {
  if (term.kind === 'list') return term.values.every(isSysId);
  if (term.kind !== 'compare') return term.kind === 'presence';
  return (term.operator === '=' || term.operator === '!=') && typeof term.value === 'string' && isSysId(term.value);
}
