import type { Call } from '../../call/call.ts';
import type { InnerCalls, RequestContext } from '../../call/protocol.ts';
import { columnName } from '../../codecs/servicenow/catalog.ts';
import { inLabelForm, modeOf } from '../../codecs/servicenow/selection.ts';
import { compareValues } from '../../connector/value.ts';
import type { JsonObject } from '../../shape/json.ts';
import { notFound } from '../../wire/fault.ts';
import type { Reply } from '../../wire/http.ts';
import { pageReply } from '../http/page.ts';
import { isReply, readRows, storedValue, withParameters, type Rows } from './inner.ts';

interface SortColumn {
  readonly name: string;
  readonly isNumber: boolean;
  readonly sign: number;
}

/** One page of the lists of these tables, merged. If one of them is refused or held, so is the whole. */
export async function listTasks(
  calls: InnerCalls,
  tables: readonly string[],
  call: Call,
  columns: readonly string[],
  context: RequestContext,
): Promise<Reply> {
  const { limit: asked = 0, start = {} } = call.page ?? {};
  const offset = 'offset' in start ? Number(start.offset) : 0;
  const order = orderOf(call);
  const added = order.map(({ name }) => name).filter((name) => !columns.includes(name) && name !== 'number');
  const mode = modeOf(call.arguments);
  const query = withParameters(context.request.query, {
    sysparm_fields: [...columns, ...added].join(),
    // An order goes by stored values.
    sysparm_display_value: mode === 'true' ? 'all' : mode,
  });
  const answers = await Promise.allSettled(
    tables.map((table) => readRows(calls, table, query, { offset, limit: asked })),
  );
  const lists: Rows[] = [];
  for (const answer of answers) {
    if (answer.status === 'rejected') throw answer.reason;
    if (isReply(answer.value)) return answer.value;
    lists.push(answer.value);
  }

  const limit = Math.min(asked, ...lists.map(({ cap }) => cap));
  const merged = lists.map(({ rows }) => rows).reduce((left, right) => merge(left, right, order));
  const rows = merged.slice(offset, offset + limit).map((row) => {
    const cells = Object.entries(row).filter(([name]) => !added.includes(name));
    return Object.fromEntries(mode === 'true' ? cells.map(([name, cell]) => [name, inLabelForm(cell)]) : cells);
  });
  if (rows.length === 0 && call.base?.noRows === 404) throw notFound('no row');
  const more = merged.length > offset + limit || lists.some((list) => list.more);
  const counted = lists.every(({ total }) => total !== undefined);
  const total = counted ? lists.reduce((sum, list) => sum + (list.total ?? 0), 0) : undefined;
  const reply = pageReply(call, rows, { limit, more, total, cursor: undefined }, context);
  return { ...reply, headers: lists.reduce((headers, { notices }) => ({ ...notices, ...headers }), reply.headers) };
}

function orderOf({ filter }: Call): SortColumn[] {
  const given = (filter?.order.keys ?? []).map(({ path, descending }) => ({
    name: path.map(columnName).join('.'),
    isNumber: path.at(-1)?.type === 'long',
    sign: descending ? -1 : 1,
  }));
  return [...given, { name: 'sys_id', isNumber: false, sign: 1 }];
}

/** Each list keeps its own order, so that no row is on two pages even if the backend collates text otherwise. */
function merge(left: readonly JsonObject[], right: readonly JsonObject[], order: readonly SortColumn[]): JsonObject[] {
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
