// What must still be true of the stored records when an approved write is sent.
import type { Row } from '../plan/predicate.ts';
import type { Change } from '../plan/write.ts';
import { valueAt, type Json } from '../shape/json.ts';
import { canonicalJson } from '../wire/canonical-json.ts';
import { digest } from './digest.ts';
import { referenceIn } from './review-names.ts';
import { idsOf } from './turn.ts';
import { bareActions } from './write-review.ts';
import type { Planned } from './write-whole.ts';

/** The stored values that policy read. An approval is for these records alone, so their ids are among them. */
export function factsOfAll(planned: readonly Planned[]): Row {
  const [only] = planned;
  if (only?.member.kind === 'own' && planned.length === 1) return only.write.reading.row;
  const ids = planned.map(({ write, record }) => record && idsOf(write.call, record.raw));
  return new Map([
    ['the list of records', JSON.stringify(ids)],
    ...planned.flatMap(({ write }, at) =>
      [...write.reading.row].map(([name, value]) => [`${at + 1}.${name}`, value] as const),
    ),
  ]);
}

/** A digest of each stored value that a change replaces, whole, by the change's place in the review. */
export function replacedBy(planned: readonly Planned[]): Record<string, string> {
  const digests = planned.flatMap((one) => [
    ...one.shaped.changes.map((change) => {
      const stored = replacedValue(change, one);
      return stored === undefined ? undefined : digest(stored);
    }),
    ...bareActions(one, planned).map(() => undefined),
  ]);
  return Object.fromEntries(digests.flatMap((one, at) => (one === undefined ? [] : [[at, one]])));
}

function replacedValue({ field, operation }: Change, { record, storedEntry }: Planned): string[] | undefined {
  if (field.entries) return storedEntry && [canonicalJson(storedEntry)];
  const stored = operation === 'set' && record && field.path.length > 0 ? valueAt(record.raw, field.path) : undefined;
  if (stored === undefined) return undefined;
  // A reference holds parts of the other record, which are not what the write replaces.
  const whole = (one: Json): string => canonicalJson(field.embeds.length > 0 ? (referenceIn(field, one) ?? one) : one);
  return field.type === 'set' && Array.isArray(stored) ? stored.map(whole).sort() : [whole(stored)];
}
