import type { Clearances } from '../plan/ceiling.ts';
import type { Scalar } from '../plan/predicate.ts';

export type Attribute = Scalar | readonly string[] | readonly number[];

export type AttributeType = 'string' | 'long' | 'boolean' | 'set' | 'set of longs';

export interface Principal extends Clearances {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly subjects: readonly string[];
  readonly onBehalfOf: string | undefined;
  /** It is denied on an upstream for which it has no agent policy. */
  readonly policyRequired: boolean;
}
