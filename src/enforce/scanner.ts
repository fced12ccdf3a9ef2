import { START, type Position, type RawPage, type RawRecord } from '../call/source.ts';
import type { JsonObject } from '../shape/json.ts';
import { badUpstream, Fault, OversizedReply } from '../wire/fault.ts';
import { digest } from './digest.ts';
import type { Exchange } from './exchange.ts';

const MAX_FETCH_ROWS = 1000;
/** Bounds the requests for one page, so that a backend that answers with empty pages is not asked for ever. */
const MIN_ROWS_CHARGED = 10;

/** How to read the rows of one list. */
export interface Rows {
  fetch(at: Position, size: number): Promise<RawPage>;
  /** The same rows with only the fields that `keep` and `idOf` read, if the backend can leave out the others. */
  readonly fetchNarrow?: Rows['fetch'] | undefined;
  /** Does the fetching that `keep` needs for these rows. */
  readonly prepare?: ((records: readonly RawRecord[]) => Promise<void>) | undefined;
  /** What is left of a row, or `undefined` if it is hidden. */
  keep(record: RawRecord): JsonObject | undefined;
  /** What tells a row from the others. */
  idOf(record: JsonObject): unknown;
}

/** Where a list goes on: a position of the backend, and the rows after it to pass over. No position is the end. */
export interface Bookmark {
  readonly position: Position | undefined;
  readonly skip: number;
  /** A digest of the last row to pass over. If another is in its place, the list has shifted. */
  readonly after?: string | undefined;
  /** How many of the backend's rows come before it. */
  readonly depth: number;
}

export const FIRST: Bookmark = { position: START, skip: 0, depth: 0 };
export const END: Bookmark = { position: undefined, skip: 0, depth: 0 };

/** Why a scan stopped before it had its rows, with more of them left at the backend. */
export type Stop = 'budget' | 'unreachable' | 'shifted';

interface Reading {
  /** The rows are only counted. */
  readonly narrow?: boolean;
  /** Ask for one more row, to learn from the same reply whether the list goes on. */
  readonly peek?: boolean;
  /** By `performance.now()`. Past it, the scan stops as if its budget were spent. */
  readonly deadline?: number;
}

/** Reads the visible rows of a list in order, within one call's budget of backend rows. */
export class Scanner {
  /** The backend's own count, hidden rows included. */
  backendTotal: number | undefined;
  /** The backend can begin at any row. */
  seekable = false;
  readonly #exchange: Exchange;
  readonly #rows: Rows;
  #from: Bookmark;
  /** The rows that were fetched at `#from`, and the first of them that is not yet read. */
  #held: { readonly page: RawPage; readonly narrow: boolean; index: number } | undefined;
  #charged = 0;
  /** What was charged before the current budget began. */
  #settled = 0;
  #kept = 0;
  #maxSize = MAX_FETCH_ROWS;

  constructor(exchange: Exchange, rows: Rows, from: Bookmark) {
    this.#exchange = exchange;
    this.#rows = rows;
    this.#from = from;
  }

