// What must still be true of the stored records when an approved write is sent.
import { readField } from '../connector/value.ts';
import type { Row } from '../plan/predicate.ts';
import type { Change } from '../plan/write.ts';
import { valueAt, type Json } from '../shape/json.ts';
import { canonicalJson } from '../wire/canonical-json.ts';
import { digest } from './digest.ts';
import { referenceIn, versionField } from './review-names.ts';
import { idsOf } from './turn.ts';
import { bareActions } from './write-review.ts';
import type { Planned } from './write-whole.ts';

/** The stored values that policy read. An approval is for these records alone, so their ids are among them. */
export function factsOfAll(planned: readonly Planned[]): Row {
  const [only] = planned;
  if (only?.member.kind === 'own' && planned.length === 1) return factsOf(only);
  const ids = planned.map(({ write, record }) => record && idsOf(write.call, record.raw));
  return new Map([
    ['the list of records', JSON.stringify(ids)],
    ...planned.flatMap((one, at) => [...factsOf(one)].map(([name, value]) => [`${at + 1}.${name}`, value] as const)),
  ]);
}

/** To delete a record replaces all of it, so any change to it counts. */
function factsOf({ write, record, shaped }: Planned): Row {
  const deletes = shaped.changes.length === 0 && write.slices.some(({ action }) => action === 'delete');
  const field = deletes ? versionField(write.call.operation.resource) : undefined;
  const version = field && record && readField(field, record.raw);
  return field && version !== undefined ? new Map([...write.reading.row, [field.name, version]]) : write.reading.row;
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

function replacedValue({ field, operation }: Change, { record, overwritten }: Planned): string[] | undefined {
  const gone = operation === 'add' ? undefined : overwritten?.get(field);
  if (gone !== undefined) return [canonicalJson(gone)];
  if (field.entries) return undefined;
  const stored = operation === 'set' && record && field.path.length > 0 ? valueAt(record.raw, field.path) : undefined;
  if (stored === undefined) return undefined;
  // A reference holds parts of the other record, which are not what the write replaces.
  const whole = (one: Json): string => canonicalJson(field.embeds.length > 0 ? (referenceIn(field, one) ?? one) : one);
  return field.type === 'set' && Array.isArray(stored) ? stored.map(whole).sort() : [whole(stored)];
}
