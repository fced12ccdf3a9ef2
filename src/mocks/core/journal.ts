export interface JournalRequest {
  readonly method: string;
  readonly path: string;
  /** A repeated parameter is an array. */
  readonly query: Readonly<Record<string, string | string[]>>;
  /** `authorization` reads `<valid>` or `<invalid>`. */
  readonly headers: Readonly<Record<string, string>>;
  /** Parsed JSON; the text if it does not parse; absent if there was none. */
  readonly body?: unknown;
  readonly status: number;
}

export interface JournalChange {
  readonly record: string;
  /** `*` when the whole record was created or deleted. */
  readonly field: string;
  readonly before: unknown;
  readonly after: unknown;
}

/** What a mock received and what it did, oldest first. */
export interface Journal {
  readonly requests: JournalRequest[];
  readonly changes: JournalChange[];
}

const KEPT_ENTRIES = 25_000;

/** Adds an entry. Old ones go in blocks, so that a mock under load keeps a bounded memory. */
export function append<Entry>(entries: Entry[], entry: Entry): void {
  if (entries.push(entry) > 2 * KEPT_ENTRIES) entries.splice(0, KEPT_ENTRIES);
}

/** Query parameters as the journal shows them. */
export function journalQuery(query: URLSearchParams): JournalRequest['query'] {
  return Object.fromEntries(
    [...query].map(([name, value]) => [name, query.getAll(name).length > 1 ? query.getAll(name) : value]),
  );
}
