import { dominates, type Label } from '../connector/label.ts';
import type { Field, Resource } from '../connector/model.ts';
import { UNRESTRICTED, type Restriction } from './restriction.ts';

export interface Clearances {
  readonly clearance: Label;
  readonly writeClearance: Label;
}

/** Sensitivity needs no rule: a field above a clearance is not returned (INV-X), or not written (INV-X′). */
export function ceilingOf(resource: Resource, { clearance, writeClearance }: Clearances): Restriction {
  const all = [...resource.fields.values()];
  const where = (test: (field: Field) => boolean): Set<string> | undefined =>
    all.every(test) ? undefined : new Set(all.filter(test).map(({ name }) => name));
  const cleared = (field: Field | undefined): boolean => !field || dominates(clearance, field.sensitivity);
  return {
    ...UNRESTRICTED,
    fields: where((field) => cleared(field) && cleared(resource.fields.get(field.follows ?? field.name))),
    writable: where(({ write }) => !write || dominates(writeClearance, write.sensitivity)),
  };
}
