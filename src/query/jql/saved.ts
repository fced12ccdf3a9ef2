// `filter = 10000`. Jira would run the filter's conditions unchecked, so they are put in its place.
import { badRequest } from '../../wire/fault.ts';
import type { Clause, Query, Term } from './ast.ts';
import { isEquality } from './missing.ts';
import { isLiteral, isSet, mapTerms, membersOf, term, termsOf } from './terms.ts';

const MAX_NAMED = 10;
const SAVED_FILTER = /^(filter|request|savedfilter|searchrequest)$/i;

/** The id of the first saved filter that a query names. */
export function firstSaved({ where }: Query): string | undefined {
  const ids = (where ? termsOf(where) : []).filter(namesSaved).flatMap(idsIn);
  if (ids.length > MAX_NAMED) throw badRequest(`unsupported JQL: it names more than ${MAX_NAMED} saved filters`);
  return ids[0];
}

/** The query with the conditions of one saved filter in its place. It takes the filter's order if it has none. */
export function withSaved({ where, orderBy }: Query, id: string, saved: Query): Query {
  const replace = (given: Term): Clause => {
    const ids = namesSaved(given) ? idsIn(given) : [];
    if (!ids.includes(id)) return given;
    const of = [...new Set(ids)].map((one) =>
      one === id ? (saved.where ?? isSet('key')) : term('filter', '=', { kind: 'number', value: one }),
    );
    const any: Clause = of.length === 1 && of[0] ? of[0] : { kind: 'or', of };
    return given.operator === '=' || given.operator === 'in' ? any : { kind: 'not', of: any };
  };
  return { where: where && mapTerms(where, replace), orderBy: orderBy.length > 0 ? orderBy : saved.orderBy };
}

function namesSaved({ field }: Term): boolean {
  return SAVED_FILTER.test(field.name) && field.property === undefined;
}

function idsIn(given: Term): string[] {
  const ids = membersOf(given.operand).map((one) => (isLiteral(one) ? one.value : ''));
  if (isEquality(given) && ids.length > 0 && ids.every((id) => /^\d{1,15}$/.test(id))) return ids;
  throw badRequest(
    'unsupported JQL: name a saved filter by its id, as in `filter = 10000`; GET filter/favourite lists some',
  );
}
