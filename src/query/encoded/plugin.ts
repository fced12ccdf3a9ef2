import { leavesIn, NO_ORDER, plainTerm, type Filter, type Query, type QueryPlugin } from '../../call/query.ts';
import { columnName, tableOf, type Catalog } from '../../codecs/servicenow/catalog.ts';
import { isJournal } from '../../codecs/servicenow/cell.ts';
import { pushDown, unpushable } from '../../plan/pushdown.ts';
import { textOfHtml } from '../../shape/html.ts';
import { holdsText, rulesOut } from '../../shape/visible-text.ts';
import type { Segment, Term } from './ast.ts';
import { bindQuery, orderOf, toQuery } from './bind.ts';
import { conjoin } from './conjoin.ts';
import { parseEncodedQuery } from './parse.ts';
import { encodedQueryLanguage } from './pushdown.ts';
import { isPrintable } from './values.ts';
import { hasWords, substringOf } from './words.ts';

const SEEKING = ['=', 'IN', 'LIKE', 'STARTSWITH', 'ENDSWITH'];

/** ServiceNow's query language, for these tables. */
export function encodedQueries(catalog: Catalog): QueryPlugin<Term> {
  return {
    parse: (text, context) =>
      bindQuery(parseEncodedQuery(text, context.attributes), tableOf(catalog, context.resource), context),
    print,
    orderBy: orderOf,
    scope(rows, resource) {
      const groups = pushDown(rows, encodedQueryLanguage(tableOf(catalog, resource)));
      return typeof groups === 'boolean' ? groups : toQuery([groups]);
    },
    unpushable: (rows, resource) => unpushable(rows, encodedQueryLanguage(tableOf(catalog, resource))),
    searchIn({ native }, field) {
      if (native.kind !== 'search') return undefined;
      const { value: word } = native;
      const like: Term = { kind: 'match', field: columnName(field), operator: 'LIKE', value: substringOf(word), word };
      return { ...plainTerm({ ...like, html: field.html }, [[field]]), approximate: true };
    },
    overmatches({ native }, passages) {
      if (native.kind !== 'match' || native.word === undefined) return false;
      const { value, word, html } = native;
      const holding = passages.filter((text) => holdsText(text, value, 'anywhere'));
      return holding.length > 0 && !holding.some((text) => hasWords(html ? textOfHtml(text) : text, word));
    },
    isPositive: ({ native }) =>
      native.kind === 'presence' || native.kind === 'search' || SEEKING.includes(native.operator),
    settles({ native, reads }, { passages, isSet }) {
      if (native.kind === 'presence') return isSet;
      // A journal's text has headings, which the backend does not compare.
      const values = reads.flat().some(isJournal) ? undefined : comparedWhole(native);
      if (values) return values.every((value) => passages.some((text) => rulesOut(text, value)));
      if (native.kind !== 'match' || native.operator === 'INSTANCEOF') return false;
      const at = native.operator === 'STARTSWITH' ? 'start' : native.operator === 'ENDSWITH' ? 'end' : 'anywhere';
      return passages.some((text) => holdsText(text, native.value, at));
    },
    // ServiceNow refuses no value, so no term names one.
    without: ({ native }) => native,
    oneOf(field, values) {
      if (!values.every((value) => isPrintable(value))) return undefined;
      const name = columnName(field);
      const terms: Term[] =
        values.length > 1 && values.every((value) => isPrintable(value, 'IN'))
          ? [{ kind: 'list', field: name, operator: 'IN', values }]
          : values.map((value) => ({ kind: 'compare', field: name, operator: '=', value }));
      return { where: toQuery([[terms]]), order: NO_ORDER };
    },
  };
}

/** The texts that a term compares a whole value with. */
function comparedWhole(term: Term): readonly string[] | undefined {
  if (term.kind === 'list') return term.values;
  const isEquality = term.kind === 'compare' && (term.operator === '=' || term.operator === '!=');
  return isEquality && typeof term.value === 'string' ? [term.value] : undefined;
}

function print({ scope, where, order }: Filter<Term>): string {
  return conjoin(toSegments(scope).flat(), toSegments(where), order.text);
}

/** The reverse of `toQuery`. A search that was expanded joins its group. */
function toSegments(query: Query<Term> | undefined): Segment[] {
  const parts = (one: Query<Term> | undefined): readonly Query<Term>[] =>
    one?.kind === 'and' || one?.kind === 'or' ? one.of : [];
  return parts(query).map((segment) => parts(segment).map((group) => leavesIn(group).map(({ native }) => native)));
}
