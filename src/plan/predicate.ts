import type { Value } from '../connector/model.ts';

/** A record as policy reads it. `after.<name>` is a field as a write would leave it. A missing key is unknown. */
export type Row = ReadonlyMap<string, Value>;

export const AFTER = 'after.';

export type Scalar = string | number | boolean;

/** A comparison of one field with constants, or one that only Cedar can decide. */
export type Leaf =
  | { readonly kind: 'in'; readonly field: string; readonly values: ReadonlySet<Scalar> }
  /** A set field has one of these members. */
  | { readonly kind: 'intersects'; readonly field: string; readonly values: ReadonlySet<Scalar> }
  | { readonly kind: 'empty'; readonly field: string }
  /** Numbers and datetimes are whole, so this and its negation give every ordering. */
  | { readonly kind: 'atMost'; readonly field: string; readonly bound: number }
  /** The parts in order, with anything between two of them. */
  | { readonly kind: 'like'; readonly field: string; readonly parts: readonly string[] }
  | { readonly kind: 'opaque'; readonly fields: readonly string[]; readonly test: (row: Row) => boolean | undefined };

/** What is left of a rule once everything but the record is known. */
export type Predicate =
  | boolean
  | Leaf
  | { readonly kind: 'not'; readonly of: Predicate }
  | { readonly kind: 'and'; readonly of: readonly Predicate[] }
  | { readonly kind: 'or'; readonly of: readonly Predicate[] };

/** Stands for a condition on a part of the context that is not known yet. */
export const UNKNOWN: Leaf = { kind: 'opaque', fields: [], test: () => undefined };

/** A rule could not be evaluated. The message names no value. */
export class EvaluationError extends Error {}

/** The connectives fold constants only. A leaf stays even if no row can satisfy it, so that its rule still applies. */
export function and(parts: readonly Predicate[]): Predicate {
  return join('and', parts);
}

export function or(parts: readonly Predicate[]): Predicate {
  return join('or', parts);
}

export function not(of: Predicate): Predicate {
  if (typeof of === 'boolean') return !of;
  return of.kind === 'not' ? of.of : { kind: 'not', of };
}

function join(kind: 'and' | 'or', parts: readonly Predicate[]): Predicate {
  const neutral = kind === 'and';
  if (parts.includes(!neutral)) return !neutral;
  const of: Predicate[] = [];
  for (const part of parts) {
    if (typeof part === 'boolean') continue;
    if (part.kind !== kind) of.push(part);
    else for (const inner of part.of) of.push(inner);
  }
  return of.length > 1 ? { kind, of } : (of[0] ?? neutral);
}

/** Whether the rest of the context, once it is known, could fold a predicate to this constant. */
export function mayFoldTo(constant: boolean, predicate: Predicate): boolean {
  if (typeof predicate === 'boolean') return predicate === constant;
  switch (predicate.kind) {
    case 'not':
      return mayFoldTo(!constant, predicate.of);
    case 'and':
    case 'or': {
      const folds = (part: Predicate): boolean => mayFoldTo(constant, part);
      return constant === (predicate.kind === 'or') ? predicate.of.some(folds) : predicate.of.every(folds);
    }
    default:
      return predicate === UNKNOWN;
  }
}

/** Kleene's three values: `undefined` when the answer hangs on a field that the row lacks. */
export function decide(predicate: Predicate, row: Row): boolean | undefined {
  if (typeof predicate === 'boolean') return predicate;
  switch (predicate.kind) {
    case 'not': {
      const inner = decide(predicate.of, row);
      return inner === undefined ? undefined : !inner;
    }
    case 'and':
    case 'or': {
      const settling = predicate.kind === 'or';
      let result: boolean | undefined = !settling;
      for (const part of predicate.of) {
        const value = decide(part, row);
        if (value === settling) return settling;
        if (value === undefined) result = undefined;
      }
      return result;
    }
    case 'opaque':
      return predicate.fields.every((field) => row.has(field)) ? predicate.test(row) : undefined;
    default: {
      const value = row.get(predicate.field);
      return value === undefined ? undefined : compare(predicate, value);
    }
  }
}

