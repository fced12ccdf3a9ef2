// `filter = 10000`. Jira would run the filter's conditions unchecked, so they are put in its place.
import type { Resource } from '../../connector/model.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import type { Clause, Operand, Query, Term } from './ast.ts';
import { fieldCalled } from './bind.ts';
import { isEquality, namingsOf, readsHistory } from './missing.ts';
import { isEmpty, isLiteral, isSet, mapTerms, membersOf, term, termsOf } from './terms.ts';

const MAX_NAMED = 10;
const SAVED_FILTER = /^(filter|request|savedfilter|searchrequest)$/i;
/** Every issue has these, and Jira takes no `IS EMPTY` for some of them. */
const NEVER_EMPTY = /^(key|project|issuetype|status|statuscategory|created|updated|watchers)$/i;
/** These can be empty, and Jira has no way to ask whether they are. */
const NO_EMPTY_TEST = /^(text|textfields|comment)$/i;

/** The id of the first saved filter that a query names. */
export function firstSaved({ where }: Query): string | undefined {
  const ids = (where ? termsOf(where) : []).filter(namesSaved).flatMap(idsIn);
  if (ids.length > MAX_NAMED) throw badRequest(`unsupported JQL: it names more than ${MAX_NAMED} saved filters`);
  return ids[0];
}

/** The query with the conditions of one saved filter in its place. It takes the filter's order if it has none. */
export function withSaved({ where, orderBy }: Query, id: string, saved: Query, resource: Resource): Query {
  const replace = (given: Term, negated: boolean): Clause => {
    const ids = namesSaved(given) ? idsIn(given) : [];
    if (!ids.includes(id)) return given;
    const includes = given.operator === '=' || given.operator === 'in';
    const conditions = saved.where && includes === negated ? negatable(saved.where, id, resource) : saved.where;
    const of = [...new Set(ids)].map((one) =>
      one === id ? (conditions ?? isSet('key')) : term('filter', '=', { kind: 'number', value: one }),
    );
    const any: Clause = of.length === 1 && of[0] ? of[0] : { kind: 'or', of };
    return includes ? any : { kind: 'not', of: any };
  };
  return { where: where && mapTerms(where, replace), orderBy: orderBy.length > 0 ? orderBy : saved.orderBy };
}

/** The names and ids that a query's own conditions compare with. */
export function valuesNamed({ where }: Query): string[] {
  const namings = (where ? termsOf(where) : []).filter((one) => !namesSaved(one)).flatMap(namingsOf);
  return namings.flatMap(({ operand }) => (isLiteral(operand) ? operand.value : []));
}

/**
 * Conditions for the same rows, whose NOT gives all the others. `NOT assignee = x` alone skips the unassigned issues,
 * which `filter != 1` does not.
 */
function negatable(conditions: Clause, id: string, resource: Resource): Clause {
  return mapTerms(conditions, (given, negated) => {
    if (NO_EMPTY_TEST.test(given.field.name)) {
      const what = `the filter ${cite(id)} searches text in which Jira cannot test for EMPTY`;
      throw badRequest(`unsupported JQL: ${what}, so it cannot stand under NOT or \`!=\`; write your own conditions`);
    }
    const field = fieldCalled(resource, given.field.name);
    const name = field?.query[0];
    // A comparison with another record is bound so that its NOT is whole.
    if (!field || name === undefined || field.embeds.length > 0 || NEVER_EMPTY.test(name)) return given;
    if (readsHistory(given) || membersOf(given.operand).some((one) => meansEmpty(name, one))) return given;
    return negated ? { kind: 'or', of: [given, isEmpty(name)] } : { kind: 'and', of: [given, isSet(name)] };
  });
}

function meansEmpty(name: string, operand: Operand): boolean {
  return (
    operand.kind === 'empty' || (name === 'resolution' && isLiteral(operand) && /^unresolved$/i.test(operand.value))
  );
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
