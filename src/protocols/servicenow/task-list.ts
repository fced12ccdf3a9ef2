import type { Call } from '../../call/call.ts';
import type { InnerCalls, MergedPageEnd, RequestContext } from '../../call/protocol.ts';
import { inLabelForm, modeOf } from '../../codecs/servicenow/selection.ts';
import type { JsonObject } from '../../shape/json.ts';
import { notFound } from '../../wire/fault.ts';
import type { Reply } from '../../wire/http.ts';
import type { Target } from '../../wire/target.ts';
import { pageReply } from '../http/page.ts';
import { isReply, readRows, withParameters, type Rows, type Span } from './inner.ts';
import { merge, orderOf, type SortColumn } from './task-order.ts';

interface Listing {
  readonly calls: InnerCalls;
  readonly tables: readonly string[];
  readonly query: Target['query'];
  readonly order: readonly SortColumn[];
}

interface Merged {
  readonly lists: readonly Rows[];
  /** From the first row of the page on. */
  readonly rows: readonly JsonObject[];
  readonly limit: number;
  /** How many rows of each table come before the end of the page. */
  readonly taken: readonly number[];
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
  const listing = { calls, tables, query, order };
  const keyAt = (at: number): string =>
    JSON.stringify([at, asked, tables, [...query].filter(([name]) => name !== 'sysparm_offset').sort()]);

  const since = performance.now();
  const end = offset > 0 ? await calls.pageEnd(keyAt(offset)) : undefined;
  const resumed = end && (await resume(listing, end));
  const page = resumed ?? (await readFromStart(listing, { offset, limit: asked }));
  if ('status' in page) return page;

  const { lists, limit, taken } = page;
  const rows = page.rows.slice(0, limit).map((row) => {
    const cells = Object.entries(row).filter(([name]) => !added.includes(name));
    return Object.fromEntries(mode === 'true' ? cells.map(([name, cell]) => [name, inLabelForm(cell)]) : cells);
  });
  if (rows.length === 0 && call.base?.noRows === 404) throw notFound('no row');
  const more = page.rows.length > limit || lists.some((list) => list.more);
  const counted = (resumed && end?.counted) ?? { total: totalOf(lists), since };
  if (more && limit > 0) calls.notePageEnd(keyAt(offset + limit), { taken, limit, counted });
  const reply = pageReply(call, rows, { limit, more, total: counted.total, cursor: undefined }, context);
  return { ...reply, headers: lists.reduce((headers, { notices }) => ({ ...notices, ...headers }), reply.headers) };
}

async function readFromStart(listing: Listing, { offset, limit }: Span): Promise<Merged | Reply> {
  const lists = await readLists(listing, () => ({ offset, limit }));
  if ('status' in lists) return lists;
  const merged = lists.map(({ rows }) => rows).reduce((left, right) => merge(left, right, listing.order));
  return pageOf(lists, merged.slice(offset), limit);
}

/** The page after an earlier one, with each table read from about where that ended. `undefined` if the list has shifted. */
async function resume(listing: Listing, { taken, limit, counted }: MergedPageEnd): Promise<Merged | Reply | undefined> {
  // A table's own list goes on cheaply only from where one of its pages ended. So all begin and end at a multiple.
  const lists = await readLists(listing, (at) => {
    const offset = taken[at] ?? 0;
    const from = Math.floor(Math.max(offset - 1, 0) / limit) * limit;
    return { from, offset: Math.ceil(offset / limit) * limit, limit, uncounted: counted !== undefined };
  });
  if ('status' in lists) return lists;
  // The last row that was taken from each table must still come before every row that was not.
  const tails = lists.map(({ rows, from }, at) => rows.slice(Math.max((taken[at] ?? 0) - from - 1, 0)));
  const lasts = tails.filter((_, at) => taken[at] !== 0).map(([last]) => last);
  const merged = tails.reduce((left, right) => merge(left, right, listing.order));
  const before = merged.slice(0, lasts.length);
  if (!lasts.every((last) => last && before.includes(last))) return undefined;
  return pageOf(lists, merged.slice(lasts.length), limit);
}

async function readLists({ calls, tables, query }: Listing, spanOf: (at: number) => Span): Promise<Rows[] | Reply> {
  const answers = await Promise.allSettled(tables.map((table, at) => readRows(calls, table, query, spanOf(at))));
  const lists: Rows[] = [];
  for (const answer of answers) {
    if (answer.status === 'rejected') throw answer.reason;
    if (isReply(answer.value)) return answer.value;
    lists.push(answer.value);
  }
  return lists;
}

function pageOf(lists: readonly Rows[], rows: readonly JsonObject[], asked: number): Merged {
  const limit = Math.min(asked, ...lists.map(({ cap }) => cap));
  const left = new Set(rows.slice(limit));
  const taken = lists.map((list) => list.from + list.rows.filter((row) => !left.has(row)).length);
  return { lists, rows, limit, taken };
}

function totalOf(lists: readonly Rows[]): number | undefined {
  const counted = lists.every(({ total }) => total !== undefined);
  return counted ? lists.reduce((sum, list) => sum + (list.total ?? 0), 0) : undefined;
}
