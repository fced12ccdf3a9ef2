import { z } from 'zod';
import type { Param } from './driver.ts';
import { SWEEP_ROWS, text, type Sql } from './sql.ts';
import { HOLD_STATES, type Claim, type Ended, type Hold, type HoldHead, type HoldState } from './store.ts';

/** A hold, with what only the store knows of it. */
export interface StoredHold {
  readonly hold: Hold;
  /** Its time has run out, and no sweep has recorded that yet. */
  readonly overdue: boolean;
  readonly deliveredAt: number | null;
}

/** How long after its outcome was first delivered the same call still joins a hold. */
export const JOIN_MS = 10 * 60_000;

/** What a hold ends with. */
export type Outcome = Partial<Pick<Hold, 'result' | 'why'>>;

/** What each live state becomes when its time runs out. */
export const WHEN_OVERDUE: Partial<Record<HoldState, HoldState>> = {
  pending: 'expired',
  approved: 'expired',
  dispatching: 'indeterminate',
};

export const OVERDUE_STATE = `CASE state ${Object.entries(WHEN_OVERDUE)
  .map(([live, ended]) => `WHEN '${live}' THEN '${ended}'`)
  .join(' ')} END`;

const json = text.transform((source): unknown => JSON.parse(source));
const state = z.enum(HOLD_STATES);
const routes = z.array(z.string());
const decision = z.object({
  approver: z.string(),
  subject: z.string().optional(),
  verdict: z.enum(['approve', 'reject']),
  routes,
  comment: z.string(),
  tellAgent: z.boolean().optional(),
  at: z.number(),
});
const endedRow = z.object({ id: text, state });
export const headRow = endedRow.extend({
  agent: text,
  upstream: text,
  call_key: text,
  digest: text,
  routes: json.pipe(routes),
  created_at: z.number(),
  deadline: z.number(),
  due_at: z.number().nullable(),
  delivered_at: z.number().nullable(),
  decisions: json.pipe(z.array(decision)),
  why: text.nullable(),
});
const holdRow = headRow.extend({ snapshot: text.nullable(), result: text.nullable(), tallies: text.nullable() });

/** Whether a hold in this state can still change. */
export function isLive(state: HoldState): boolean {
  return state in WHEN_OVERDUE;
}

/** The newest hold that meets a condition. */
export async function newestHold(sql: Sql, condition: string, ...params: Param[]): Promise<StoredHold | undefined> {
  const row = await sql.first(
    holdRow,
    `SELECT * FROM obpe_holds WHERE ${condition} ORDER BY seq DESC LIMIT 1`,
    ...params,
  );
  return row && asOf(row, await sql.now());
}

/** A hold that nobody else can change until the transaction ends. The clock is read after the lock is won. */
export async function lockHold(sql: Sql, id: string): Promise<StoredHold | undefined> {
  const row = await sql.first(holdRow, `SELECT * FROM obpe_holds WHERE id = $1 ${sql.syntax.forUpdate}`, id);
  return row && asOf(row, await sql.now());
}

/** Records the end of a locked hold. */
export function endHold(sql: Sql, hold: Hold, state: HoldState, { result, why }: Outcome = {}): Promise<void> {
  return sql.run(
    'UPDATE obpe_holds SET state = $2, due_at = NULL, ended_at = $3, result = $4, why = $5 WHERE id = $1',
    hold.id,
    state,
    hold.now,
    result ?? null,
    why ?? null,
  );
}

/** `approved → dispatching`. False if the hold is not approved, or is past its deadline. */
export async function claimHold(sql: Sql, claim: Claim): Promise<boolean> {
  const hold = (await lockHold(sql, claim.hold))?.hold;
  if (hold?.state !== 'approved') return false;
  const leaseEnd = hold.now + Math.ceil(claim.leaseMs);
  await sql.run(
    "UPDATE obpe_holds SET state = 'dispatching', due_at = $2, why = NULL WHERE id = $1",
    hold.id,
    leaseEnd,
  );
  // The agent knew those outcomes when it made this call, and so has moved on: after A and B, A again is a new call.
  await sql.run(
    'UPDATE obpe_holds SET delivered_at = $1 WHERE delivered_at > $1 AND delivered_at < $2 AND agent = $3 AND upstream = $4',
    hold.now - JOIN_MS - 1,
    hold.createdAt,
    hold.agent,
    hold.upstream,
  );
  return true;
}

/** Records the end of one batch of overdue holds. */
export async function endOverdueHolds(sql: Sql): Promise<Ended[]> {
  // PostgreSQL repeats the outer test on a row that was claimed or finished while this statement waited for it.
  return sql.all(
    endedRow,
    `UPDATE obpe_holds SET state = ${OVERDUE_STATE}, ended_at = due_at, due_at = NULL
     WHERE due_at <= $1 AND seq IN (SELECT seq FROM obpe_holds WHERE due_at <= $1 ORDER BY due_at LIMIT ${SWEEP_ROWS})
     RETURNING id, state`,
    await sql.now(),
  );
}

/** Snapshots and results can be as large as a body, so fewer go in one batch. */
const PURGED_AT_ONCE = 20;

/** Deletes the snapshots and results of one batch of holds that ended long ago. True if there may be more. */
export async function purgeHolds(sql: Sql, retentionMs: number): Promise<boolean> {
  const purged = await sql.all(
    endedRow,
    `UPDATE obpe_holds SET snapshot = NULL, result = NULL
     WHERE seq IN (SELECT seq FROM obpe_holds WHERE snapshot IS NOT NULL AND ended_at <= $1 LIMIT ${PURGED_AT_ONCE})
     RETURNING id, state`,
    Math.max(0, (await sql.now()) - Math.ceil(retentionMs)),
  );
  for (const { id } of purged) await sql.run('DELETE FROM obpe_hold_notes WHERE id = $1', id);
  return purged.length === PURGED_AT_ONCE;
}

/** Deletes one batch of the rows of purged holds that ended long ago. True if there may be more. */
export async function deleteHolds(sql: Sql, afterMs: number): Promise<boolean> {
  const deleted = await sql.all(
    z.unknown(),
    `DELETE FROM obpe_holds
     WHERE seq IN (SELECT seq FROM obpe_holds WHERE snapshot IS NULL AND ended_at <= $1 LIMIT ${SWEEP_ROWS})
     RETURNING id`,
    Math.max(0, (await sql.now()) - Math.ceil(afterMs)),
  );
  return deleted.length === SWEEP_ROWS;
}

export function headOf(row: z.infer<typeof headRow>, now: number): HoldHead {
  const ended = row.due_at !== null && row.due_at <= now ? WHEN_OVERDUE[row.state] : undefined;
  return {
    id: row.id,
    agent: row.agent,
    upstream: row.upstream,
    callKey: row.call_key,
    digest: row.digest,
    routes: row.routes,
    state: ended ?? row.state,
    createdAt: row.created_at,
    deadline: row.deadline,
    now,
    decisions: row.decisions,
    why: row.why ?? undefined,
  };
}

function asOf(row: z.infer<typeof holdRow>, now: number): StoredHold {
  const head = headOf(row, now);
  const { snapshot, result, tallies } = row;
  return {
    overdue: head.state !== row.state,
    deliveredAt: row.delivered_at,
    hold: {
      ...head,
      snapshot: snapshot ?? undefined,
      result: result ?? undefined,
      tallies: tallies ?? undefined,
      delivered: row.delivered_at !== null || undefined,
    },
  };
}
