import type { Path } from './cells.ts';
import type { Row, ServiceNowCall } from './model.ts';
import { rowsOf } from './rows.ts';
import { tableNamed, type Table } from './schema/index.ts';
import { compileFilter, compileTerm, order, queryPath, type Scope, type Test } from './terms.ts';

/** Terms joined by `^OR`. An invalid term is left out, and a group left with none holds for every row. */
type Group = Test[];

const holds = (row: Row, groups: Group[]): boolean =>
  groups.every((group) => group.length === 0 || group.some((test) => test(row)));

const partsOf = (query: string): string[] =>
  (query.match(/(?:[^^]|\^\^)+/g) ?? []).map((part) => part.replaceAll('^^', '^'));

/** The columns in a query's `GROUPBY` terms. They group statistics, and do nothing to a list of rows. */
export const groupColumns = (query: string): string[] =>
  partsOf(query).flatMap((part) => /^GROUPBY(.+)$/s.exec(part)?.[1] ?? []);

/** The rows that a call selects: by `sysparm_query`, or by its bare filters if that is empty. */
export function selectRows({ data, ignoredColumns, query }: ServiceNowCall, table: Table): Row[] {
  const scope = { data, ignoredColumns, table };
  const encoded = query.get('sysparm_query');
  return encoded ? runQuery(encoded, scope) : runFilters(query, scope);
}

/** The rows that an encoded query selects, in its order. Like the real service, it never refuses a query. */
function runQuery(query: string, scope: Scope): Row[] {
  const segments: Group[][] = [[]];
  const sorts: { path: Path; sign: number }[] = [];

  for (const part of partsOf(query)) {
    const joined = compileJoin(part, scope);
    if (joined) {
      segments.at(-1)?.push([joined]);
      continue;
    }
    const [, keyword, term = ''] = /^(ORDERBYDESC|ORDERBY|GROUPBY|OR|NQ)?(.*)$/s.exec(part) ?? [];
    if (keyword === 'GROUPBY') continue;
    if (keyword === 'ORDERBY' || keyword === 'ORDERBYDESC') {
      const path = queryPath(scope, term);
      if (path) sorts.push({ path, sign: keyword === 'ORDERBY' ? 1 : -1 });
      continue;
    }
    if (keyword === 'NQ') segments.push([]);
    const groups = segments.at(-1) ?? [];
    if (keyword !== 'OR' || groups.length === 0) groups.push([]);
    const test = compileTerm(term, scope);
    if (test) groups.at(-1)?.push(test);
  }

  return rowsOf(scope.data, scope.table)
    .filter((row) => segments.some((groups) => holds(row, groups)))
    .sort((a, b) => sorts.reduce((result, { path, sign }) => result || sign * orderRows(path, a, b), 0));
}

/** `JOINa.x=b.y!condition` holds of a row whose `x` is the `y` of a row of `b` that meets the condition. */
function compileJoin(term: string, scope: Scope): Test | undefined {
  const [, column = '', name = '', key = '', condition = ''] = /^JOIN\w+\.(\w+)=(\w+)\.(\w+)!(.*)$/s.exec(term) ?? [];
  const table = tableNamed(name);
  if (!table) return undefined;
  const keys = new Set(runQuery(condition, { ...scope, table }).flatMap((row) => row[key] || []));
  return (row) => keys.has(row[column] ?? '');
}

export function orderRows(path: Path, a: Row, b: Row): number {
  const key = path.column.type === 'reference' ? path.display : path.value;
  return order(path, key(a), key(b));
}

/** The rows that bare `name=value` parameters select. A name that is no column is ignored. */
function runFilters(parameters: URLSearchParams, scope: Scope): Row[] {
  const tests = [...parameters].flatMap(([name, value]) => compileFilter(name, value, scope) ?? []);
  return rowsOf(scope.data, scope.table).filter((row) => tests.every((test) => test(row)));
}
