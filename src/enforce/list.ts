import { NO_FIELDS, type Call, type CheckedCall } from '../call/call.ts';
import type { Shaped, ShapedRecord } from '../call/protocol.ts';
import { termsIn } from '../call/query.ts';
import type { RawRecord } from '../call/source.ts';
import { argumentWith } from '../connector/operation.ts';
import { readField } from '../connector/value.ts';
import { decide } from '../plan/predicate.ts';
import type { JsonObject } from '../shape/json.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { View } from '../shape/view.ts';
import { GAP, visiblePassages } from '../shape/visible-text.ts';
import { canonicalJson } from '../wire/canonical-json.ts';
import { notFound } from '../wire/fault.ts';
import { aggregateOf, checkAggregate, plainCountOf } from './aggregate.ts';
import { checkArguments } from './arguments.ts';
import { withVisibleChanges } from './change-entries.ts';
import type { Exchange } from './exchange.ts';
import { passGate } from './gate.ts';
import { recordRelease } from './history.ts';
import { joinHold, readShape } from './hold.ts';
import { checkCountable, incompleteFields } from './incomplete.ts';
import { markChecked } from './marks.ts';
import { MaskedSearch } from './masked-search.ts';
import { ownOrderOf } from './order.ts';
import { fillPage } from './page.ts';
import { checkParents } from './parents.ts';
import { People } from './people.ts';
import { checkQuery, type CheckedQuery } from './query.ts';
import { QueryRunner } from './query-names.ts';
import { checkEvaluates, fetchTree, idFieldsOf } from './records.ts';
import { ResponseShaper, toFetch, wanted } from './response-shaper.ts';
import { rowOf } from './row.ts';
import type { Scan } from './scan.ts';
import { withPaths } from './walks.ts';
import { withSavedQueries } from './saved-queries.ts';
import { readWhole, scanOver } from './whole-list.ts';
import { Sieve } from './sieve.ts';

