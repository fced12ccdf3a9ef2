// Statistics are worked out from the shaped rows of a list, so they tell nothing that the list itself would not.
import type { Call } from '../call/call.ts';
import type { Shaped, ShapedRecord } from '../call/protocol.ts';
import type { View } from '../shape/view.ts';
import type { Exchange } from './exchange.ts';
import { markReleased } from './marks.ts';
import { checkWalk } from './query.ts';
import { hiddenField } from './refusals.ts';
import { backendCount, type Scan } from './scan.ts';

/** Throws a denial if the statistics read a field that is stripped or masked. They would be of placeholders, and false. */
export function checkAggregate(exchange: Exchange, { aggregate }: Call, view: View): void {
  for (const path of aggregate?.reads ?? []) {
    const [field] = path;
    const visibility = view.get(field.name);
    if (!visibility || visibility.mask || visibility.patterns.length > 0) {
      const cause = `${hiddenField(field, visibility)}, so statistics cannot use it.`;
      throw exchange.denial({ why: `the statistics read \`${field.name}\`, which is hidden`, cause });
    }
    checkWalk(exchange, path);
  }
  for (const path of aggregate?.measured ?? []) {
    if (checkWalk(exchange, path)) continue;
    const name = `\`${path.map((step) => step.name).join('.')}\``;
    const cause = `${name} may be hidden from you in some records, so statistics can only group by it.`;
    throw exchange.denial({ why: `the statistics are of ${name}, which may be hidden`, cause });
  }
}

/** A plain count needs no rows, so it can be of more than can be read. `undefined` where the rows must be read. */
export async function plainCountOf(exchange: Exchange, { aggregate }: Call, scan: Scan): Promise<Shaped | undefined> {
  const count = aggregate?.tellsOf === 'count' ? await backendCount(exchange, scan) : undefined;
  // The backend also counts the rows that its own access rules hide, so a list that can be read is read.
  const isLong = count !== undefined && count > exchange.services.limits.scanRows;
  const value = isLong && exchange.upstream.dialect.api.codec.summarizeCount?.(count);
  if (!value) return undefined;
  exchange.decision.counts.rows_returned = 1;
  return { records: [], document: markReleased({ value }) };
}

/** The statistics of all of a list's rows. A group can be a single record, so `cap` bounds the groups as it does records. */
export function aggregateOf(exchange: Exchange, call: Call, records: readonly ShapedRecord[], cap: number): Shaped {
  const value = exchange.upstream.dialect.api.codec.summarize?.(records, call, call.filter?.grouping) ?? {};
  const groups = Array.isArray(value) ? value.length : 1;
  if (Array.isArray(value) && groups > cap) {
    const cause = `A reply may have at most ${cap} groups. Narrow the query, or group by fewer columns.`;
    throw exchange.denial({ why: 'the statistics have more groups than the cap', cause });
  }
  exchange.decision.counts.rows_returned = groups;
  return { records: [], document: markReleased({ value }) };
}
