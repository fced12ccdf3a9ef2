// For an answer that depends on every row of a list: statistics, or an order that the backend must not decide.
import type { JsonObject } from '../shape/json.ts';
import { Fault } from '../wire/fault.ts';
import type { Exchange } from './exchange.ts';
import { scannerAt, type Scan } from './scan.ts';
import { FIRST, stopped } from './scanner.ts';

/** All visible rows, or an error, and never some of them. `purpose` says what they are needed for. */
export async function readWhole(exchange: Exchange, scan: Scan, purpose: string): Promise<JsonObject[]> {
  const { scanRows } = exchange.services.limits;
  const rows: JsonObject[] = [];
  const scanner = scannerAt(exchange, scan, FIRST);
  const stop = await scanner.read(scanRows + 1, (row) => void rows.push(row));
  if (stop === undefined && rows.length <= scanRows) return rows;
  if (stop && stop !== 'budget') throw stopped(exchange, stop);
  const message = `The query matches more than the ${scanRows} rows that can be read ${purpose}. Narrow it.`;
  throw new Fault('bad_request', message, { why: 'the scan budget is spent' });
}

/** The same list, with these rows in the place of the backend's. */
export function scanOver({ call, limit, idOf, identity }: Scan, rows: readonly JsonObject[]): Scan {
  return {
    ...{ call, limit, idOf, identity },
    fetch: async ({ offset }, size) => ({
      records: rows.slice(offset, offset + size).map((raw) => ({ raw })),
      next: offset + size < rows.length ? { offset: offset + size } : undefined,
      total: rows.length,
      resumes: 'offset',
    }),
    keep: ({ raw }) => raw,
    dropsNone: true,
    empty: false,
  };
}
