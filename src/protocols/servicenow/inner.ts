// Table API requests and replies, as a composite request makes and reads them.
import type { InnerCalls } from '../../call/protocol.ts';
import { VALUE } from '../../codecs/servicenow/cell.ts';
import { isObject, member, type JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import { NO_BODY, type Headers, type Reply, type WireRequest } from '../../wire/http.ts';
import { parseUpstreamJson } from '../../wire/json.ts';
import { recordsOf } from '../../wire/message.ts';
import type { Target } from '../../wire/target.ts';
import { noticesOf } from '../inner-replies.ts';

/** Under `@cap_limit` a list comes in several pages. */
const MAX_PAGES = 20;

/** `/api/now[/v1|/v2]/{api}/{table}/{id}` */
export interface TableRoute {
  readonly api: string;
  readonly table: string | undefined;
  readonly id: string | undefined;
}

/** The rows from `from` up to `offset`, and then a page of `limit`. */
export interface Span {
  readonly from?: number;
  readonly offset: number;
  readonly limit: number;
  readonly uncounted?: boolean;
}

export interface Rows {
  readonly rows: readonly JsonObject[];
  /** How many rows come before these. */
  readonly from: number;
  /** `undefined` if they are not counted, or are too many to count. */
  readonly total: number | undefined;
  readonly more: boolean;
  /** The most rows that policy allows in one reply, if that is fewer than were asked for. */
  readonly cap: number;
  /** The headers that say what was left out. */
  readonly notices: Headers;
}

export function routeOf({ segments: [first, second, ...rest] }: Target): TableRoute | undefined {
  const [api, table, id, ...more] = /^v[12]$/.test(rest[0] ?? '') ? rest.slice(1) : rest;
  return first === 'api' && second === 'now' && api && more.length === 0 ? { api, table, id } : undefined;
}

export function withParameters(query: Target['query'], changed: Record<string, string>): Target['query'] {
  return new Map([...query, ...Object.entries(changed).map(([name, value]): [string, string[]] => [name, [value]])]);
}

export function tableRequest(table: string, id: string | undefined, query: Target['query']): WireRequest {
  const segments = ['api', 'now', 'v2', 'table', table, ...(id === undefined ? [] : [id])];
  return { method: 'GET', segments, query, headers: [], body: NO_BODY };
}

/** The visible rows of a list, up to the end of this page of it. A reply that is no page, such as a hold, is handed back. */
export async function readRows(
  calls: InnerCalls,
  table: string,
  query: Target['query'],
  { from = 0, offset, limit, uncounted = false }: Span,
): Promise<Rows | Reply> {
  let rows: JsonObject[] = [];
  let cap = Infinity;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const wanted = offset + Math.min(limit, cap) - from - rows.length;
    const paging = {
      sysparm_offset: String(from + rows.length),
      sysparm_limit: String(wanted),
      sysparm_no_count: String(uncounted),
      sysparm_suppress_pagination_header: 'false',
    };
    const reply = await calls.send(tableRequest(table, undefined, withParameters(query, paging)));
    if (reply.status !== 200) return reply;
    const page = recordsOf(member(parseUpstreamJson(reply.body), 'result'));
    rows = rows.concat(page);
    const more = reply.headers['link']?.includes('>;rel="next"') === true;
    if (more && page.length < wanted) cap = page.length;
    if (more && cap > 0 && from + rows.length < offset + Math.min(limit, cap)) continue;
    const total = uncounted || 'obpe-total' in reply.headers ? undefined : Number(reply.headers['x-total-count']);
    return { rows, from, total, more: more || (total ?? 0) > from + rows.length, cap, notices: noticesOf(reply) };
  }
  throw badRequest(
    `The query needs more than ${MAX_PAGES} pages of \`${table}\`. Narrow it, or query that table alone.`,
  );
}

export function isReply(answer: Rows | Reply): answer is Reply {
  return 'status' in answer;
}

/** A column's stored value, in a row that was not asked for with display values alone. */
export function storedValue(row: JsonObject, column: string): string {
  const cell = member(row, column);
  return String((isObject(cell) ? cell[VALUE] : cell) ?? '');
}
