import type { Resource } from '../connector/model.ts';
import type { Pattern } from '../shape/patterns.ts';
import { viewOf } from '../shape/view.ts';
import type { Exchange } from './exchange.ts';
import { staticPermissions } from './permissions.ts';

/** One principal's rules for one upstream, with or without a call. */
export type Rules = Pick<Exchange, 'upstream' | 'slice'>;

/** Every pattern that some rule for `get` masks in these fields of a resource, or in any, even one that is stripped. */
export function possibleMasks(rules: Rules, resource: Resource, names?: readonly string[]): Pattern[] {
  const strictest = staticPermissions(rules.slice('get', resource))?.strictest;
  const view = strictest && viewOf(rules.upstream.connector, resource, { ...strictest, fields: undefined });
  return [...(view ?? [])].flatMap(([name, { patterns }]) => (names?.includes(name) === false ? [] : patterns));
}
