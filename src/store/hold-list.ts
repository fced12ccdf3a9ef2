import type { Param } from './driver.ts';
import { headOf, headRow, OVERDUE_STATE, WHEN_OVERDUE } from './hold-rows.ts';
import { text, type Sql } from './sql.ts';
import { HOLD_STATES, type HoldFilter, type ListedHold } from './store.ts';

const listedRow = headRow.extend({ summary: text.nullable(), warning: text.nullable() });

/** The rows that each order is for, and how it sorts them. Each has an index. */
const ORDERS = {
  newest: ['TRUE', 'seq DESC'],
  deadline: ['due_at IS NOT NULL', 'due_at, seq'],
  end: ['ended_at IS NOT NULL', 'ended_at DESC'],
} as const;

/** One page of holds, without their calls. */
export async function listHolds(sql: Sql, filter: HoldFilter): Promise<ListedHold[]> {
  const { states, agents, ids, only, order = 'newest', after, limit } = filter;
  const now = await sql.now();
  const params: Param[] = [];
  const bind = (...values: Param[]): string => values.map((value) => `$${params.push(value)}`).join(', ');
  const [rows, sort] = ORDERS[order];
  const conditions = [rows, 'snapshot IS NOT NULL'];
  if (states) {
    const stored = HOLD_STATES.filter((one) => states.some((wanted) => [one, WHEN_OVERDUE[one]].includes(wanted)));
    conditions.push(
      `state IN (${bind(...stored)})`,
      `CASE WHEN due_at <= ${bind(now)} THEN ${OVERDUE_STATE} ELSE state END IN (${bind(...states)})`,
    );
  }
  if (agents) conditions.push(`agent IN (${bind(...agents)})`);
  if (ids) conditions.push(`id IN (${bind(...ids)})`);
  if (only === 'due') conditions.push(`coalesce(retry_at, 0) <= ${bind(now)}`);
  if (only === 'wanted') conditions.push('wanted_at IS NOT NULL');
  if (after !== undefined) conditions.push(`seq < (SELECT seq FROM obpe_holds WHERE id = ${bind(after)})`);
  const page = `SELECT ${Object.keys(listedRow.shape).join(', ')} FROM obpe_holds LEFT JOIN obpe_hold_notes USING (id)
    WHERE ${conditions.join(' AND ')} ORDER BY ${sort} LIMIT ${bind(limit)}`;
  return (await sql.all(listedRow, page, ...params)).map((row) => ({
    ...headOf(row, now),
    summary: row.summary ?? undefined,
    warning: row.warning ?? undefined,
  }));
}
