import type { Clause, Operator, Term } from './ast.ts';
import { printClause } from './print.ts';
import { isEmpty, isLiteral, isSet, mapTerms, membersOf, never, term, type Literal } from './terms.ts';

const EXCLUDING: readonly Operator[] = ['!=', 'not in'];

/** A value in a query that stands for something in Jira, such as a project, a user or an issue. */
export interface Naming {
  /** The field, as it is printed. */
  readonly name: string;
  readonly literal: Literal;
}

export function isEquality({ operator }: Term): boolean {
  return operator === '=' || operator === 'in' || EXCLUDING.includes(operator);
}

export function namingsOf({ field, operand }: Term): Naming[] {
  return membersOf(operand)
    .filter(isLiteral)
    .map((literal) => ({ name: field.name, literal }));
}

/** The values that Jira does not know, found by halving. `accepts` asks whether Jira runs a query. */
export async function missingAmong(
  namings: readonly Naming[],
  accepts: (jql: string) => Promise<boolean>,
): Promise<Naming[]> {
  const probe = namings.map(({ name, literal }) => term(name, '=', literal));
  if (namings.length === 0 || (await accepts(printClause({ kind: 'or', of: probe })))) return [];
  if (namings.length === 1) return [...namings];
  const half = namings.length >> 1;
  const first = await missingAmong(namings.slice(0, half), accepts);
  return [...first, ...(await missingAmong(namings.slice(half), accepts))];
}

/**
 * The clause as it would act if these values existed and no row had them. Nothing is folded away, so whatever else
 * Jira would refuse in it is still refused.
 */
export function without(clause: Clause, gone: readonly Naming[], affects: (term: Term) => boolean): Clause {
  const keyOf = ({ name, literal }: Naming): string => `${name}\n${literal.kind}\n${literal.value}`;
  const keys = new Set(gone.map(keyOf));
  return mapTerms(clause, (given, negated) => {
    if (!affects(given)) return given;
    const { name } = given.field;
    const members = membersOf(given.operand);
    const left = members.filter((literal) => !isLiteral(literal) || !keys.has(keyOf({ name, literal })));
    if (left.length === members.length) return given;
    if (left.length > 0) return { ...given, operand: { kind: 'list', of: left } };
    // A comparison skips the rows in which its field is unset, and so does its negation.
    if (!EXCLUDING.includes(given.operator)) return negated ? isEmpty(name) : never(name);
    return negated ? { kind: 'not', of: never(name) } : isSet(name);
  });
}
