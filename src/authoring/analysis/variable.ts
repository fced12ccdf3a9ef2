import { keysOf, type Leaf } from '../../plan/predicate.ts';
import type { Term } from '../../policy/term.ts';

/**
 * An analysis knows neither the record nor the context, so its predicates have a variable for each part of both:
 * `project`, `after.project`, `context.hour`, `context.input has labels`. One whose meaning can differ between two
 * bundles, as a counter's does, has that meaning after a `#`.
 */
export function versioned(name: string, meaning: string): string {
  return `${name}#${meaning}`;
}

export function nameOf(variable: string): string {
  return variable.replace(/#.*/s, '');
}

/** A variable that is true or false. */
export function flag(variable: string): Leaf {
  return { kind: 'in', field: variable, values: new Set([true]) };
}

/** A comparison that only Cedar can decide. Two with the same key are true of the same calls. */
export interface Atom extends Extract<Leaf, { kind: 'opaque' }> {
  readonly key: string;
  readonly term: Term;
}

export function isAtom(leaf: Leaf): leaf is Atom {
  return 'term' in leaf;
}

/** Whether a comparison is unknown until the record is. */
export function readsRecord(leaf: Leaf): boolean {
  return [...keysOf(leaf)].some((variable) => !variable.startsWith('context.'));
}
