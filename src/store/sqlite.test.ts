import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { PACKAGE_ROOT } from '../config/package-root.ts';
import { openStore } from './open.ts';
import { StoreError } from './store.ts';
import { historyContract } from './testing/history-contract.ts';
import { holdsContract } from './testing/holds-contract.ts';
import { lifecycleContract } from './testing/lifecycle-contract.ts';
import { decision, record, StoreFixture, readSeries, takeTurn, turnRequest } from './testing/fixture.ts';
import { turnsContract } from './testing/turns-contract.ts';

const count = { id: 'count', kind: 'count', windowMs: 60_000 };
let folder, file, fixture;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'obpe-store-'));
  file = join(folder, 'state', 'obpe.db');
  fixture = new StoreFixture({ sqlite: file });
});
afterEach(async () => {
  await fixture.close();
  rmSync(folder, { recursive: true });
});

describe('holds', () => holdsContract(() => fixture));
describe('history', () => historyContract(() => fixture));
describe('turns', () => turnsContract(() => fixture));
describe('lifecycle', () => lifecycleContract(() => fixture));

/** The arguments of a Node process that runs `body` with the store, and `spend(limit)` to count one event. */
function script(body) {
  const source = `
    import { openStore } from './src/store/open.ts';
    const store = openStore({ sqlite: ${JSON.stringify(file)} });
    const series = ${JSON.stringify(count)};
    const spend = async (limit) => (await store.history.transact([series], (values) => {
      const result = values.get(series.id) < limit;
      return { result, events: result ? [{ series }] : [] };
    })).result;
    ${body}`;
  return ['--import', 'tsx', '--input-type=module', '--eval', source];
}

const run = async (body) => (await promisify(execFile)(process.execPath, script(body), { cwd: PACKAGE_ROOT })).stdout;

test('looking creates nothing, and sees the file once another instance has made it', async () => {
  const { holds } = fixture.store;
  expect(await holds.list({ limit: 1 })).toEqual([]);
  expect(await holds.get('id')).toBeUndefined();
  expect(await holds.find('bot', 'call')).toBeUndefined();
  expect(await holds.joinableAgents()).toEqual([]);
  expect(await holds.decide('id', 'digest', decision())).toBe('unknown');
  expect(await fixture.instance().sweep(0)).toEqual([]);
  expect(readdirSync(folder)).toEqual([]);
  const poller = fixture.instance();
  expect(await poller.holds.list({ limit: 1 })).toEqual([]);
  const hold = await fixture.pending();
  expect(await poller.holds.list({ limit: 1 })).toMatchObject([{ id: hold.id }]);
});

test('a library is loaded only when its engine is first used', async () => {
  const output = await run(`
    const { cache } = (await import('node:module')).createRequire(process.cwd() + '/');
    const loaded = () => ['libsql', 'pg'].filter((name) => Object.keys(cache).some((path) => path.includes('node_modules/' + name + '/')));
    await store.sweep(0);
    const before = loaded();
    await spend(1);
    console.log(JSON.stringify([before, loaded()]));`);
  expect(JSON.parse(output)).toEqual([[], ['libsql']]);
});

test('only the owner can read the folder and its files', async () => {
  await fixture.pending();
  const modes = ['.', 'obpe.db', 'obpe.db-wal', 'obpe.db-shm'].map((name) => statSync(join(dirname(file), name)).mode);
  expect(modes.map((mode) => mode & 0o777)).toEqual([0o700, 0o600, 0o600, 0o600]);
});

test('processes that start at once on a new file share one limit', async () => {
  const body = `console.log((await Promise.all(Array.from({ length: 100 }, () => spend(100)))).filter(Boolean).length + '')`;
  const passed = await Promise.all([run(body), run(body), run(body)]);
  expect(passed.reduce((total, one) => total + Number(one), 0)).toBe(100);
});

test('what was acknowledged survives SIGKILL', async () => {
  const body = `for (;;) { await spend(Infinity); process.stdout.write('.'); }`;
  const child = spawn(process.execPath, script(body), { cwd: PACKAGE_ROOT });
  let acknowledged = 0;
  child.stdout.on('data', (dots) => (acknowledged += dots.length) >= 50 && child.kill('SIGKILL'));
  expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
  fixture.now = Date.now();
  expect([acknowledged, acknowledged + 1]).toContain(await readSeries(fixture.store, count));
});

test('a locked file fails all who wait, leaves the event loop free, and works again once unlocked', async () => {
  await record(fixture.store, { series: count });
  await fixture.driver().transaction([], async () => {
    const waiting = Promise.allSettled(Array.from({ length: 50 }, () => record(fixture.store, { series: count })));
    expect(await Promise.race([waiting, setTimeout(50, 'timer')])).toBe('timer');
    for (const { reason } of await waiting) {
      expect(reason).toBeInstanceOf(StoreError);
      expect(reason.message).toMatch('is locked by another process');
    }
  });
  expect(await readSeries(fixture.store, count)).toBe(1);
});

test('a file that is no database is named and left alone, and the store works once it is gone', async () => {
  const content = 'these are my notes\n'.repeat(100);
  mkdirSync(dirname(file));
  writeFileSync(file, content);
  await expect(fixture.pending()).rejects.toThrow(`${file} is not a SQLite database`);
  await expect(takeTurn(fixture.store)).rejects.toThrow(StoreError);
  await expect(fixture.store.holds.joinableAgents()).rejects.toThrow(StoreError);
  expect(readFileSync(file, 'utf8')).toBe(content);
  rmSync(file);
  expect(await fixture.pending()).toMatchObject({ state: 'pending' });
});

test('a path that cannot be a file is an error, not an empty store', async () => {
  writeFileSync(dirname(file), '');
  await expect(fixture.store.holds.list({ limit: 1 })).rejects.toThrow('its folder is a file');
  rmSync(dirname(file));
  mkdirSync(file, { recursive: true });
  await expect(fixture.pending()).rejects.toThrow(StoreError);
});

test('a file that cannot be created has no holds and no secret, and its turns are those of the process', async () => {
  const store = fixture.closing(openStore({ sqlite: '/dev/null/none.db' }));
  expect(await store.holds.joinableAgents()).toEqual([]);
  await expect(store.secret('cursor')).rejects.toThrow(StoreError);
  const held = await takeTurn(store);
  expect(await store.turns.take(turnRequest({ waitMs: 0 }))).toBe('busy');
  const waiting = takeTurn(store);
  held.end();
  expect([held.stale, (await waiting).stale]).toEqual([false, true]);
});

test('a turn held by a process that is killed passes on when its lease runs out', async () => {
  const request = JSON.stringify(turnRequest({ leaseMs: 1000 }));
  const body = `await store.turns.take(${request}); console.log('held'); setInterval(() => {}, 1000);`;
  const child = spawn(process.execPath, script(body), { cwd: PACKAGE_ROOT });
  await once(child.stdout, 'data');
  const waiting = takeTurn(fixture.closing(openStore(fixture.location)));
  child.kill('SIGKILL');
  expect(await waiting).toMatchObject({ stale: true });
});
