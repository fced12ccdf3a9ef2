import type { Resource } from '../connector/model.ts';
import type { Pattern } from '../shape/patterns.ts';
import { viewOf } from '../shape/view.ts';
import type { Exchange } from './exchange.ts';
import { staticPermissions } from './permissions.ts';

const MAX_OWNERS = 3;

/** One principal's rules for one upstream, with or without a call. */
export type Rules = Pick<Exchange, 'upstream' | 'slice'>;

/** Every pattern that some rule for `get` masks in these fields of a resource, or in any, even one that is stripped. */
export function possibleMasks(rules: Rules, resource: Resource, names?: readonly string[]): Pattern[] {
  const strictest = staticPermissions(rules.slice('get', resource))?.strictest;
  const view = strictest && viewOf(rules.upstream.connector, resource, { ...strictest, fields: undefined });
  return [...(view ?? [])].flatMap(([name, { patterns }]) => (names?.includes(name) === false ? [] : patterns));
}

/** Every pattern that a record can take from those that it belongs to. */
export function ownersMasks(rules: Rules, { belongsTo }: Resource, depth = 1): Pattern[] {
  const owner = rules.upstream.connector.resources.get(belongsTo?.resource ?? '');
  if (!belongsTo || !owner || depth > MAX_OWNERS) return [];
  return [...possibleMasks(rules, owner, belongsTo.fields), ...ownersMasks(rules, owner, depth + 1)];
}
