// "Has no epic" must be true of an issue whose epic is hidden. So the backend is told which epics count.
import { BARE_CALL, NO_VALUES, treeOf, type CheckedCall, type FieldTree } from '../call/call.ts';
import { mapLeaves, NO_ORDER, plainTerm, termsIn, type Query } from '../call/query.ts';
import type { Position, RawPage } from '../call/source.ts';
import { badRequest } from '../wire/fault.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { titleOf } from './row.ts';
import { decidingFields, visibleAmong } from './visible-records.ts';

/** Their titles go into one request. */
const MAX_NAMED = 500;

type Run = (call: CheckedCall) => { fetch(fields: FieldTree, at: Position, size: number): Promise<RawPage> };

/** The query with the visible records named in each term that has `amongVisible`. */
export async function withVisibleNamed(exchange: Exchange, call: CheckedCall, where: Query, run: Run): Promise<Query> {
  const { language } = exchange.upstream.dialect.api;
  const titles = new Map<unknown, string[]>();
  for (const { amongVisible } of termsIn(where)) {
    if (amongVisible !== undefined && !titles.has(amongVisible))
      titles.set(amongVisible, await visibleTitles(exchange, call, amongVisible, run));
  }
  return mapLeaves(where, (term) => {
    const named = term.kind === 'term' && titles.get(term.amongVisible);
    return named ? { ...term, native: language?.among?.(term, named) } : term;
  });
}

async function visibleTitles(exchange: Exchange, asking: CheckedCall, condition: unknown, run: Run): Promise<string[]> {
  const { resource } = asking.operation;
  const { language, fetchers } = exchange.upstream.dialect.api;
  const operation = fetchers.get(resource)?.find(({ kind }) => kind === 'list');
  if (!operation || !language) throw badRequest('the connector has no search that can answer this query');
  const gate = exchange.screen(exchange.slice('get', resource), NO_VALUES);
  const scope = gate.gate !== 'deny' && language.scope(gate.rows, resource);
  if (scope === false) return [];

  const filter = { scope: scope === true ? undefined : scope, where: plainTerm(condition), order: NO_ORDER };
  const call = markChecked({ ...BARE_CALL, operation, base: asking.base, filter });
  const [runner, fields] = [run(call), treeOf(decidingFields(exchange, resource))];
  const visible = await visibleAmong(exchange, call, (at, size) => runner.fetch(fields, at, size));
  if (visible.length > MAX_NAMED)
    throw badRequest(`the query depends on more than ${MAX_NAMED} other records; name those that you mean`);
  return visible.flatMap(({ raw }) => titleOf(resource, raw, true) ?? []).sort();
}
