// The order of the `task` table, in which the lists of its kinds are merged.
import type { Call } from '../../call/call.ts';
import { columnName } from '../../codecs/servicenow/catalog.ts';
import { compareValues } from '../../connector/value.ts';
import type { JsonObject } from '../../shape/json.ts';
import { storedValue } from './inner.ts';

export interface SortColumn {
  readonly name: string;
  readonly isNumber: boolean;
  readonly sign: number;
}

export function orderOf({ filter }: Call): SortColumn[] {
  const given = (filter?.order.keys ?? []).map(({ path, descending }) => ({
    name: path.map(columnName).join('.'),
    isNumber: path.at(-1)?.type === 'long',
    sign: descending ? -1 : 1,
  }));
  return [...given, { name: 'sys_id', isNumber: false, sign: 1 }];
}

/** Each list keeps its own order, so that no row is on two pages even if the backend collates text otherwise. */
export function merge(
  left: readonly JsonObject[],
  right: readonly JsonObject[],
  order: readonly SortColumn[],
): JsonObject[] {
  const read = (row: JsonObject, { name, isNumber }: SortColumn): string | number => {
    const text = storedValue(row, name);
    return isNumber && /^-?\d/.test(text) ? Number(text) : text;
  };
  const compare = (a: JsonObject, b: JsonObject): number =>
    order.reduce((result, column) => result || column.sign * compareValues(read(a, column), read(b, column)), 0);
  const merged: JsonObject[] = [];
  let next = 0;
  for (const row of left) {
    for (let other = right[next]; other && compare(other, row) < 0; other = right[++next]) merged.push(other);
    merged.push(row);
  }
  return merged.concat(right.slice(next));
}
