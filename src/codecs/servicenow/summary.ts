import { member, putAt, type Json, type JsonObject } from '../../shape/json.ts';
import { compareValues } from '../../connector/value.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import { LABEL, VALUE } from './cell.ts';
import { render } from './selection.ts';
import { mayBeNumber, type Measure, type Statistics } from './statistics.ts';

const DECIMAL = /^-?(?:0|[1-9]\d{0,14})(?:\.\d{1,10})?$/;

/** Rows that agree in each grouping column. A row has a cell for each column that the statistics read. */
type Group = readonly JsonObject[];

/** The Aggregate API's result for shaped records: a list of groups, or one object if nothing groups them. */
export function summarize(records: readonly JsonObject[], statistics: Statistics, mode: string): Json {
  const { groupBy, having, order, columns } = statistics;
  const rows = records.map((record) => render(record, { shown: columns, mode: 'all', links: false }, ''));
  if (groupBy.length === 0) return { stats: statsOf(rows, statistics) };

  const groups = new Map<string, JsonObject[]>();
  for (const row of rows) {
    const key = JSON.stringify(groupBy.map((name) => textOf(row, name).toLowerCase()));
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  const stays = (group: Group): boolean =>
    having.every(({ measure, signs, value }) => {
      const found = measured(group, measure, statistics);
      return found !== '' && signs.includes(compareValues(found, typeof found === 'number' ? Number(value) : value));
    });
  return [...groups.values()]
    .filter(stays)
    .map((group) => ({ group, keys: order.map(({ measure }) => measured(group, measure, statistics)) }))
    .sort((a, b) =>
      order.reduce(
        (sign, { descending }, at) => sign || (descending ? -1 : 1) * compareValues(a.keys[at], b.keys[at]),
        0,
      ),
    )
    .map(({ group }) => ({
      stats: statsOf(group, statistics),
      groupby_fields: groupBy.map((field) => {
        const [value, label] = [textOf(group[0], field), textOf(group[0], field, LABEL)];
        return mode === 'all' ? { field, value, [LABEL]: label } : { field, value: mode === 'true' ? label : value };
      }),
    }));
}

function statsOf(group: Group, statistics: Statistics): JsonObject {
  const stats: JsonObject = {};
  for (const measure of statistics.measures) {
    const value = measured(group, measure, statistics);
    const text = measure.of === 'avg' && typeof value === 'number' ? value.toFixed(4) : String(value);
    putAt(stats, measure.of === 'count' ? ['count'] : [measure.of, measure.column], text);
  }
  return stats;
}

/** Empty cells do not count, and a group with no other has the empty string. */
function measured(group: Group, measure: Measure, { columns }: Statistics): string | number {
  if (measure.of === 'count') return group.length;
  const { of, column } = measure;
  const walk = columns.get(column);
  if (of === 'key' && walk?.at(-1)?.target) return textOf(group[0], column, LABEL);
  const texts = (of === 'key' ? group.slice(0, 1) : group).map((row) => textOf(row, column)).filter(Boolean);
  if (of !== 'key' && group.some((row) => !(column in row))) {
    throw badRequest(`\`${of}\` of ${cite(column)} would be false, as that is left out in some of the rows`);
  }
  if (texts.length === 0) return '';
  // A group's key can be a mask's placeholder.
  const numbers =
    walk && mayBeNumber(walk) && texts.every((text) => DECIMAL.test(text)) ? texts.map(Number) : undefined;
  if (of !== 'sum' && of !== 'avg') return (numbers ?? texts).toSorted(compareValues).at(of === 'max' ? -1 : 0) ?? '';
  if (!numbers) throw badRequest(`\`${of}\` needs a number, and ${cite(column)} is none in some of the rows`);
  const decimals = texts.reduce((most, text) => Math.max(most, text.split('.')[1]?.length ?? 0), 0);
  const sum = Number(numbers.reduce((a, b) => a + b).toFixed(decimals));
  return of === 'sum' ? sum : sum / numbers.length;
}

function textOf(row: JsonObject | undefined, column: string, part = VALUE): string {
  return String(member(member(row, column), part) ?? '');
}
