import { z } from 'zod';
import type { Database } from './database.ts';
import { UncreatableError } from './driver.ts';
import { listHolds } from './hold-list.ts';
import { noteSummary } from './hold-notes.ts';
import { endHold, isLive, JOIN_MS, lockHold, newestHold, type Outcome, type StoredHold } from './hold-rows.ts';
import { text, type Sql } from './sql.ts';
import {
  isBy,
  type Decision,
  type DecisionRefusal,
  type Delay,
  type Hold,
  type HoldFilter,
  type Holds,
  type HoldState,
  type ListedHold,
  type NewHold,
} from './store.ts';

const SAME_CALL = 'agent = $1 AND call_key = $2';

/** The life of a hold. Every change is made on the locked row, by the store's clock. */
export class SqlHolds implements Holds {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  open(hold: NewHold, maxPending: number): Promise<{ hold: Hold; created: boolean } | 'full'> {
    return this.#database.transaction([`agent ${hold.agent}`], async (sql) => {
      const newest = await newestHold(sql, SAME_CALL, hold.agent, hold.callKey);
      const joined = joinable(newest?.overdue ? await lockHold(sql, newest.hold.id) : newest);
      if (joined) return { hold: joined, created: false };
      const now = await sql.now();
      const pending = await sql.number(
        "SELECT count(*) AS n FROM obpe_holds WHERE agent = $1 AND state = 'pending' AND due_at > $2",
        hold.agent,
        now,
      );
      return pending >= maxPending ? 'full' : { hold: await insert(sql, hold, now), created: true };
    });
  }

  async find(agent: string, callKey: string): Promise<Hold | undefined> {
    return joinable(await this.#read(SAME_CALL, agent, callKey).catch(unlessUncreatable(undefined)));
  }

  async joinableAgents(): Promise<string[]> {
    if (this.#database.absent()) return [];
    return this.#database.read(agentsWithJoinable).catch(unlessUncreatable([]));
  }

  async get(id: string): Promise<Hold | undefined> {
    return (await this.#read('id = $1', id))?.hold;
  }

  async list(filter: HoldFilter): Promise<ListedHold[]> {
    const matchesNothing =
      [filter.states, filter.agents, filter.ids].some((list) => list?.length === 0) || filter.limit < 1;
    if (matchesNothing || this.#database.absent()) return [];
    return this.#database.read((sql) => listHolds(sql, filter));
  }

  async decide(id: string, digest: string, decision: Decision): Promise<Hold | DecisionRefusal> {
    const outcome = await this.#locked(id, async (sql, { hold }) => {
      const decided = afterDecision(hold, digest, decision);
      if (typeof decided === 'string') return decided;
      const decisions = JSON.stringify(decided.decisions);
      await sql.run('UPDATE obpe_holds SET state = $2, decisions = $3 WHERE id = $1', id, decided.state, decisions);
      if (!isLive(decided.state)) await endHold(sql, hold, decided.state);
      return decided;
    });
    return outcome ?? 'unknown';
  }

  invalidate(id: string, why?: string): Promise<boolean> {
    return this.#end(id, ['approved'], 'invalidated', { why });
  }

  async postpone(id: string, { from, why, waitMs, tallies }: Delay): Promise<boolean> {
    const postponed = await this.#locked(id, async (sql, { hold }) => {
      if (hold.state !== from) return false;
      await sql.run(
        "UPDATE obpe_holds SET state = 'approved', due_at = deadline, why = $2, retry_at = $3, tallies = $4 WHERE id = $1",
        id,
        why,
        hold.now + Math.ceil(waitMs),
        tallies ?? hold.tallies ?? null,
      );
      return true;
    });
    return postponed ?? false;
  }

  async renew(id: string, leaseMs: number): Promise<void> {
    await this.#locked(id, async (sql, { hold }) => {
      if (hold.state !== 'dispatching') return;
      await sql.run('UPDATE obpe_holds SET due_at = $2 WHERE id = $1 AND due_at < $2', id, hold.now + leaseMs);
    });
  }

  finish(id: string, outcome: { result: string } | 'indeterminate', why?: string): Promise<boolean> {
    return outcome === 'indeterminate'
      ? this.#end(id, ['dispatching'], 'indeterminate', { why })
      : this.#end(id, ['dispatching', 'indeterminate'], 'completed', { ...outcome, why });
  }

  async delivered(id: string): Promise<void> {
    await this.#locked(id, async (sql, { hold, deliveredAt }) => {
      if (deliveredAt !== null || isLive(hold.state)) return;
      await sql.run('UPDATE obpe_holds SET delivered_at = $2 WHERE id = $1', id, hold.now);
    });
  }

  async #end(id: string, from: readonly HoldState[], to: HoldState, outcome: Outcome): Promise<boolean> {
    const ended = await this.#locked(id, async (sql, { hold }) => {
      if (from.includes(hold.state)) await endHold(sql, hold, to, outcome);
      return from.includes(hold.state);
    });
    return ended ?? false;
  }

  async #read(condition: string, ...params: string[]): Promise<StoredHold | undefined> {
    if (this.#database.absent()) return undefined;
    const found = await this.#database.read((sql) => newestHold(sql, condition, ...params));
    // Lock before saying `expired`: a claim made just before the deadline may still be committing.
    return found?.overdue ? this.#locked(found.hold.id, async (_, settled) => settled) : found;
  }

  async #locked<T>(id: string, work: (sql: Sql, stored: StoredHold) => Promise<T>): Promise<T | undefined> {
    if (this.#database.absent()) return undefined;
    return this.#database.transaction([], async (sql) => {
      const stored = await lockHold(sql, id);
      return stored && work(sql, stored);
    });
  }
}

