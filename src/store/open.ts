import type { StoreLocation } from '../config/config.ts';
import { purgeBookmarks, sharedBookmarks } from './bookmarks.ts';
import { Database } from './database.ts';
import type { Driver } from './driver.ts';
import { SqlHistory } from './history.ts';
import { holdNotes } from './hold-notes.ts';
import { deleteHolds, endOverdueHolds, purgeHolds } from './hold-rows.ts';
import { SqlHolds } from './holds.ts';
import { Leases, purgeLeases } from './leases.ts';
import { PostgresDriver } from './postgres.ts';
import { loadSecret } from './secrets.ts';
import { purgeSignOuts, signOuts } from './sign-outs.ts';
import { SqliteDriver } from './sqlite.ts';
import type { Store } from './store.ts';
import { SharedTurns } from './turns.ts';

/** The most batches of each kind that one sweep deletes. The next sweep goes on from there. */
const SWEEP_BATCHES = 100;

/** Gives the store at once. Its library is loaded, and it is created or connected to, only when first needed. */
export function openStore(location: StoreLocation): Store {
  return storeOn(driverFor(location));
}

/** The engine that a location names. */
export function driverFor(location: StoreLocation): Driver {
  return 'sqlite' in location ? new SqliteDriver(location.sqlite) : new PostgresDriver(location.postgres);
}

/** The one implementation of the store, on either engine. */
export function storeOn(driver: Driver): Store {
  const database = new Database(driver);
  const history = new SqlHistory(database);
  return {
    holds: new SqlHolds(database),
    notes: holdNotes(database),
    signOuts: signOuts(database),
    history,
    turns: new SharedTurns(new Leases(database)),
    bookmarks: driver instanceof PostgresDriver ? sharedBookmarks(database) : undefined,
    secret: (name) => loadSecret(database, name),
    async sweep(retentionMs, deleteAfterMs) {
      if (database.absent()) return [];
      // Only a sweep locks several holds at once, so two sweeps at once could deadlock.
      await inBatches(() => database.transaction(['sweep'], (sql) => purgeHolds(sql, retentionMs)));
      if (deleteAfterMs !== undefined)
        await inBatches(() => database.transaction(['sweep'], (sql) => deleteHolds(sql, deleteAfterMs)));
      await database.transaction(['sweep'], purgeSignOuts);
      await inBatches(() => history.prune());
      await inBatches(() => database.transaction(['sweep'], purgeLeases));
      await inBatches(() => database.transaction(['sweep'], purgeBookmarks));
      // This goes last: if a later step failed, the caller would never learn which holds ended.
      return database.transaction(['sweep'], endOverdueHolds);
    },
    close: () => database.close(),
  };
}

async function inBatches(batch: () => Promise<boolean>): Promise<void> {
  for (let done = 0; done < SWEEP_BATCHES; done++) if (!(await batch())) return;
}
