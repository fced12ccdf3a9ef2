// What a gated transaction costs with 1,000,000 past events in its window, against 1,000. Run: make benchmark-history
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { StoreLocation } from '../src/config/config.ts';
import { driverFor, openStore } from '../src/store/open.ts';
import type { Series, Store } from '../src/store/store.ts';
import { startPostgres } from '../src/store/testing/postgres.ts';

const FEW = 1000;
const MANY = 1_000_000;
const WARM_UP = 50;
const SAMPLES = 400;
const MAX_RATIO = 2;
const HOUR = 3_600_000;
const SEED_BATCH = 20_000;

const SERIES = (['count', 'sum', 'distinct', 'age'] as const).map((kind) => ({ id: kind, kind, windowMs: 24 * HOUR }));

/** Reads a series and adds an event to it. Gives the value that it read. */
async function gatedCall(store: Store, series: Series): Promise<number | undefined> {
  const events = [{ series, amount: 1, item: randomUUID() }];
  const outcome = await store.history.transact([series], (values) => ({ result: values.get(series.id), events }));
  assert(outcome !== 'claim_lost');
  return outcome.result;
}

/** A store with `events` events in each series, spread over 23 hours. All but the last are inserted in bulk. */
async function seeded(location: StoreLocation, events: number): Promise<Store> {
  const store = openStore(location);
  for (const series of SERIES) await gatedCall(store, series);

  const driver = driverFor(location);
  const run = (statement: string) => driver.transaction([], (query) => query(statement, []));
  const earlier = events - 1;
  const at = `${Date.now() - 23 * HOUR} + n * ${Math.floor((23 * HOUR) / events)}`;
  await run(`UPDATE obpe_series SET total = '${events}' WHERE kind <> 'age'`);
  await run(`UPDATE obpe_events SET total_before = '${earlier}'`);
  for (let from = 0; from < earlier; from += SEED_BATCH) {
    const last = Math.min(from + SEED_BATCH, earlier) - 1;
    const numbers = `WITH RECURSIVE numbers (n) AS (SELECT ${from} UNION ALL SELECT n + 1 FROM numbers WHERE n < ${last})`;
    for (const id of ['count', 'sum']) {
      await run(`${numbers} INSERT INTO obpe_events SELECT '${id}', ${at}, CAST(n AS TEXT) FROM numbers`);
    }
    // Scattered over the key space, as digests are.
    const item = 'CAST(n * 2654435761 % 4294967296 AS TEXT)';
    await run(`${numbers} INSERT INTO obpe_items SELECT 'distinct', ${item}, ${at} FROM numbers`);
  }
  await driver.close();
  return store;
}

function median(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1] ?? NaN;
}

/** Calls the two stores in turn, so that whatever else the machine does falls on both alike. */
async function compare(engine: string, newLocation: () => Promise<StoreLocation>): Promise<void> {
  const stores = new Map<number, Store>();
  for (const events of [FEW, MANY]) stores.set(events, await seeded(await newLocation(), events));
  for (const series of SERIES) {
    const sides = [...stores].map(([events, store]) => ({ events, store, times: [] as number[] }));
    for (let call = 0; call < WARM_UP + SAMPLES; call++) {
      for (const { events, store, times } of call % 2 ? sides : sides.toReversed()) {
        const started = performance.now();
        const value = await gatedCall(store, series);
        if (call >= WARM_UP) times.push(performance.now() - started);
        if (series.kind !== 'age') assert.equal(value, events + call);
      }
    }
    const [few = NaN, many = NaN] = sides.map(({ times }) => median(times));
    console.log(`| ${engine} | ${series.kind} | ${[few, many, many / few].map((n) => n.toFixed(2)).join(' | ')} |`);
    if (!(many / few <= MAX_RATIO)) process.exitCode = 1;
  }
  for (const store of stores.values()) await store.close();
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, median of ${SAMPLES} calls\n`);
console.log('| engine | counter | 1,000 events (ms) | 1,000,000 events (ms) | ratio |\n|---|---|---|---|---|');

const folder = mkdtempSync(join(tmpdir(), 'obpe-history-'));
try {
  await compare('SQLite', async () => ({ sqlite: join(folder, `${randomUUID()}.db`) }));
} finally {
  rmSync(folder, { recursive: true });
}

const postgres = await startPostgres();
try {
  await compare('PostgreSQL', async () => ({ postgres: await postgres.createDatabase() }));
} finally {
  await postgres.stop();
}
