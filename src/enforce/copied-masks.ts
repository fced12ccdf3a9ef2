// A field can hold a copy of another record or of a part of one, as an issue holds its sprints and its versions.
import type { Field, Resource } from '../connector/model.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { FieldVisibility } from '../shape/view.ts';
import type { Slice } from '../policy/slice.ts';
import type { Exchange } from './exchange.ts';
import { ownersMasks, possibleMasks } from './possible-masks.ts';
import { referredAreRestricted } from './referred.ts';
import { distinct } from './row.ts';

/** A slice stands for one principal under one bundle. */
const known = new WeakMap<Slice, Map<Field, readonly Pattern[]>>();

/** Every pattern that can be masked in the original of a field's value. The original is not fetched to tell which are. */
export function copiedMasks(exchange: Exchange, field: Field): readonly Pattern[] {
  const original = exchange.upstream.connector.resources.get(field.refersTo?.resource ?? '');
  if (!original || field.embeds.length > 0) return [];
  const slice = exchange.slice('get', original);
  const byField = known.get(slice) ?? new Map<Field, readonly Pattern[]>();
  const patterns =
    byField.get(field) ??
    distinct(possibleMasks(exchange, original, copiedNames(field, original)), ownersMasks(exchange, original));
  known.set(slice, byField.set(field, patterns));
  return patterns;
}

/** The fields with the masks of their originals. Records that are decided one by one have theirs already. */
export function withCopiedMasks(exchange: Exchange, shown: readonly FieldVisibility[]): FieldVisibility[] {
  return shown.map((one) => {
    const copied = one.field.refersTo ? copiedMasks(exchange, one.field) : [];
    if (copied.length === 0 || referredAreRestricted(exchange, one.field)) return one;
    return { ...one, patterns: distinct(one.patterns, copied) };
  });
}

/** The fields of the original that the copy shows, or `undefined` for all. */
function copiedNames({ refersTo, shape, type }: Field, original: Resource): string[] | undefined {
  if (refersTo?.field !== undefined) return [refersTo.field];
  // Data Center gives a whole sprint as one text, whichever keys are declared.
  if (type === 'json' || shape.kind !== 'object') return undefined;
  const isShown = ({ path }: Field): boolean => shape.members.some(([key]) => key === path[0]);
  return [...original.fields.values()].filter(isShown).map(({ name }) => name);
}
