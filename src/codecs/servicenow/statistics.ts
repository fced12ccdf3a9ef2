// The Aggregate API's parameters.
import type { Asking } from '../../call/api.ts';
import type { Grouping } from '../../call/query.ts';
import { toTexts } from '../../connector/spelling.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import type { Table } from './catalog.ts';
import { isJournal } from './cell.ts';
import { declaredWalk, type Walk } from './walk.ts';

const MAX_COLUMNS = 20;
const FUNCTIONS = ['avg', 'sum', 'min', 'max'] as const;
const SIGNS = new Map(Object.entries({ '=': [0], '!=': [-1, 1], '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] }));

/** One value of a group. `key` is that of a column by which the rows are grouped. */
export type Measure =
  { readonly of: 'count' } | { readonly of: (typeof FUNCTIONS)[number] | 'key'; readonly column: string };

export interface Statistics {
  readonly groupBy: readonly string[];
  /** Those that the reply shows. */
  readonly measures: readonly Measure[];
  /** A group stays if each measure compares with its value by one of the signs. */
  readonly having: readonly { readonly measure: Measure; readonly signs: readonly number[]; readonly value: string }[];
  readonly order: readonly { readonly measure: Measure; readonly descending: boolean }[];
  /** Every column that any of these reads. */
  readonly columns: ReadonlyMap<string, Walk>;
  /** Those of which a figure is worked out. */
  readonly measured: readonly Walk[];
}

/** Policy has whole numbers only, so a price or a decimal is a `string` like any other. */
export function mayBeNumber(walk: Walk): boolean {
  const { field, choices, target } = walk.at(-1) ?? walk[0];
  return field.type === 'long' || (field.type === 'string' && !choices && !target && !field.search);
}

/** `grouping` is what the query itself says of groups. */
export function statisticsOf(table: Table, { arguments: given }: Asking, grouping: Grouping | undefined): Statistics {
  const items = (name: string): string[] => toTexts(given[`query sysparm_${name}`]);
  const columns = new Map<string, Walk>();
  const measured: Walk[] = [];
  const read = (name: string): Walk => {
    const walk = declaredWalk(table, name);
    if (walk.some(({ field, encrypted }) => encrypted || isJournal(field)))
      throw badRequest(`${cite(name)} is a journal or is encrypted, and has no statistics`);
    if (columns.set(name, walk).size > MAX_COLUMNS) throw badRequest(`statistics read at most ${MAX_COLUMNS} columns`);
    return walk;
  };
  const measure = (name: string, column: string): Measure => {
    if (name.toLowerCase() === 'count') return { of: 'count' };
    const of = FUNCTIONS.find((known) => known === name.toLowerCase());
    if (!of) throw badRequest(`${cite(name)} is not one of \`count\`, \`avg\`, \`sum\`, \`min\` and \`max\``);
    const walk = read(column);
    measured.push(walk);
    if (!mayBeNumber(walk) && (of === 'avg' || of === 'sum'))
      throw badRequest(`\`${of}\` needs a number, and ${cite(column)} is none`);
    return { of, column };
  };

  const groupBy = [...new Set([...items('group_by'), ...(grouping?.by ?? [])])];
  groupBy.forEach(read);
  const measures = [
    ...(given['query sysparm_count'] === true ? [measure('count', '')] : []),
    ...FUNCTIONS.flatMap((name) => items(`${name}_fields`).map((column) => measure(name, column))),
  ];
  if (items('having').length + items('order_by').length > MAX_COLUMNS) {
    throw badRequest(`\`sysparm_having\` and \`sysparm_order_by\` have at most ${MAX_COLUMNS} items together`);
  }
  const having = items('having').map((item) => {
    const [name = '', column = '', operator = '', value, ...more] = item.split('^');
    const signs = SIGNS.get(operator);
    if (!signs || !value || more.length > 0 || groupBy.length === 0) {
      throw badRequest('`sysparm_having` needs `sysparm_group_by`, and items such as `count^priority^>^3`');
    }
    return { measure: measure(name, column), signs, value };
  });
  const asked = items('order_by').map((item) => {
    const [name = '', column] = item.replace(/\^(?:ASC|DESC)$/i, '').split('^');
    const descending = /\^DESC$/i.test(item);
    if (column !== undefined || /^count$/i.test(name)) return { measure: measure(name, column ?? ''), descending };
    if (groupBy.includes(name)) return { measure: { of: 'key', column: name } as const, descending };
    throw badRequest(
      `\`sysparm_order_by\` takes a grouped column, \`COUNT\` or such as \`AVG^priority\`, not ${cite(name)}`,
    );
  });
  const byKeys = [...(grouping?.order ?? []), ...groupBy.map((name) => ({ name, descending: false }))]
    .filter(({ name }) => groupBy.includes(name))
    .map(({ name, descending }) => ({ measure: { of: 'key', column: name } as const, descending }));
  return { groupBy, measures, having, order: [...asked, ...byKeys], columns, measured };
}
