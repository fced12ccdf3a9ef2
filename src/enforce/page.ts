import type { JsonObject } from '../shape/json.ts';
import { rowMark } from './cursor.ts';
import type { Exchange } from './exchange.ts';
import { pageAt } from './page-offset.ts';
import { backendCount, bindingOf, hasTotal, pass, scannerAt, totalOf, type Page, type Scan } from './scan.ts';
import { FIRST, stopped } from './scanner.ts';

/** Reads the backend's rows until the page is full. All that it says of other pages is counted in visible rows. */
export function fillPage(exchange: Exchange, scan: Scan): Promise<Page> {
  const { start = { offset: 0 }, counts } = scan.call.page ?? {};
  if (counts) return countOnly(exchange, scan);
  if ('cursor' in start) return pageAfter(exchange, scan, start.cursor);
  return pageAt(exchange, scan, 'pages' in start ? start.pages * scan.limit : start.offset);
}

async function countOnly(exchange: Exchange, scan: Scan): Promise<Page> {
  const total =
    (await backendCount(exchange, scan)) ?? (await pass(exchange, scannerAt(exchange, scan, FIRST), Infinity)).count;
  return { records: [], page: { limit: scan.limit, more: false, cursor: undefined, total } };
}

async function pageAfter(exchange: Exchange, scan: Scan, given: string | undefined): Promise<Page> {
  const { cursors, bookmarks } = exchange.services;
  const { limit, call } = scan;
  const binding = bindingOf(exchange, scan);
  const from = given === undefined ? undefined : await cursors.open(given, binding);
  const bookmark = given === undefined ? FIRST : (await bookmarks.get(given, true))?.bookmark;
  const records: JsonObject[] = [];
  const take = (row: JsonObject): void => void records.push(row);
  let scanner = scannerAt(exchange, scan, bookmark ?? FIRST);
  let stop = bookmark ? await scanner.read(limit, take) : 'shifted';
  if (stop === 'shifted' && from) {
    scanner = scannerAt(exchange, scan, FIRST);
    const { last } = await pass(exchange, scanner, from.passed);
    if (last && rowMark(scan.idOf(last)) === from.last) stop = await scanner.read(limit, take);
  }
  if (stop) throw stopped(exchange, stop);

  // A full page always has a cursor: that the backend has more rows says nothing of whether any is visible.
  const last = records.length === limit ? records.at(-1) : undefined;
  const passed = (from?.passed ?? 0) + records.length;
  let cursor: string | undefined;
  if (last && call.operation.paging?.cursor) {
    cursor = await cursors.seal({ passed, last: rowMark(scan.idOf(last)) }, binding);
    bookmarks.put(cursor, { bookmark: await scanner.bookmark(true) }, true);
  }
  const counted = !from && hasTotal(call) && (last || limit === 0);
  const total = counted ? await totalOf(scan, scanner, passed) : last || limit === 0 ? undefined : passed;
  return { records, page: { limit, more: last !== undefined, cursor, total } };
}
