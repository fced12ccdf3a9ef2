import { unlessStoreError, type Store } from '../store/store.ts';
import type { Bookmark } from './scanner.ts';

/** About the most bytes of bookmarks in memory. Past it, the oldest are forgotten. */
const MAX_KEPT = 4 * 1024 * 1024;
const OVERHEAD = 400;
const MAX_ONE = 64 * 1024;
const SHARED_MS = 3_600_000;
/** How long a count of rows is taken to hold, if no write goes to its upstream. */
const FRESH_MS = 60_000;

/** Where a page of a list ended. */
export interface PageEnd<Place = Bookmark> {
  readonly bookmark: Place;
  /** What was known of the whole list: its visible rows if they could be counted, and the backend's own count. */
  readonly counts?: { readonly total?: number | undefined; readonly backendTotal?: number | undefined } | undefined;
  /** When the counting began, by this process's `performance.now()`. */
  readonly since?: number | undefined;
}

/**
 * Remembers where pages ended, so that the next page costs no more than the first. Anything here may be lost: the list
 * is then read again from its start.
 */
export class Bookmarks {
  readonly #shared: Store['bookmarks'];
  readonly #kept = new Map<string, string>();
  readonly #lastWrites = new Map<string, number>();
  #size = 0;

  constructor(shared: Store['bookmarks']) {
    this.#shared = shared;
  }

  /** `share` puts it in the store too, for other replicas. The reply does not wait for that. */
  put(key: string, end: PageEnd<unknown>, share: boolean): void {
    const text = JSON.stringify(end);
    if (text.length > MAX_ONE) return;
    this.#forget(key);
    this.#kept.set(key, text);
    this.#size += OVERHEAD + text.length;
    if (this.#size > MAX_KEPT) {
      for (const oldest of this.#kept.keys()) if (this.#size > MAX_KEPT * 0.75) this.#forget(oldest);
    }
    if (share) this.#shared?.put(key, JSON.stringify({ bookmark: end.bookmark }), SHARED_MS).catch(() => undefined);
  }

  async get<Place = Bookmark>(key: string, shared: boolean): Promise<PageEnd<Place> | undefined> {
    const text = this.#kept.get(key) ?? (shared ? await this.#shared?.get(key).catch(unlessStoreError) : undefined);
    return text === undefined ? undefined : JSON.parse(text);
  }

  /** Notes a write, which may change any list of its upstream. */
  wrote(upstream: string): void {
    this.#lastWrites.set(upstream, performance.now());
  }

  /** Whether the rows before a page's end, and its counts, can be taken to be as they were. */
  isFresh(upstream: string, { since }: PageEnd<unknown>): boolean {
    if (since === undefined) return false;
    return since > performance.now() - FRESH_MS && since > (this.#lastWrites.get(upstream) ?? -Infinity);
  }

  #forget(key: string): void {
    const text = this.#kept.get(key);
    if (this.#kept.delete(key)) this.#size -= OVERHEAD + (text?.length ?? 0);
  }
}