function compare(leaf: Exclude<Leaf, { kind: 'opaque' }>, value: Value): boolean {
  switch (leaf.kind) {
    case 'in':
      return typeof value !== 'object' && leaf.values.has(value);
    case 'intersects':
      return typeof value === 'object' && value.some((member) => leaf.values.has(member));
    case 'empty':
      return typeof value === 'object' && value.length === 0;
    case 'atMost':
      return Number(value) <= leaf.bound;
    case 'like':
      return isLike(String(value), leaf.parts);
  }
}

/** Cedar's `like`. Taking each part at its first place is enough, so there is no backtracking. */
export function isLike(text: string, parts: readonly string[]): boolean {
  const [first = '', ...rest] = parts;
  const last = rest.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let from = first.length;
  for (const part of rest) {
    const found = text.indexOf(part, from);
    if (found < 0) return false;
    from = found + part.length;
  }
  return text.length - last.length >= from && text.endsWith(last);
}

export function leavesOf(predicate: Predicate): Leaf[] {
  if (typeof predicate === 'boolean') return [];
  if (predicate.kind === 'not') return leavesOf(predicate.of);
  return predicate.kind === 'and' || predicate.kind === 'or' ? predicate.of.flatMap(leavesOf) : [predicate];
}

/** The keys of a row that a predicate reads. */
export function keysOf(predicate: Predicate): Set<string> {
  return new Set(leavesOf(predicate).flatMap((leaf) => (leaf.kind === 'opaque' ? leaf.fields : [leaf.field])));
}

/** The same truth on every row, in fewer leaves: alternatives on one field are merged, and repeats and dead leaves go. */
export function simplify(predicate: Predicate): Predicate {
  if (typeof predicate === 'boolean') return predicate;
  switch (predicate.kind) {
    case 'not':
      return not(simplify(predicate.of));
    case 'and':
      return and(distinct(predicate.of.map(simplify)));
    case 'or': {
      const flat = or(predicate.of.map(simplify));
      return typeof flat === 'object' && flat.kind === 'or' ? or(distinct(merged(flat.of))) : flat;
    }
    case 'in':
    case 'intersects':
      return predicate.values.size > 0 && predicate;
    default:
      return predicate;
  }
}

function merged(alternatives: readonly Predicate[]): Predicate[] {
  const byField = new Map<string, Set<Scalar>>();
  return alternatives.flatMap((part): Predicate[] => {
    if (typeof part === 'boolean' || (part.kind !== 'in' && part.kind !== 'intersects')) return [part];
    const known = byField.get(part.field);
    const values = known ?? new Set<Scalar>();
    for (const value of part.values) values.add(value);
    byField.set(part.field, values);
    return known ? [] : [{ ...part, values }];
  });
}

function distinct(parts: readonly Predicate[]): Predicate[] {
  const isOpaque = (part: Predicate): boolean => leavesOf(part).some((leaf) => leaf.kind === 'opaque');
  return [...new Map(parts.map((part) => [isOpaque(part) ? part : describe(part), part])).values()];
}

/** A predicate in words close to Cedar's. It holds policy's constants, so it is for owners and never for agents. */
export function describe(predicate: Predicate): string {
  if (typeof predicate === 'boolean') return String(predicate);
  switch (predicate.kind) {
    case 'not':
      return `!(${describe(predicate.of)})`;
    case 'and':
    case 'or':
      return `(${predicate.of.map(describe).join(predicate.kind === 'and' ? ' && ' : ' || ')})`;
    case 'in':
      return `${predicate.field} in ${JSON.stringify([...predicate.values])}`;
    case 'intersects':
      return `${predicate.field}.containsAny(${JSON.stringify([...predicate.values])})`;
    case 'empty':
      return `${predicate.field}.isEmpty()`;
    case 'atMost':
      return `${predicate.field} <= ${predicate.bound}`;
    case 'like':
      return `${predicate.field} like ${predicate.parts.map((part) => JSON.stringify(part)).join('*')}`;
    case 'opaque':
      return `cedar(${predicate.fields.join(', ')})`;
  }
}
