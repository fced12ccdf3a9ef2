import type { Database } from './database.ts';
import type { Sql } from './sql.ts';
import type { SignOuts } from './store.ts';

export function signOuts(database: Database): SignOuts {
  return {
    add: (session, keepMs) =>
      database.transaction([], (sql) =>
        sql.run(
          `INSERT INTO obpe_sign_outs (id, kept_until) VALUES ($1, ${sql.syntax.clock} + $2) ON CONFLICT DO NOTHING`,
          session,
          keepMs,
        ),
      ),
    async has(session) {
      if (database.absent()) return false;
      const count = 'SELECT count(*) AS n FROM obpe_sign_outs WHERE id = $1';
      return (await database.read((sql) => sql.number(count, session))) > 0;
    },
  };
}

export function purgeSignOuts(sql: Sql): Promise<void> {
  return sql.run(`DELETE FROM obpe_sign_outs WHERE kept_until < ${sql.syntax.clock}`);
}