  /** Begins a new budget, for the rest of the list. False if the backend's own count shows that the rest cannot fit. */
  renewBudget(): boolean {
    const { depth, skip } = this.#from;
    const unfetched = (this.backendTotal ?? 0) - depth - ((this.#held?.page.records.length ?? skip) - skip);
    this.#settled = this.#charged;
    // The request that crosses the limit is still read.
    return unfetched <= (Math.floor(this.#exchange.services.limits.scanRows / MAX_FETCH_ROWS) + 1) * MAX_FETCH_ROWS;
  }

  /** Gives `each` the next `wanted` visible rows, or as many as there are. */
  async read(wanted: number, each: (row: JsonObject) => void, reading: Reading = {}): Promise<Stop | undefined> {
    const { counts } = this.#exchange.decision;
    if (this.#held?.narrow && !reading.narrow) [this.#from, this.#held] = [this.#here(), undefined];
    for (let left = wanted; left > 0;) {
      const held = this.#held;
      const record = held?.page.records[held.index];
      if (held && record) {
        const kept = this.#rows.keep(record);
        held.index++;
        counts.rows_read++;
        if (kept) {
          each(kept);
          this.#kept++;
          left--;
        } else counts.rows_dropped++;
        continue;
      }
      if (held && !held.page.next && held.index === held.page.records.length) return undefined;
      if (held) [this.#from, this.#held] = [this.#following(held.page, held.index), undefined];
      const { position, after } = this.#from;
      if (!position) return after === undefined ? undefined : 'shifted';
      const stop = await this.#fetch(position, left, reading, held?.page.records);
      if (stop) return stop;
    }
    return undefined;
  }

  /** The place after the last row that was read. With `closes`, rows that come after the list's end are no part of it. */
  async bookmark(closes = false): Promise<Bookmark> {
    const here = this.#here();
    const held = this.#held;
    if (held && !held.page.next && held.index === held.page.records.length) return closes ? END : here;
    const { position, skip, after, depth } = here;
    if (!position || skip === 0 || held?.page.resumes !== 'cursor') return here;
    // A cursor stays true when rows before it come and go, and a count of rows does not. So ask for one that ends here.
    const { records, next } = await (this.#rows.fetchNarrow ?? this.#rows.fetch)(position, skip);
    const exact = records.length === skip && next?.cursor !== undefined && this.#mark(records.at(-1)) === after;
    return exact ? { position: next, skip: 0, depth } : here;
  }

  #here(): Bookmark {
    const { position, skip, depth } = this.#from;
    if (!this.#held || !position) return this.#from;
    const { page, index } = this.#held;
    const last = page.records[index - 1];
    if (!last || (index === page.records.length && page.next?.cursor !== undefined))
      return index === 0 ? this.#from : this.#following(page, index);
    const seek = page.resumes === 'offset' ? index - 1 : 0;
    const from = seek > 0 ? { offset: position.offset + seek } : position;
    return { position: from, skip: index - seek, after: this.#mark(last), depth: depth + index - skip };
  }

  /** The place after a whole page. `index` lies past its end if there are still rows to pass over. */
  #following({ records, next }: RawPage, index: number): Bookmark {
    const { skip, after, depth } = this.#from;
    const beyond = index - records.length;
    return { position: next, skip: beyond, after: beyond > 0 ? after : undefined, depth: depth + index - skip };
  }

  async #fetch(
    position: Position,
    wanted: number,
    { narrow, peek, deadline }: Reading,
    previous: readonly RawRecord[] = [],
  ): Promise<Stop | undefined> {
    if (this.#charged - this.#settled > this.#exchange.services.limits.scanRows) return 'budget';
    if (deadline !== undefined && performance.now() > deadline) return 'budget';
    if (position.unreachable) return 'unreachable';
    const { skip, after } = this.#from;
    // A refill expects as many hidden rows among the next ones as there were so far.
    const size = this.#charged === 0 ? wanted : Math.round((wanted * this.#charged) / (this.#kept || 0.5));
    const fetchNarrow = narrow ? this.#rows.fetchNarrow : undefined;
    const page = await this.#fetchWithin(fetchNarrow ?? this.#rows.fetch, position, skip + size + (peek ? 1 : 0));
    const { records } = page;
    this.#charged += Math.max(records.length, MIN_ROWS_CHARGED);
    this.backendTotal = page.total;
    this.seekable = page.resumes === 'offset';
    if (after !== undefined && skip <= records.length && this.#mark(records[skip - 1]) !== after) return 'shifted';
    if (this.#repeats(previous, records)) throw badUpstream('the backend gave the same page twice');
    await this.#rows.prepare?.(records.slice(skip));
    this.#held = { page, narrow: fetchNarrow !== undefined, index: skip };
    return undefined;
  }

  /** Asks for fewer rows at a time if they do not fit in one reply. */
  async #fetchWithin(fetch: Rows['fetch'], position: Position, wish: number): Promise<RawPage> {
    for (;;) {
      const size = Math.min(wish, this.#maxSize);
      try {
        return await fetch(position, size);
      } catch (thrown) {
        if (!(thrown instanceof OversizedReply) || size === 1) throw thrown;
        this.#maxSize = Math.ceil(size / 4);
      }
    }
  }

  /** A backend that ignores the offset gives its first rows again. One row alone can repeat when the list grows. */
  #repeats(previous: readonly RawRecord[], records: readonly RawRecord[]): boolean {
    const shared = Math.min(previous.length, records.length);
    if (shared < 2 || this.#mark(records[0]) === this.#mark(records[1])) return false;
    return [0, shared - 1].every((index) => this.#mark(previous[index]) === this.#mark(records[index]));
  }

  #mark(record: RawRecord | undefined): string | undefined {
    return record && digest(this.#rows.idOf(record.raw));
  }
}

/** The error for a scan that had to go on, and could not. */
export function stopped({ services }: Exchange, stop: Stop): Fault {
  if (stop === 'shifted') {
    const message = 'The list changed while it was being read. Start again from the first page.';
    return new Fault('bad_request', message, { why: 'the list has changed' });
  }
  if (stop === 'unreachable') {
    const message = 'The query matches more rows than the tool can return. Narrow it.';
    return new Fault('bad_request', message, { why: 'the tool has no next page' });
  }
  const message = `The query needs more than ${services.limits.scanRows} rows read for one page. Narrow it.`;
  return new Fault('bad_request', message, { why: 'the scan budget is spent' });
}
