import type { Syntax } from './driver.ts';
import type { Sql } from './sql.ts';
import { StoreError } from './store.ts';

/** Entry `n` takes the schema from version `n` to `n + 1`. A released entry never changes. */
const MIGRATIONS: readonly ((syntax: Syntax) => readonly string[])[] = [
  ({ serialKey }) => [
    // `due_at` is the deadline, or the end of the lease once claimed. It is null once the end is recorded.
    `CREATE TABLE obpe_holds (
      seq ${serialKey},
      id TEXT NOT NULL UNIQUE,
      agent TEXT NOT NULL,
      upstream TEXT NOT NULL,
      call_key TEXT NOT NULL,
      digest TEXT NOT NULL,
      routes TEXT NOT NULL,
      state TEXT NOT NULL,
      created_at BIGINT NOT NULL,
      deadline BIGINT NOT NULL,
      due_at BIGINT,
      ended_at BIGINT,
      delivered_at BIGINT,
      decisions TEXT NOT NULL,
      snapshot TEXT,
      result TEXT)`,
    'CREATE INDEX obpe_holds_by_call ON obpe_holds (agent, call_key, seq)',
    'CREATE INDEX obpe_holds_by_agent ON obpe_holds (agent, state, seq)',
    'CREATE INDEX obpe_holds_by_state ON obpe_holds (state, seq)',
    'CREATE INDEX obpe_holds_live ON obpe_holds (due_at) WHERE due_at IS NOT NULL',
    'CREATE INDEX obpe_holds_retained ON obpe_holds (ended_at) WHERE snapshot IS NOT NULL',
    // Running totals are decimal text, since a sum that never resets can outgrow 64 bits.
    `CREATE TABLE obpe_series (
      id TEXT PRIMARY KEY,
      kind TEXT NOT NULL,
      total TEXT NOT NULL,
      counted_after BIGINT NOT NULL,
      last_at BIGINT NOT NULL,
      keep_ms BIGINT NOT NULL,
      sweep_at BIGINT NOT NULL)`,
    'CREATE INDEX obpe_series_by_sweep ON obpe_series (sweep_at)',
    `CREATE TABLE obpe_events (
      series TEXT NOT NULL,
      at BIGINT NOT NULL,
      total_before TEXT NOT NULL,
      PRIMARY KEY (series, at))`,
    `CREATE TABLE obpe_items (
      series TEXT NOT NULL,
      item TEXT NOT NULL,
      at BIGINT NOT NULL,
      PRIMARY KEY (series, item))`,
    'CREATE INDEX obpe_items_by_time ON obpe_items (series, at)',
  ],
  () => ['ALTER TABLE obpe_holds ADD COLUMN why TEXT'],
  () => [
    'CREATE INDEX obpe_holds_by_delivery ON obpe_holds (delivered_at, agent)',
    `CREATE TABLE obpe_leases (
      id TEXT PRIMARY KEY,
      process TEXT NOT NULL,
      serial BIGINT,
      held_until BIGINT NOT NULL,
      others_until BIGINT NOT NULL)`,
    'CREATE INDEX obpe_leases_by_end ON obpe_leases (held_until)',
    'CREATE TABLE obpe_secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL)',
    'CREATE TABLE obpe_bookmarks (id TEXT PRIMARY KEY, value TEXT NOT NULL, kept_until BIGINT NOT NULL)',
    'CREATE INDEX obpe_bookmarks_by_end ON obpe_bookmarks (kept_until)',
  ],
  () => [
    'ALTER TABLE obpe_holds ADD COLUMN retry_at BIGINT',
    'ALTER TABLE obpe_holds ADD COLUMN tallies TEXT',
    'CREATE INDEX obpe_holds_purged ON obpe_holds (ended_at) WHERE snapshot IS NULL',
    // These are no columns of `obpe_holds`, as SQLite would read through a row's whole call to reach them.
    'CREATE TABLE obpe_hold_notes (id TEXT PRIMARY KEY, summary TEXT NOT NULL, wanted_at BIGINT, warning TEXT)',
    'CREATE INDEX obpe_hold_notes_wanted ON obpe_hold_notes (id) WHERE wanted_at IS NOT NULL',
    'CREATE TABLE obpe_sign_outs (id TEXT PRIMARY KEY, kept_until BIGINT NOT NULL)',
  ],
];

/** Brings the schema up to date. The caller's transaction must be the only one that does so. */
export async function migrate(sql: Sql): Promise<void> {
  await sql.run('CREATE TABLE IF NOT EXISTS obpe_migrations (version INTEGER PRIMARY KEY)');
  let version = await sql.number('SELECT coalesce(max(version), 0) AS n FROM obpe_migrations');
  if (version > MIGRATIONS.length) {
    throw new StoreError(
      `the store has schema version ${version}, and this obpe knows only up to ${MIGRATIONS.length}: upgrade obpe`,
    );
  }
  for (const migration of MIGRATIONS.slice(version)) {
    for (const statement of migration(sql.syntax)) await sql.run(statement);
    await sql.run('INSERT INTO obpe_migrations (version) VALUES ($1)', ++version);
  }
}
