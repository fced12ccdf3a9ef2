import type { Label } from '../connector/label.ts';
import type { Tier } from '../plan/rule.ts';

/** A figure over past events, which its own tier reads as `context.history.<name>`. */
export interface Counter {
  readonly name: string;
  readonly tier: Tier;
  readonly kind: 'count' | 'sum' | 'distinct' | 'age';
  /** Which calls are events. A list that is left out admits all. */
  readonly actions: readonly string[] | undefined;
  readonly upstreams: readonly string[] | undefined;
  readonly resources: readonly string[] | undefined;
  /** If set, the event is not the call but the release of a field that is at least this sensitive. */
  readonly released: Label | undefined;
  /** What is summed or told apart: `input.<name>` or `resource.<field>`. The first that the call has counts. */
  readonly of: readonly string[];
  /** What keeps tallies apart: `agent`, `on_behalf_of` or `resource.<field>`. */
  readonly per: readonly string[];
  readonly windowMs: number;
}

/** The fields of the record that a counter needs. */
export function recordFieldsOf(names: readonly string[]): string[] {
  return names.flatMap((name) => (name.startsWith('resource.') ? [name.slice('resource.'.length)] : []));
}
