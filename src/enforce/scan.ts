// One list of visible rows, and how to count them.
import type { Call } from '../call/call.ts';
import type { PageInfo } from '../call/protocol.ts';
import { argumentWith } from '../connector/operation.ts';
import type { JsonObject } from '../shape/json.ts';
import type { Exchange } from './exchange.ts';
import { END, FIRST, Scanner, stopped, type Bookmark, type Rows } from './scanner.ts';

/** A total that takes longer to count is left out, so that the page itself comes in time. */
const COUNT_MS = 10_000;

/** One list, and the page of it that a call asks for. */
export interface Scan extends Rows {
  readonly call: Call;
  readonly limit: number;
  /** Every row is kept, so the backend's offsets and its count are the agent's. */
  readonly dropsNone: boolean;
  /** No row can be kept. */
  readonly empty: boolean;
  /** Equal for the calls that read the same list. */
  identity(): string;
}

export interface Page {
  /** They are not shaped yet. */
  readonly records: JsonObject[];
  readonly page: PageInfo;
}

/** The backend's count, if it gives one and policy drops no row. */
export async function backendCount(exchange: Exchange, scan: Scan): Promise<number | undefined> {
  if (!scan.dropsNone) return undefined;
  const scanner = scannerAt(exchange, scan, FIRST);
  const { count } = await pass(exchange, scanner, 1);
  return scanner.backendTotal ?? (count === 0 ? 0 : undefined);
}

/** Passes over up to `wanted` visible rows. */
export async function pass(
  exchange: Exchange,
  scanner: Scanner,
  wanted: number,
  narrow = true,
): Promise<{ count: number; last: JsonObject | undefined }> {
  let count = 0;
  let last: JsonObject | undefined;
  const stop = await scanner.read(wanted, (row) => void ([count, last] = [count + 1, row]), { narrow });
  if (stop) throw stopped(exchange, stop);
  return { count, last };
}

/** The number of visible rows, of which `passed` are read. `undefined` if they cannot all be counted. */
export async function totalOf(scan: Scan, scanner: Scanner, passed: number): Promise<number | undefined> {
  const { backendTotal } = scanner;
  if (scan.dropsNone && backendTotal !== undefined) return Math.max(backendTotal, passed);
  // With a budget of its own, the count reaches as far as a call that asks for nothing else.
  if (!scanner.renewBudget()) return undefined;
  let total = passed;
  const reading = { narrow: true, deadline: performance.now() + COUNT_MS };
  const stop = await scanner.read(Infinity, () => void total++, reading);
  return stop ? undefined : total;
}

export function hasTotal({ operation, arguments: given }: Call): boolean {
  const { paging } = operation;
  if (!paging || (paging.totalHeader === undefined && !paging.reply.has('total'))) return false;
  return given[argumentWith(operation, 'no_total')?.key ?? ''] !== true;
}

export function scannerAt(exchange: Exchange, scan: Scan, bookmark: Bookmark): Scanner {
  return new Scanner(exchange, scan, scan.empty ? END : bookmark);
}

/** A cursor or a bookmark is good only for the same agent, upstream and list. */
export function bindingOf({ principal, upstream }: Exchange, scan: Scan): string {
  return JSON.stringify([principal.name, upstream.name, scan.identity()]);
}