function joinable(stored: StoredHold | undefined): Hold | undefined {
  if (!stored) return undefined;
  const { hold, deliveredAt } = stored;
  return deliveredAt === null || hold.now - deliveredAt <= JOIN_MS ? hold : undefined;
}

/** The test of `joinable`, as two ranges of an index. With one `OR`, an engine may scan every hold. */
async function agentsWithJoinable(sql: Sql): Promise<string[]> {
  const rows = await sql.all(
    z.object({ agent: text }),
    `SELECT agent FROM obpe_holds WHERE delivered_at IS NULL
     UNION SELECT agent FROM obpe_holds WHERE delivered_at >= (SELECT ${sql.syntax.clock} - ${JOIN_MS})`,
  );
  return rows.map(({ agent }) => agent);
}

/** The recorded decision names only the routes that it decided. */
function afterDecision(hold: Hold, digest: string, decision: Decision): Hold | DecisionRefusal {
  const { verdict, routes } = decision;
  if (digest !== hold.digest) return 'stale_digest';
  if (hold.state === 'expired') return 'expired';
  const undecided = hold.routes.filter((route) => !hold.decisions.some((past) => past.routes.includes(route)));
  const decided = undecided.filter((route) => routes.includes(route));
  const isSecond = hold.decisions.some((past) => isBy(past, decision));
  if (hold.state !== 'pending' || decided.length === 0 || isSecond) return 'already_decided';
  const ifApproved = decided.length === undecided.length ? 'approved' : 'pending';
  return {
    ...hold,
    state: verdict === 'approve' ? ifApproved : 'rejected',
    decisions: [...hold.decisions, { ...decision, routes: decided, at: hold.now }],
  };
}

async function insert(sql: Sql, { timeoutMs, summary, ...hold }: NewHold, now: number): Promise<Hold> {
  const deadline = now + Math.ceil(timeoutMs);
  await sql.run(
    `INSERT INTO obpe_holds
       (id, agent, upstream, call_key, digest, routes, snapshot, created_at, deadline, due_at, state, decisions)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $9, 'pending', '[]')`,
    hold.id,
    hold.agent,
    hold.upstream,
    hold.callKey,
    hold.digest,
    JSON.stringify(hold.routes),
    hold.snapshot,
    now,
    deadline,
  );
  if (summary !== undefined) await noteSummary(sql, hold.id, summary);
  return { ...hold, state: 'pending', createdAt: now, deadline, now, decisions: [], result: undefined };
}

/** A store that cannot even be made has never had a hold. */
function unlessUncreatable<T>(none: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof UncreatableError) return none;
    throw error;
  };
}
