// A page by offset. Where each page ended is remembered, so that paging in order is linear.
import type { JsonObject } from '../shape/json.ts';
import type { PageEnd } from './bookmarks.ts';
import { digest } from './digest.ts';
import type { Exchange } from './exchange.ts';
import { bindingOf, hasTotal, pass, scannerAt, totalOf, type Page, type Scan } from './scan.ts';
import { FIRST, stopped, type Bookmark, type Scanner } from './scanner.ts';

/** Fewer rows than this are passed over with the page's own request. */
const NARROW_SKIP = 100;

export async function pageAt(exchange: Exchange, scan: Scan, offset: number): Promise<Page> {
  const { limit } = scan;
  const binding = bindingOf(exchange, scan);
  const keyFor = (at: number): string => digest([exchange.bundle.digest, binding, at]);
  const resumed = offset > 0 && limit > 0 ? await resume(exchange, scan, keyFor(offset), offset) : undefined;
  const since = resumed?.fresh?.since ?? performance.now();
  const read: Read = resumed ?? (await readFromStart(exchange, scan, offset));
  const { scanner, records, before, sought } = read;

  const passed = before + records.length;
  const { backendTotal } = scanner;
  if (before < offset || (sought && records.length === 0 && limit > 0)) {
    // After a seek past the end, only the backend can tell how many rows came before it.
    const total = sought ? backendTotal && Math.min(backendTotal, offset) : passed;
    return { records, page: { limit, more: false, cursor: undefined, total } };
  }
  const bookmark = records.length === 0 || (scan.dropsNone && scanner.seekable) ? undefined : await scanner.bookmark();
  const { more, total } = await countRest(exchange, scan, read);
  if (bookmark) {
    const end = { bookmark, counts: { total, backendTotal }, since };
    exchange.services.bookmarks.put(keyFor(passed), end, isDeep(exchange, bookmark));
  }
  return { records, page: { limit, more, cursor: undefined, total } };
}

/** Whether rows follow this page, and the total. The previous page's count stands while the backend's own does. */
async function countRest(
  exchange: Exchange,
  scan: Scan,
  { scanner, records, before, fresh }: Read,
): Promise<{ more: boolean; total: number | undefined }> {
  const passed = before + records.length;
  const counts = hasTotal(scan.call);
  const earlier = fresh?.counts?.backendTotal === scanner.backendTotal ? fresh?.counts : undefined;
  const promised = records.length === scan.limit && (earlier?.total ?? 0) > passed;
  const more = promised || (await pass(exchange, scanner, 1, counts && !scan.dropsNone)).count > 0;
  if (!more || !counts) return { more, total: more ? undefined : passed };
  const stands = earlier && (promised || earlier.total === undefined);
  return { more, total: stands ? earlier.total : await totalOf(scan, scanner, passed + 1) };
}

/** To read the list again is the surest way to the right row, and is done wherever the budget allows it. */
function isDeep({ services }: Exchange, { depth }: Bookmark): boolean {
  return depth > services.limits.scanRows / 2;
}

interface Read {
  readonly scanner: Scanner;
  readonly records: JsonObject[];
  /** The visible rows before these. */
  readonly before: number;
  /** The backend was sent the offset, so there may be fewer. */
  readonly sought: boolean;
  /** The end of the previous page, if its counts are recent enough to use. */
  readonly fresh?: PageEnd | undefined;
}

/** The page that follows an earlier one, unless that is not remembered or the list has shifted. */
async function resume(exchange: Exchange, scan: Scan, key: string, before: number): Promise<Read | undefined> {
  const { bookmarks } = exchange.services;
  const end = await bookmarks.get(key, before >= NARROW_SKIP);
  const fresh = end && bookmarks.isFresh(exchange.upstream.name, end) ? end : undefined;
  if (!end || !(fresh || isDeep(exchange, end.bookmark))) return undefined;
  const scanner = scannerAt(exchange, scan, end.bookmark);
  const records: JsonObject[] = [];
  const stop = await scanner.read(scan.limit, (row) => void records.push(row), { peek: !hasTotal(scan.call) });
  if (stop && stop !== 'shifted') throw stopped(exchange, stop);
  return stop ? undefined : { scanner, records, before, sought: false, fresh };
}

async function readFromStart(exchange: Exchange, scan: Scan, offset: number): Promise<Read> {
  const { limit, call, dropsNone } = scan;
  const { page, offset: byOffset, cursor } = call.operation.paging ?? {};
  const seeks = dropsNone && offset > 0 && (page ?? byOffset) !== undefined && !cursor;
  const scanner = scannerAt(exchange, scan, seeks ? { position: { offset }, skip: 0, depth: offset } : FIRST);
  let before = seeks ? offset : (await pass(exchange, scanner, offset >= NARROW_SKIP ? offset : 0)).count;
  const records: JsonObject[] = [];
  const take = (row: JsonObject): void => void (before < offset ? before++ : records.push(row));
  const stop = await scanner.read(offset - before + limit, take, { peek: dropsNone || !hasTotal(call) });
  if (stop) throw stopped(exchange, stop);
  return { scanner, records, before, sought: seeks };
}
