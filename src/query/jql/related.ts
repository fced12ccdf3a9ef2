// Conditions on an issue's parent and links. Jira decides them with the hidden issues too, so each row is tested again.
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import type { Clause, Term } from './ast.ts';
import { isLiteral, isSet, membersOf, never, term } from './terms.ts';

export const PARENT = 'parent';
export const LINK_TYPE = 'issuelinktype';
const UNDER_EPIC = 'parentepic';

/** Whether a term is true of an issue for the sake of another that it does not name. */
export function readsRelated({ field, operator }: Term): boolean {
  const name = field.name.toLowerCase();
  return name === LINK_TYPE || name === UNDER_EPIC || (name === PARENT && operator.startsWith('is'));
}

/** `"Epic Link" IS [NOT] EMPTY`. An issue whose epic is hidden has none. */
export function asksForEpic({ field, operator }: Term): boolean {
  return field.name.toLowerCase() === 'epic link' && (operator === 'is' || operator === 'is not');
}

/** Such a term as a comparison with the keys of the visible epics. */
export function amongEpics({ field: { name }, operator }: Term, keys: readonly string[]): Clause {
  const of = keys.map((value) => ({ kind: 'text', value }) as const);
  const has: Clause =
    of.length > 0 ? { kind: 'and', of: [term(name, 'in', { kind: 'list', of }), isSet(name)] } : never(name);
  return operator === 'is' ? { kind: 'not', of: has } : has;
}

/** The terms that every row of a query must meet. */
export function conjunctsOf(clause: Clause | undefined): Term[] {
  if (clause?.kind === 'and') return clause.of.flatMap(conjunctsOf);
  return clause?.kind === 'term' ? [clause] : [];
}

/** The name in JQL of the field that holds the related issues of such a term. */
export function testedField({ field: { name } }: Term): string {
  return name.toLowerCase() === UNDER_EPIC ? PARENT : name;
}

/** `visible` is the value of the row's parent or links, less the hidden issues. */
export function holdsAmong(clause: Clause, visible: Json | undefined, row: JsonObject): boolean {
  if (clause.kind !== 'term') return false;
  const wanted = membersOf(clause.operand).flatMap((one) => (isLiteral(one) ? one.value.toLowerCase() : []));
  const isWanted = (value: Json | undefined): boolean =>
    typeof value === 'string' && wanted.includes(value.toLowerCase());
  switch (clause.field.name.toLowerCase()) {
    case LINK_TYPE:
      return [visible].flat().some((link) => {
        const names = (key: string): boolean => isWanted(member(member(link, 'type'), key));
        const [end, otherEnd] = member(link, 'inwardIssue') ? ['inward', 'outward'] : ['outward', 'inward'];
        // `blocks` is the name of a type and of its outward end, and means that end.
        return names(end) || names('id') || (names('name') && !names(otherEnd));
      });
    case UNDER_EPIC: {
      // That a subtask lies under the epic would tell that its hidden parent does.
      const hasHiddenParent = !isObject(visible) && isObject(member(row['fields'], 'parent'));
      return !hasHiddenParent || isWanted(row['key']) || isWanted(row['id']);
    }
    default:
      return isObject(visible) === (clause.operator === 'is not');
  }
}
