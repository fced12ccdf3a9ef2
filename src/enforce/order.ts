// The backend's order would tell of the hidden records and the masked text that it reads, so the proxy sorts by those itself.
import type { CheckedCall } from '../call/call.ts';
import type { FieldPath, SortKey } from '../call/query.ts';
import type { Value } from '../connector/model.ts';
import { compareValues, hasType, readField, readValue } from '../connector/value.ts';
import { valueAt, type JsonObject } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import type { CheckedQuery } from './query.ts';
import { maskFires } from './shape-record.ts';
import { followWalks, type WalkEnd } from './walks.ts';

/** An order of which the backend is told only a part. */
export interface OwnOrder {
  /** The call with the keys that the backend may sort by. */
  readonly sent: CheckedCall;
  /** What must be fetched of each row. */
  readonly reads: readonly FieldPath[];
  /** Takes all rows of the list, as the backend gave them for `sent`. */
  sort(rows: readonly JsonObject[]): Promise<JsonObject[]>;
}

/** `undefined` if the backend's order reads nothing that is hidden. Throws a denial if the proxy cannot sort in its place. */
export function ownOrderOf(exchange: Exchange, call: CheckedCall, query: CheckedQuery): OwnOrder | undefined {
  const { filter, rows } = call;
  const { language } = exchange.upstream.dialect.api;
  const maskOn = ([first]: FieldPath) => query.scanned.find(({ field }) => field === first);
  const own = filter?.order.keys.filter(({ path }) => query.walks.includes(path) || maskOn(path)) ?? [];
  if (!filter || !language || own.length === 0) return undefined;
  const ranked = own.find(({ empty }) => empty === undefined)?.path[0].name;
  if (ranked !== undefined) {
    const cause = `Parts of \`${ranked}\` can be hidden from you, so a query cannot sort by it. Sort by another field.`;
    throw exchange.denial({ why: `the order reads \`${ranked}\`, which is masked in part`, cause });
  }

  const all = filter.order.keys;
  const order = language.orderBy(all.filter((key) => !own.includes(key)));
  const keys = all.slice(0, all.findLastIndex((key) => own.includes(key)) + 1);
  const reads = keys.map(({ path }) => path).filter(([first]) => first.path.length > 0);
  const walks = reads.filter((path) => path.length > 1);
  return {
    sent: markChecked({ ...call, filter: { ...filter, order } }, rows),
    reads,
    async sort(given) {
      const follow = await followWalks(exchange, call, walks, given);
      const readKey = (row: JsonObject, { path }: SortKey): Value | undefined => {
        const visibility = maskOn(path);
        if (!visibility || !maskFires(row, visibility)) return readShown(follow(row, path));
        return path.length > 1 ? '' : readShown({ record: row, visibility });
      };
      return given
        .map((row, place) => ({ row, place, values: keys.map((key) => readKey(row, key)) }))
        .sort((a, b) => {
          for (const [at, key] of keys.entries()) {
            const [left, right] = [a.values[at], b.values[at]];
            const sign = compareValues(left, right);
            // Only the backend knows how its other keys rank, as with a priority. The first that differs has decided.
            if (!own.includes(key) && (sign !== 0 || left === undefined)) break;
            const flips = key.empty === 'last' && (!left || !right);
            if (sign !== 0) return (key.descending ?? false) === flips ? sign : -sign;
          }
          return a.place - b.place;
        })
        .map(({ row }) => row);
    },
  };
}

/** A value as the agent would read it. What is out of its sight is empty. */
function readShown(end: WalkEnd): Value | undefined {
  if (typeof end === 'string') return '';
  const { record, visibility } = end;
  const field = { ...visibility.field, unset: '' };
  const wire = valueAt(record, field.path);
  if (field.path.length === 0) return undefined;
  if (wire === undefined || !maskFires(record, visibility)) return readField(field, record);
  return hasType(field, wire) ? readValue(field, maskValue(wire, visibility.patterns)) : '';
}
