import type { Database } from './database.ts';
import type { Sql } from './sql.ts';
import type { HoldNotes } from './store.ts';

export function holdNotes(database: Database): HoldNotes {
  return {
    summarize: (id, summary) => database.transaction([], (sql) => noteSummary(sql, id, summary)),
    wantCheck: (ids) =>
      database.transaction([], async (sql) => {
        // In one order, so that no two transactions wait for each other.
        for (const id of ids.toSorted())
          await sql.run(`UPDATE obpe_hold_notes SET wanted_at = ${sql.syntax.clock} WHERE id = $1`, id);
      }),
    checked: (id, warning) =>
      database.transaction([], (sql) =>
        sql.run('UPDATE obpe_hold_notes SET wanted_at = NULL, warning = $2 WHERE id = $1', id, warning ?? null),
      ),
  };
}

/** A hold that was purged meanwhile gets none, as nothing would delete it. */
export function noteSummary(sql: Sql, id: string, summary: string): Promise<void> {
  return sql.run(
    `INSERT INTO obpe_hold_notes (id, summary) SELECT id, $2 FROM obpe_holds WHERE id = $1 AND snapshot IS NOT NULL
     ON CONFLICT DO NOTHING`,
    id,
    summary,
  );
}
