import type { Problem } from '../../connector/problem.ts';
import type { CompiledRule } from '../../policy/compile.ts';
import type { Clause, Grant } from '../analysis/grant.ts';

export type WarningCode =
  | 'load'
  | 'never-matches'
  | 'cannot-evaluate'
  | 'cannot-work'
  | 'shown-errors'
  | 'restricts-nothing'
  | 'grants-by-accident'
  | 'empty-meet'
  | 'list-hides-more'
  | 'unprotected-field'
  | 'unmasked-text'
  | 'not-pushed-down'
  | 'no-approver'
  | 'plain-like'
  | 'odd-text';

/** Something that loads, and may not mean what its author thinks. */
export interface Warning extends Problem {
  readonly code: WarningCode;
  /** A permit that names an action can never be used. `check` fails on that, although the bundle loads. */
  readonly fatal?: boolean;
}

/** A rule, and each grant in which it has a part. */
export interface Usage {
  readonly rule: CompiledRule;
  readonly uses: readonly { readonly grant: Grant; readonly clause: Clause }[];
}

export function warn(code: WarningCode, { position }: CompiledRule, message: string, help: string): Warning {
  return { ...position, code, message, help };
}
