import { NO_ORDER, plainTerm, type Filter, type Query, type QueryPlugin } from '../../call/query.ts';
import type { QueryContext } from '../../call/query.ts';
import type { Resource } from '../../connector/model.ts';
import { pushDown, unpushable } from '../../plan/pushdown.ts';
import { holdsWords } from '../../shape/visible-text.ts';
import type { Clause } from './ast.ts';
import { bindJql, namingTerm, orderOf } from './bind.ts';
import { explainTerm } from './explain.ts';
import { jqlLanguage } from './language.ts';
import { without } from './missing.ts';
import { parseJql } from './parse.ts';
import { printClause, printJql } from './print.ts';
import { amongEpics, holdsAmong } from './related.ts';
import { firstSaved, valuesNamed, withSaved } from './saved.ts';
import { isLiteral, never, term, termsOf } from './terms.ts';

/** Begins the key of a field that a search of all text covers. */
const SEARCHED = 'searched\n';

/** A row test lives as long as the cached plan that holds it. */
const scopes = new WeakMap<object, Query<Clause> | boolean>();

/** A list prints its filter twice: to send it, and to bind its cursor. */
let last: { filter: Filter<Clause>; text: string } | undefined;

/** Jira's query language. */
export const jql: QueryPlugin<Clause> = {
  parse,
  inline: ({ id, within }, text) =>
    parse(printJql(withSaved(parseJql(within.text), id, parseJql(text), within.context.resource)), within.context),
  valuesNamed: (text) => valuesNamed(parseJql(text)),
  among: ({ native }, keys) => (native.kind === 'term' ? amongEpics(native, keys) : native),
  print,
  orderBy: (keys) => orderOf(keys, true),
  scope(rows, resource) {
    if (typeof rows === 'boolean') return rows;
    const known = scopes.get(rows);
    if (known !== undefined) return known;
    const clause = pushDown(rows, jqlLanguage(resource));
    const scope = typeof clause === 'boolean' ? clause : scopeTerm(clause, resource);
    scopes.set(rows, scope);
    return scope;
  },
  unpushable: (rows, resource) => unpushable(rows, jqlLanguage(resource)),
  searchIn({ native }, field) {
    const [name] = field.query;
    if (native.kind !== 'term' || name === undefined) return undefined;
    if (native.field.name === 'textfields' && field.type === 'json') return undefined;
    // A site can hide a field, such as `environment`, and then refuses every query that names it.
    const probe = term(name, '~', { kind: 'text', value: 'probe' });
    return { ...plainTerm({ ...native, field: { name } }, [[field]]), values: [{ key: SEARCHED + name, probe }] };
  },
  settles({ native }, { passages, isSet }) {
    if (native.kind !== 'term' || !native.operand) return false;
    const { operator, operand } = native;
    if (operand.kind === 'empty') return isSet && native.history.length === 0 && !operator.startsWith('was');
    return (
      (operator === '~' || operator === '!~') &&
      isLiteral(operand) &&
      passages.some((text) => holdsWords(text, operand.value))
    );
  },
  isPositive: ({ native }) =>
    native.kind === 'term' && (['~', '=', 'in'].includes(native.operator) || native.operand?.kind === 'empty'),
  without({ native, records, values }, keys, negated) {
    if (values.some(({ key }) => key.startsWith(SEARCHED) && keys.has(key))) return never('key');
    return without(
      native,
      keys,
      negated,
      records.some(({ key }) => keys.has(key)),
    );
  },
  holdsAmong,
  explain(refused, { where, scope, order }) {
    const [first] = refused ? termsOf(refused.native) : [];
    const field = refused?.reads[0]?.[0];
    if (first) return explainTerm({ ...first, field: { name: field?.query[0] ?? first.field.name } }, field);
    if (!where && !scope) return 'Jira Cloud needs a condition, such as `created >= -30d`.';
    return order.text === '' ? '' : 'Check ORDER BY: it takes up to 7 fields, each one that Jira can sort by.';
  },
  oneOf({ query: [name] }, values) {
    if (name === undefined) return undefined;
    const of = values.map((value) => ({ kind: 'text', value }) as const);
    return { where: plainTerm(term(name, 'in', { kind: 'list', of })), order: NO_ORDER };
  },
};

function parse(text: string, context: QueryContext): Filter<Clause> {
  const query = parseJql(text);
  const id = firstSaved(query);
  if (id !== undefined)
    return {
      where: undefined,
      order: NO_ORDER,
      saved: { resource: 'Filter', field: 'jql', id, within: { text, context } },
    };
  if (context.implied === undefined) return bindJql(query, context);
  const implied = parseJql(context.implied);
  const of = [implied.where, query.where].filter((one) => one !== undefined);
  const orderBy = query.orderBy.length > 0 ? query.orderBy : implied.orderBy;
  return bindJql({ where: of.length > 1 ? { kind: 'and', of } : of[0], orderBy }, context);
}

/** Policy's condition as one term. It can name thousands of values, which are listed only if Jira refuses the query. */
function scopeTerm(native: Clause, resource: Resource): Query<Clause> {
  return {
    ...plainTerm(native),
    get values() {
      return namingTerm(native, resource, []).values;
    },
  };
}

/** `(scope) AND (where) ORDER BY ...` */
function print(filter: Filter<Clause>): string {
  if (last?.filter !== filter) last = { filter, text: printAnew(filter) };
  return last.text;
}

function printAnew({ scope, where, order }: Filter<Clause>): string {
  const whole: Query<Clause> | undefined = scope && where ? { kind: 'and', of: [scope, where] } : (scope ?? where);
  return [whole && printClause(toClause(whole)), order.text].filter(Boolean).join(' ');
}

function toClause(query: Query<Clause>): Clause {
  if (query.kind === 'term' || query.kind === 'search') return query.native;
  return query.kind === 'not'
    ? { kind: 'not', of: toClause(query.of) }
    : { kind: query.kind, of: query.of.map(toClause) };
}
