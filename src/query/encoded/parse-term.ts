import type { Attributes } from '../../call/query.ts';
import { badRequest, type Fault } from '../../wire/fault.ts';
import { OPERATORS, TIME_UNITS, type DateCall, type Operator, type Term, type Value } from './ast.ts';
import { callerTerm } from './caller.ts';
import { holdsScript, isFieldName, isPrintable, parseDateCall } from './values.ts';

const SEARCH = /^(?:(?:GOTO)?123TEXTQUERY321|IR_AND_QUERY)=/;
const RELATIVE = /^@([a-z]+)@(ago|ahead)@(\d{1,6})$/;

const OTHER_TABLE = 'it reads another table: list that one first, and query by IN with its ids';
const BUSINESS_RULE = 'it has a meaning only while a record is being saved';

/** What is refused where a field would start, and why. */
const REFUSED_TERMS = new Map([
  ['JOIN', 'a list of one table takes a single JOIN, as its last condition'],
  ['RLQUERY', OTHER_TABLE],
  ['ENDRLQUERY', OTHER_TABLE],
  ['SUBQUERY', OTHER_TABLE],
  ['ENDSUBQUERY', OTHER_TABLE],
  ['123TEXTINDEXGROUP321', 'search each table with 123TEXTQUERY321'],
]);

const REFUSED_OPERATORS = new Map([
  ['DYNAMIC', 'only the stock filters "me" and "one of my groups" are known'],
  ['IN_HIERARCHY', OTHER_TABLE],
  ['MORETHAN', 'compare the two fields with GT_FIELD'],
  ['LESSTHAN', 'compare the two fields with LT_FIELD'],
  ['VALCHANGES', BUSINESS_RULE],
  ['CHANGESFROM', BUSINESS_RULE],
  ['CHANGESTO', BUSINESS_RULE],
]);

/** Longest first, since one operator can start another. */
const SPELLINGS: readonly (readonly [string, Operator])[] = [
  ...Object.values(OPERATORS)
    .flat()
    .map((operator) => [operator, operator] as const),
  ['NOTLIKE', 'NOT LIKE'] as const,
  ['CONTAINS', 'LIKE'] as const,
  ['DOES NOT CONTAIN', 'NOT LIKE'] as const,
].sort(([a], [b]) => b.length - a.length);

/** A fault in the caller's query, with its place. */
export function invalidQuery(cause: string, offset: number): Fault {
  return badRequest(`invalid encoded query: ${cause} at character ${offset + 1}`);
}

/** Parses one condition, which holds no caret and starts at `offset` in its query. */
export function parseTerm(text: string, offset: number, attributes: Attributes | undefined): Term {
  refuse(REFUSED_TERMS, text, offset);
  const search = SEARCH.exec(text)?.[0];
  if (search) return { kind: 'search', value: plain(text.slice(search.length), '=', offset + search.length) };

  const field = /^[a-z\d_.]*/.exec(text)?.[0] ?? '';
  const rest = text.slice(field.length);
  if (field === 'javascript' && rest.startsWith(':')) throw invalidQuery('a script in place of a condition', offset);
  if (!isFieldName(field)) throw invalidQuery('expected a field name in lower case', offset);
  const [, comparison = '', operand = ''] = /^(=|!=|IN|NOT IN|DYNAMIC)(.*)$/.exec(rest) ?? [];
  const aboutCaller = callerTerm(field, comparison, operand, attributes);
  if (aboutCaller) return aboutCaller;
  refuse(REFUSED_OPERATORS, rest, offset + field.length);
  const found = SPELLINGS.find(([spelling]) => rest.startsWith(spelling));
  if (!found) throw invalidQuery('expected an operator', offset + field.length);
  const [{ length }, operator] = found;
  return withOperand(field, operator, rest.slice(length), offset + field.length + length);
}

function withOperand(field: string, operator: Operator, text: string, offset: number): Term {
  const expected = (what: string): Fault => invalidQuery(`expected ${what} after ${operator}`, offset);
  if (text === 'NULL' && (operator === '=' || operator === '!=')) {
    return { kind: 'presence', field, operator: operator === '=' ? 'ISEMPTY' : 'ISNOTEMPTY' };
  }
  if (isOf('compare', operator)) return { kind: 'compare', field, operator, value: value(text, operator, offset) };
  if (isOf('match', operator)) return { kind: 'match', field, operator, value: plain(text, operator, offset) };
  if (isOf('list', operator)) {
    return { kind: 'list', field, operator, values: text.split(',').map((item) => plain(item, operator, offset)) };
  }
  if (isOf('presence', operator)) {
    if (text !== '') throw expected('no value');
    return { kind: 'presence', field, operator };
  }
  if (isOf('fields', operator)) {
    if (!isFieldName(text)) throw expected('a field name');
    return { kind: 'fields', field, operator, other: text };
  }
  if (isOf('relative', operator)) {
    const [, name, direction, amount] = RELATIVE.exec(text) ?? [];
    const unit = TIME_UNITS.find((known) => known === name);
    if (!unit || (direction !== 'ago' && direction !== 'ahead')) throw expected('a time such as `@hour@ago@24`');
    return { kind: 'relative', field, operator, unit, direction, amount: Number(amount) };
  }

  const [first = '', second, third, ...more] = text.split('@');
  if (isOf('period', operator)) {
    if (second === undefined || third === undefined || more.length > 0) throw expected('`label@start@end`');
    const label = plain(first, operator, offset);
    return { kind: 'period', field, operator, label, from: dateCall(second, offset), to: dateCall(third, offset) };
  }
  if (second === undefined || third !== undefined) throw expected('two parts joined by `@`');
  return operator === 'BETWEEN'
    ? { kind: 'between', field, operator, from: value(first, operator, offset), to: value(second, operator, offset) }
    : { kind: 'datePart', field, operator, label: plain(first, operator, offset), part: dateCall(second, offset) };
}

function isOf<Kind extends keyof typeof OPERATORS>(
  kind: Kind,
  operator: Operator,
): operator is (typeof OPERATORS)[Kind][number] {
  const operators: readonly Operator[] = OPERATORS[kind];
  return operators.includes(operator);
}

function refuse(reasons: ReadonlyMap<string, string>, text: string, offset: number): void {
  for (const [word, reason] of reasons) {
    if (text.startsWith(word)) throw invalidQuery(`${word} is not supported (${reason})`, offset);
  }
}

function value(text: string, operator: Operator, offset: number): Value {
  return holdsScript(text) ? dateCall(text, offset) : plain(text, operator, offset);
}

function plain(text: string, operator: Operator, offset: number): string {
  if (isPrintable(text, operator)) return text;
  if (holdsScript(text)) throw invalidQuery('a script in place of a value', offset);
  throw invalidQuery(text === '' ? 'an empty value' : 'a value that would be read as syntax', offset);
}

function dateCall(text: string, offset: number): DateCall {
  const call = parseDateCall(text);
  if (call) return call;
  throw invalidQuery(
    'only a `javascript:gs.*` date helper with literal arguments, `gs.getUserID()` or `getMyGroups()` may run',
    offset,
  );
}
