// A route about one field of a record, such as an issue's comments. It is a `get` of that record.
import { NO_FIELDS, treeOf, type CheckedCall, type FieldTree } from '../call/call.ts';
import type { Shaped } from '../call/protocol.ts';
import { isRejection, type RawRecord } from '../call/source.ts';
import type { Field } from '../connector/model.ts';
import { valueAt, withValueAt, type JsonObject } from '../shape/json.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { View } from '../shape/view.ts';
import { canonicalJson } from '../wire/canonical-json.ts';
import { notFound } from '../wire/fault.ts';
import { addressedTo } from './address.ts';
import { entriesAreRestricted, entriesIn, judgeEntries, withEntries } from './entries.ts';
import type { Exchange } from './exchange.ts';
import { identityOf } from './list.ts';
import { markChecked } from './marks.ts';
import { fillPage } from './page.ts';
import { staticPermissions } from './permissions.ts';
import { ResponseShaper, wanted } from './response-shaper.ts';

/** The records that a `get` names. Where a record can be hidden, a failure that may mean "missing" must read as that. */
export async function fetchOwn(
  exchange: Exchange,
  call: CheckedCall,
  fields: FieldTree,
): Promise<readonly RawRecord[]> {
  const found = await exchange.source.get(call, fields);
  if (!isRejection(found)) return found;
  const { stored } = exchange.slice('get', call.operation.resource);
  const many = call.operation.arguments.some(({ role }) => role === 'ids');
  if (many || (!found.named && stored.length === 0)) throw found.fault;
  throw notFound(found.fault.why ?? 'the backend has no such record');
}

/** The record that has the field. The field itself is fetched only once it is known to be visible, unless rules read it. */
export async function fetchFieldOwner(
  exchange: Exchange,
  call: CheckedCall,
  field: Field,
  fields: FieldTree,
  read: readonly Field[],
): Promise<readonly RawRecord[]> {
  const { lookUp } = call.operation;
  if (!lookUp && read.some((one) => one !== field)) {
    throw exchange.denial({ why: 'the rules read the record, and the connector cannot look it up' });
  }
  const others = new Map([...fields].filter(([one]) => one !== field));
  const owner = lookUp ? await exchange.source.lookUp(call, lookUp, others) : { raw: {} };
  if (!owner || !read.includes(field)) return owner ? [owner] : [];
  const [part] = await fetchOwn(exchange, call, treeOf([field]));
  return part ? [{ ...owner, raw: withValueAt(owner.raw, field.path, valueAt(part.raw, field.path)) }] : [];
}

/** Fetches and shapes the field of a record that has passed, and whose plan shows that field. */
export async function readOneField(
  exchange: Exchange,
  given: CheckedCall,
  field: Field,
  { record, view, row }: { record: RawRecord; view: View; row: ReadonlyMap<string, unknown> },
  patterns: readonly Pattern[] | undefined,
): Promise<Shaped> {
  const { part, lookUp } = given.operation;
  const call = lookUp ? markChecked(addressedTo(exchange, given, record.raw)) : given;
  const shape = (raw: JsonObject, judged?: Field) =>
    new ResponseShaper(exchange, call).shape([{ raw, view, fields: wanted(view, call) }], { patterns, judged });
  const bare = withValueAt(record.raw, field.path, undefined);
  if (part === 'entries') {
    const { records, page } = await pageOfEntries(exchange, call, field, view);
    return { records: await shape(withEntries(bare, field, records, undefined), field), page };
  }

  const [found] = row.has(field.name) ? [record] : await fetchOwn(exchange, call, treeOf([field]));
  const records = found && (await shape(withValueAt(bare, field.path, valueAt(found.raw, field.path))));
  const [shaped] = records ?? [];
  const gone = !shaped || (part === 'entry' && !entriesIn(shaped, field)?.entries.length);
  if (!records || gone) throw notFound('the record has no such part, or it is hidden');
  return { records };
}

function pageOfEntries(exchange: Exchange, call: CheckedCall, field: Field, parent: View): ReturnType<typeof fillPage> {
  const restricted = entriesAreRestricted(exchange, field);
  const judged = new Map<JsonObject, JsonObject | undefined>();
  const filter = exchange.upstream.dialect.api.codec.entryFilter?.(call);
  if (filter) checkEntryField(exchange, field, filter.reads);
  return fillPage(exchange, {
    call,
    limit: call.page?.limit ?? 0,
    async fetch(at, size) {
      const page = await exchange.source.list(call, NO_FIELDS, at, size);
      if (isRejection(page)) throw page.fault;
      return page;
    },
    async prepare(records) {
      if (!restricted) return;
      const entries = records.map(({ raw }) => raw);
      const left = await judgeEntries(exchange, { field, parent, many: true, call }, entries);
      entries.forEach((entry, index) => judged.set(entry, left[index]));
    },
    keep: ({ raw }) => (filter?.keeps(raw) === false ? undefined : restricted ? judged.get(raw) : raw),
    dropsNone: !restricted && !filter,
    empty: false,
    idOf: (entry) => entry['id'],
    identity: () => identityOf(exchange, call) + (filter ? canonicalJson(call.arguments) : ''),
  });
}

/** Throws a denial if a rule can hide or mask the field by which entries are chosen. */
function checkEntryField(exchange: Exchange, { entries }: Field, name: string): void {
  const child = exchange.upstream.connector.resources.get(entries?.resource ?? '');
  if (!child) return;
  for (const action of ['get', 'list']) {
    const strictest = staticPermissions(exchange.slice(action, child))?.strictest;
    const visibility = strictest && exchange.view(child, strictest).get(name);
    if (!strictest || (visibility && !visibility.mask && visibility.patterns.length === 0)) continue;
    const cause = `\`${name}\` of a \`${child.name}\` can be hidden from you, and this call reads it. Read all entries by the record's own route.`;
    throw exchange.denial({ why: `the call chooses entries by \`${name}\`, which is hidden`, cause });
  }
}
