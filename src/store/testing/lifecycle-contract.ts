import { openStore } from '../open.ts';
import { StoreError } from '../store.ts';
import { newHold, record, readSeries, type StoreFixture } from './fixture.ts';

const count = { id: 'count', kind: 'count', windowMs: 60_000 } as const;

/** What every engine must do when it is opened and closed. */
export function lifecycleContract(current: () => StoreFixture): void {
  let fixture: StoreFixture;
  beforeEach(() => void (fixture = current()));

  test('instances that start at once migrate once', async () => {
    await Promise.all(Array.from({ length: 12 }, () => fixture.instance().holds.open(newHold(), 100)));
    expect(await fixture.query('SELECT version FROM obpe_migrations ORDER BY version')).toEqual([
      { version: 1 },
      { version: 2 },
      { version: 3 },
      { version: 4 },
    ]);
    expect(await fixture.rows('obpe_holds')).toBe(12);
  });

  test('an older schema is brought up to date, and keeps its holds', async () => {
    const { id } = await fixture.approved();
    for (const column of ['why', 'retry_at', 'tallies'])
      await fixture.query(`ALTER TABLE obpe_holds DROP COLUMN ${column}`);
    for (const index of ['by_delivery', 'purged']) await fixture.query(`DROP INDEX obpe_holds_${index}`);
    for (const table of ['leases', 'secrets', 'bookmarks', 'hold_notes', 'sign_outs'])
      await fixture.query(`DROP TABLE obpe_${table}`);
    await fixture.query('DELETE FROM obpe_migrations WHERE version > 1');
    const { holds } = fixture.instance();
    await holds.invalidate(id, 'denied');
    expect(await holds.get(id)).toMatchObject({ state: 'invalidated', why: 'denied' });
  });

  test('instances that ask at once get one secret, and another name has another', async () => {
    const secrets = await fixture.race(12, (store) => store.secret('cursor'));
    const later = await fixture.store.secret('cursor');
    expect(later).toHaveLength(32);
    expect(secrets).toEqual(Array(12).fill(later));
    expect(await fixture.store.secret('other')).not.toEqual(later);
  });

  test('a damaged secret is an error, never a short key', async () => {
    await fixture.store.secret('cursor');
    await fixture.query("UPDATE obpe_secrets SET value = 'zz'");
    await expect(fixture.store.secret('cursor')).rejects.toThrow(StoreError);
  });

  test('a newer schema is refused and left alone', async () => {
    await fixture.pending();
    await fixture.query('INSERT INTO obpe_migrations (version) VALUES (99)');
    const refused = fixture.instance().holds.open(newHold(), 100);
    await expect(refused).rejects.toThrow(StoreError);
    await expect(refused).rejects.toThrow(/schema version 99, .*: upgrade obpe/);
    expect(await fixture.rows('obpe_holds')).toBe(1);
  });

  test("times come from the engine, not from the process's clock", async () => {
    const store = fixture.closing(openStore(fixture.location));
    const before = Date.now();
    const wrong = jest.spyOn(Date, 'now').mockReturnValue(0);
    await store.holds.open(newHold({ id: 'id' }), 1).finally(() => wrong.mockRestore());
    const hold = await store.holds.get('id');
    expect(hold?.createdAt).toBeGreaterThanOrEqual(before);
    expect(hold?.now).toBeLessThanOrEqual(Date.now() + 1);
  });

  test('a failed statement or a damaged row is an error that quotes no value', async () => {
    await fixture.pending({ id: 'private' });
    const twice = await fixture.pending({ id: 'private' }).catch((error) => error);
    await fixture.query("UPDATE obpe_holds SET routes = 'private'");
    const damaged = await fixture.store.holds.get('private').catch((error) => error);
    for (const error of [twice, damaged]) {
      expect(error).toBeInstanceOf(StoreError);
      expect(`${error.message} ${error.cause}`).not.toMatch(/\bprivate\b(?!\/)/);
    }
    expect(await fixture.pending()).toMatchObject({ state: 'pending' });
  });

  test('closing lets begun work finish, and refuses more', async () => {
    const begun = Array.from({ length: 20 }, () => record(fixture.store, { series: count }));
    await fixture.store.close();
    await Promise.all(begun);
    await expect(fixture.store.holds.get('id')).rejects.toThrow('the store is closed');
    expect(await readSeries(fixture.instance(), count)).toBe(20);
  });
}
