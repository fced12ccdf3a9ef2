// A query can name a record by its name, as `sprint = "Launch"` does. Which rows match would test a guess at that name.
import type { Term } from '../call/query.ts';
import type { Resource } from '../connector/model.ts';
import { maskText } from '../shape/mask-text.ts';
import { copiedMasks } from './copied-masks.ts';
import type { Exchange } from './exchange.ts';
import { staticPermissions } from './permissions.ts';

/** Refuses a name that a rule can hide, or a part of which a pattern would mask. An id is always taken. */
export function checkNames(exchange: Exchange, { values, reads, inexact }: Term): void {
  const guessed = inexact && reads.flat().find((field) => copiedMasks(exchange, field).length > 0);
  if (guessed) {
    const cause = `Names in \`${guessed.name}\` can be masked for you, so compare it with \`=\` or IN.`;
    throw exchange.denial({ why: `the query tests a part of \`${guessed.name}\`, which can be masked`, cause });
  }
  for (const { chosen } of values) {
    if (!chosen?.field.refersTo || /^\d+$/.test(chosen.text)) continue;
    const { field, text } = chosen;
    const resource = exchange.resource(field.refersTo?.resource);
    // A field that rows have shows the name itself.
    const isShown = field.path.length > 0 || showsName(exchange, resource);
    if (isShown && maskText(text, copiedMasks(exchange, field)) === text) continue;
    const named = field.refersTo?.field === undefined ? `of a \`${resource.name}\`` : `in \`${field.name}\``;
    const cause = `The name ${named} can be masked for you, so give its id.`;
    throw exchange.denial({ why: `the query names a \`${resource.name}\` by what is masked`, cause });
  }
}

function showsName(exchange: Exchange, resource: Resource): boolean {
  const strictest = staticPermissions(exchange.slice('get', resource))?.strictest;
  const visibility = strictest && exchange.view(resource, strictest).get('name');
  return visibility !== undefined && !visibility.mask;
}
