import type { Field, FIELD_GROUPS, SAMPLES, WRITE_GROUPS } from './issue.ts';

export type Action = 'list' | 'get' | 'create' | 'update' | 'delete' | 'comment' | 'transition' | 'filter_record';

/** Boolean structure over comparisons, each of which is Cedar text. */
export type Condition =
  | string
  | { readonly not: Condition }
  | { readonly and: readonly Condition[] }
  | { readonly or: readonly Condition[] }
  | { readonly if: Condition; readonly then: Condition; readonly else: Condition };

export type Transform =
  | 'allow'
  | 'deny'
  | 'defer'
  | `allow_with_${'scope_query' | 'filter_records' | 'field_strip' | 'field_mask' | 'pattern_mask' | 'write_guard' | 'clamp'}`;

/** One Cedar policy on `Issue`. */
export interface Rule {
  readonly id: string;
  readonly forbid?: boolean;
  /** Left out, the rule is for every action. */
  readonly actions?: readonly Action[];
  /** Left out, the rule is for every agent. */
  readonly agent?: string;
  readonly when?: Condition;
  readonly unless?: Condition;
  readonly transform?: Transform;
  readonly restrictOnly?: boolean;
  readonly fieldGroups?: readonly (keyof typeof FIELD_GROUPS)[];
  readonly cap?: number;
  readonly masks?: readonly (Field | `${Field}=full`)[];
  readonly patterns?: { readonly fields: readonly Field[]; readonly categories: readonly (keyof typeof SAMPLES)[] };
  readonly writeGroups?: readonly (keyof typeof WRITE_GROUPS)[];
  readonly guards?: readonly Field[];
  /** The most story points that may be written. */
  readonly clamp?: number;
  readonly approver?: string;
  readonly timeout?: number;
}

export interface Bundle {
  readonly owner: readonly Rule[];
  readonly agent: readonly Rule[];
}

export const denies = (rule: Rule) => rule.forbid === true || rule.transform === 'deny';
export const grants = (rule: Rule) => !denies(rule) && !rule.restrictOnly;
export const defers = (rule: Rule) => rule.approver !== undefined;
export const isFor = (action: Action) => (rule: Rule) => rule.actions?.includes(action) ?? true;

/** `when` and `unless` as one condition. */
export const conditionOf = ({ when = 'true', unless = 'false' }: Rule): Condition => ({ and: [when, { not: unless }] });

export function comparisonsOf(condition: Condition): string[] {
  return typeof condition === 'string' ? [condition] : Object.values(condition).flat().flatMap(comparisonsOf);
}

export const mentionsRecord = (comparison: string) => /\bresource\.|\bcontext\.after\./.test(comparison);

export const mentionsField = (comparison: string, field: Field) =>
  new RegExp(`\\b(resource|after|input)(\\.| has )${field}\\b`).test(comparison);