/** A collection: the rows that pass the row test, under the annotations of every rule that applies. */
export async function mediateList(exchange: Exchange, call: Call): Promise<Shaped> {
  if (call.filter?.saved) return withSavedQueries(exchange, call, (whole) => mediateList(exchange, whole));
  const { decision } = exchange;
  const { resource } = call.operation;
  const slice = exchange.slice('list', resource);
  const asked = call.page?.limit ?? 0;
  const subject = { slice, input: new Map([...call.input, ['limit', asked]]), row: undefined };
  decision.actions = ['list'];
  exchange.admitted(slice, exchange.screen(slice, subject.input));
  await checkArguments(exchange, call, [slice]);
  await joinHold(exchange, call, [slice]);
  const inherited = await checkParents(exchange, call);

  const { admission, plan, view, query } = await passGate(exchange, { acting: [subject] }, (ledger) => {
    const admission = exchange.admitted(slice, ledger.admit(subject));
    const plan = slice.planCollection(admission);
    const view = exchange.view(resource, plan.restriction);
    decision.rows = plan.rows;
    if (call.fixed.size > 0 && decide(plan.rows, call.fixed) === false)
      throw notFound('no record under this path can pass');
    const value = {
      admission,
      plan,
      view,
      query: checkQuery(exchange, call, plan.rows, inheritMasks(view, inherited?.patterns)),
    };
    checkAggregate(exchange, call, view);
    checkCountable(exchange, call, value.query);
    ledger.count([subject]);
    return {
      call,
      plan,
      value,
      describe: () => ({ shape: readShape(resource, plan, plan.rows), facts: new Map(), review: {} }),
    };
  });
  // Which rows match tells of a field as reading it does.
  await recordRelease(exchange, () => query.reads);

  const checked = markChecked(
    { ...call, filter: query.filter, fields: withPaths(call.fields, query.walks) },
    plan.rows,
  );
  const shown = wanted(view, call);
  const read = plan.rows === true ? [] : slice.stored;
  const doubtful = query.scanned.length + query.walks.length + query.approximated.length > 0;
  const masked = doubtful ? new MaskedSearch(exchange, checked, query) : undefined;
  const sieve = Sieve.for(exchange, checked, query.reads);
  const people = new People(exchange, call.operation);
  const order = ownOrderOf(exchange, checked, query);
  const walks = [...query.walks, ...(order?.reads ?? [])];
  const needed = [
    ...walks.map(([first]) => first),
    ...query.approximated,
    ...read,
    ...(sieve?.needs ?? []),
    ...toFetch(query.scanned),
    ...(masked ? idFieldsOf(exchange, resource) : []),
    ...(query.searched?.fields ?? []),
  ];
  const fields = fetchTree(exchange, [...toFetch(shown), ...needed], withPaths(call.fields, walks));
  const ids = shown.flatMap(({ field }) => (field.always ? field : []));
  const narrows = argumentWith(call.operation, 'fields') && !resource.changes && ids.length > 0;
  const runner = new QueryRunner(exchange, order?.sent ?? checked);

  const passes = ({ raw }: RawRecord): boolean => {
    const row = rowOf(raw, read, plan.rows);
    if (row) checkEvaluates(exchange, slice, admission, row);
    return row !== undefined && decide(plan.rows, row) === true;
  };
  const scan: Scan = {
    call,
    limit: Math.min(asked, plan.restriction.cap),
    fetch: (at, size) => runner.fetch(fields, at, size),
    fetchNarrow: narrows
      ? (at, size) => runner.fetch(fetchTree(exchange, [...ids, ...needed], withPaths(NO_FIELDS, walks)), at, size)
      : undefined,
    idOf: (raw) => ids.map((field) => readField(field, raw)),
    async prepare(rows) {
      for (const step of [masked, sieve]) await step?.prepare(rows.filter(passes).map(({ raw }) => raw));
    },
    keep(record) {
      const kept =
        passes(record) &&
        masked?.allows(record.raw) !== false &&
        (!query.searched || isExplained(people.withShownNames(record.raw), query.searched, query.scanned));
      const left = kept && (sieve ? sieve.keep(record.raw) : record.raw);
      return left ? withVisibleChanges(exchange, resource, left, inherited?.view) : undefined;
    },
    dropsNone: plan.rows === true && !masked && !sieve && !query.searched && !resource.changes,
    empty: query.empty,
    identity: () => identityOf(exchange, checked),
  };
  const shape = (records: readonly JsonObject[]): Promise<ShapedRecord[]> =>
    new ResponseShaper(exchange, checked).shape(
      records.map((raw) => ({ raw, view, fields: shown })),
      inherited,
    );
  if (call.aggregate) {
    return (
      (await plainCountOf(exchange, call, scan)) ??
      aggregateOf(exchange, call, await shape(await readWhole(exchange, scan, 'for statistics')), scan.limit)
    );
  }
  const sorted = await order?.sort(await readWhole(exchange, scan, 'to sort by masked text or by a reference'));
  const { records, page } = await fillPage(exchange, sorted ? scanOver(scan, sorted) : scan);
  decision.counts.rows_returned = records.length;
  return { records: await shape(records), page, incomplete: incompleteFields(exchange, query) };
}

/** Equal for calls with the same operation, arguments and query. */
export function identityOf({ upstream }: Exchange, { operation, arguments: given, filter }: CheckedCall): string {
  const sent = operation.arguments.filter(({ role, local }) => role !== 'fields' && !local);
  const values = canonicalJson([operation.name, sent.map(({ key }) => given[key] ?? null)]);
  const related = filter?.related?.length ? JSON.stringify(filter.related.map(({ native }) => native)) : '';
  // Two searches can be the same to the backend, and keep different rows.
  const words = termsIn(filter?.where).flatMap(({ approximate, native }) =>
    approximate ? JSON.stringify(native) : [],
  );
  return values + related + words.join() + ((filter && upstream.dialect.api.language?.print(filter)) ?? '');
}

/** The backend searched hidden fields too, so a row counts only if a word of a visible field begins with each text. */
function isExplained(
  record: JsonObject,
  searched: NonNullable<CheckedQuery['searched']>,
  scanned: CheckedQuery['scanned'],
): boolean {
  const words = searched.fields.flatMap((field) => {
    const masked = scanned.find((one) => one.field === field);
    const passages = masked ? visiblePassages(record, masked) : [String(readField(field, record) ?? '')];
    return passages.map((passage) => ` ${passage}`.toLowerCase());
  });
  return searched.texts.every(
    (text) => !text.includes(GAP) && words.some((value) => value.includes(` ${text.toLowerCase()}`)),
  );
}

/** The view with the pattern masks of the parent's field, which act on every field of a child. */
function inheritMasks(view: View, patterns: readonly Pattern[] = []): View {
  if (patterns.length === 0) return view;
  return new Map([...view].map(([name, one]) => [name, { ...one, patterns: [...one.patterns, ...patterns] }]));
}
