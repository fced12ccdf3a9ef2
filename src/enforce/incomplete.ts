// A row in which a mask fires returns only if the query is true of it whatever is masked. So some queries lose rows.
import type { Call } from '../call/call.ts';
import { mapLeaves, type FieldPath } from '../call/query.ts';
import { quoted } from '../connector/problem.ts';
import type { Exchange } from './exchange.ts';
import { possibleMasks } from './possible-masks.ts';
import type { CheckedQuery } from './query.ts';
import { distinct } from './row.ts';

/**
 * The masked fields that the query reads in another way than to seek text, as `!~` does. Rows that the agent could
 * expect are then left out. It goes by the query and the masks alone, and by no row.
 */
export function incompleteFields(exchange: Exchange, query: CheckedQuery): string[] | undefined {
  const { filter, opaque, scanned, walks } = query;
  if (scanned.length + walks.length === 0) return undefined;
  const { language } = exchange.upstream.dialect.api;
  const paths = opaque.map((field): FieldPath => [field]);
  if (filter?.where) {
    mapLeaves(filter.where, (leaf, negated) => {
      if (leaf.kind === 'term' && (negated || !language?.isPositive(leaf))) paths.push(...leaf.reads);
      return leaf;
    });
  }
  const own = scanned.flatMap(({ field }) => (paths.some(([first]) => first === field) ? field.name : []));
  const walked = paths.filter((path) => walks.includes(path) && endsInMaskedText(exchange, path));
  const names = distinct(
    own,
    walked.map((path) => path.map(({ name }) => name).join('.')),
  );
  return names.length > 0 ? names : undefined;
}

/** Throws a denial for a count or statistics that could be short. With no rows beside it, a number is taken as exact. */
export function checkCountable(exchange: Exchange, { aggregate, page }: Call, query: CheckedQuery): void {
  const names = aggregate || page?.counts ? incompleteFields(exchange, query) : undefined;
  if (!names) return;
  const cause =
    `Text in ${quoted(names)} can be masked for you, so a count with this condition on it could be too low. ` +
    'Count the rows that contain the text instead, or list the rows.';
  throw exchange.denial({
    why: `a count of a query that negates or compares ${quoted(names)}, which is masked`,
    cause,
  });
}

function endsInMaskedText(exchange: Exchange, path: FieldPath): boolean {
  const [reference, field] = path.slice(-2);
  return (
    field !== undefined && possibleMasks(exchange, exchange.resource(reference?.embeds[0]), [field.name]).length > 0
  );
}
