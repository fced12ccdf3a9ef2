// A query can name a record by its name, as `sprint = "Launch"` does. Which rows match would test a guess at that name.
import type { NamedValue } from '../call/query.ts';
import type { Resource } from '../connector/model.ts';
import { maskText } from '../shape/mask-text.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { Exchange } from './exchange.ts';
import { staticPermissions } from './permissions.ts';
import { possibleMasks } from './possible-masks.ts';

const MAX_OWNERS = 3;

/** Refuses a name that a rule can hide, or a part of which a pattern would mask. An id is always taken. */
export function checkNames(exchange: Exchange, values: readonly NamedValue[]): void {
  for (const { chosen } of values) {
    const { path = [], refersTo } = chosen?.field ?? {};
    // A field that rows have shows the name itself, and is checked like any other.
    if (!chosen || path.length > 0 || !refersTo || /^\d+$/.test(chosen.text)) continue;
    const resource = exchange.resource(refersTo.resource);
    const strictest = staticPermissions(exchange.slice('get', resource))?.strictest;
    const own = strictest && exchange.view(resource, strictest).get('name');
    const patterns = [...(own?.patterns ?? []), ...ownersPatterns(exchange, resource)];
    if (own && !own.mask && maskText(chosen.text, patterns) === chosen.text) continue;
    const cause = `The name of a \`${resource.name}\` can be masked for you, so give its id.`;
    throw exchange.denial({ why: `the query names a \`${resource.name}\` by what is masked`, cause });
  }
}

/** The pattern masks that a record takes from those that it belongs to. */
function ownersPatterns(exchange: Exchange, { belongsTo }: Resource, depth = 1): Pattern[] {
  if (belongsTo?.resource === undefined || depth > MAX_OWNERS) return [];
  const owner = exchange.resource(belongsTo.resource);
  return [...possibleMasks(exchange, owner, belongsTo.fields), ...ownersPatterns(exchange, owner, depth + 1)];
}
