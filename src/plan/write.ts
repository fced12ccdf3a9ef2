import { isAttribute, type Field, type Value } from '../connector/model.ts';
import { readValue } from '../connector/value.ts';
import { ExactNumber, type Json, type JsonObject } from '../shape/json.ts';
import type { Restriction } from './restriction.ts';

/** One thing that a write does to one field. */
export interface Change {
  readonly field: Field;
  /** `add` and `remove` act on the members of a set; `add` also appends to a journal. */
  readonly operation: 'set' | 'add' | 'remove';
  /** As it goes upstream. */
  readonly wire: Json;
  /** What policy reads as the value, where that is not all of `wire`: a comment's text, or a link's type. */
  readonly value?: Json | undefined;
  /** For an entry such as a comment: how the backend will store it, where that differs from `wire`. */
  readonly entry?: JsonObject | undefined;
  /** Free text that it publishes as an entry of `field` would, like a worklog's comment. It is judged as one too. */
  readonly remark?: { readonly field: Field; readonly text: string } | undefined;
  readonly sideEffects?: readonly SideEffect[] | undefined;
  /** The text by which it names a stored entry, where that is no id. */
  readonly finds?: string | undefined;
  /** The id of the record that it changes, if that is not the call's own. A link is a change at each of its ends. */
  readonly on?: string | undefined;
  /** The key of the argument that asks for it, if it has one to itself. */
  readonly key?: string | undefined;
  /** The backend refuses the call without it. */
  readonly required?: boolean | undefined;
  /** The backend may take the value for another, so policy cannot tell what will be stored. */
  readonly inexact?: boolean | undefined;
  /** The value names another record, by its id or by its title. */
  readonly refers?: { readonly by: 'id' | 'title'; readonly text: string } | undefined;
}

/** Another field that the backend changes with a change, as a worklog lowers the time left. A guard on it acts too. */
export interface SideEffect {
  readonly field: Field;
  /** The arguments with which the backend leaves that field alone, if there are any. */
  readonly avoidedBy?: JsonObject | undefined;
}

export interface Clamped {
  readonly field: string;
  readonly from: number;
  readonly to: number;
}

export interface ShapedWrite {
  readonly changes: readonly Change[];
  readonly dropped: readonly Field[];
  readonly clamped: readonly Clamped[];
}

/** Removes what may not be written and bounds the rest, or says why that cannot be done. It never adds anything. */
export function shapeWrite(changes: readonly Change[], restriction: Restriction): ShapedWrite | { denied: string } {
  const kept: Change[] = [];
  const dropped = new Set<Field>();
  const clamped: Clamped[] = [];
  for (const given of changes) {
    const { field, wire, sideEffects = [] } = given;
    if (restriction.guarded.has(field.name) || restriction.writable?.has(field.name) === false) {
      if (!field.write?.droppable || given.required)
        return { denied: `\`${field.name}\` may not be written and cannot be left out` };
      dropped.add(field);
      continue;
    }
    const guarded = sideEffects.filter((one) => restriction.guarded.has(one.field.name));
    for (const { field: other, avoidedBy } of guarded) {
      if (!avoidedBy)
        return { denied: `this change to \`${field.name}\` changes \`${other.name}\`, which may not be written` };
      dropped.add(other);
    }
    const change =
      guarded.length > 0 ? { ...given, sideEffects: sideEffects.filter((one) => !guarded.includes(one)) } : given;
    const bounds = restriction.clamps.get(field.name);
    const cleared = wire === null || wire === '';
    const from = Number(cleared ? field.unset : wire instanceof ExactNumber ? wire.text : wire);
    const to = bounds ? Math.max(bounds.min, Math.min(bounds.max, from)) : from;
    if (!bounds || to === from) {
      kept.push(change);
      continue;
    }
    if (cleared || Number.isNaN(to)) return { denied: `the value of \`${field.name}\` cannot be clamped` };
    kept.push({ ...change, wire: typeof wire === 'string' ? String(to) : to });
    clamped.push({ field: field.name, from, to });
  }
  if (kept.length === 0 && changes.length > 0) return { denied: 'nothing is left to write' };
  return { changes: kept, dropped: [...dropped], clamped };
}

/** The value that a change carries. One member of a set counts as a set of one. */
export function readChangeValue({ field, operation, wire, value = wire }: Change): Value | undefined {
  return readValue(field, field.type === 'set' && operation !== 'set' ? [value] : value);
}

/** A field as the changes would leave it. `undefined` if a value that it needs is unknown. */
export function valueAfter(field: Field, stored: Value | undefined, changes: readonly Change[]): Value | undefined {
  let value = stored;
  for (const change of changes) {
    // A field that lies inside a changed one, or repeats it, gets a value that only the backend knows.
    if (change.field.name === field.holder || change.field.name === field.follows) return undefined;
    if (change.sideEffects?.some((one) => one.field === field)) return undefined;
    if (change.field !== field || !isAttribute(field)) continue;
    const given = readChangeValue(change);
    if (change.operation === 'set' || field.type !== 'set') value = given;
    else if (typeof value !== 'object' || typeof given !== 'object') value = undefined;
    else if (change.operation === 'add') value = [...new Set([...value, ...given])];
    else value = value.filter((member) => !given.includes(member));
  }
  return value;
}

/** The changes as `context.input` holds them: what is set or added, by field. */
export function inputOf(changes: readonly Change[]): Map<string, Value> {
  const input = new Map<string, Value>();
  for (const change of changes.flatMap(withRemark)) {
    const nothing = change.field.type === 'set' ? [] : '';
    const value = change.operation === 'remove' ? nothing : readChangeValue(change);
    const earlier = input.get(change.field.name);
    if (value === undefined) continue;
    if (typeof earlier === 'object' && typeof value === 'object') input.set(change.field.name, [...earlier, ...value]);
    else input.set(change.field.name, earlier === undefined ? value : `${String(earlier)}\n${String(value)}`);
  }
  return input;
}

/** A change, and the entry that its remark counts as. */
export function withRemark(change: Change): Change[] {
  return change.remark
    ? [change, { field: change.remark.field, operation: 'add', wire: change.remark.text }]
    : [change];
}
