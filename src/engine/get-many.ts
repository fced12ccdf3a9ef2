import { treeOf, type CheckedCall, type FieldTree } from '../call/call.ts';
import { isRejection, START, type Position, type RawRecord, type RecordRef, type Source } from '../call/source.ts';
import type { Field, Resource } from '../connector/model.ts';
import { argumentWith, idArguments, type Argument, type Operation } from '../connector/operation.ts';
import { PARAMETER } from '../connector/route.ts';
import { spelling, toJson } from '../connector/spelling.ts';
import { readField } from '../connector/value.ts';
import type { Json, JsonObject } from '../shape/json.ts';
import { fetchOne, fetchRecords } from './get.ts';
import { fetchPage } from './list.ts';
import type { Engine, Fetch } from './request.ts';

const BATCH = 100;
const AT_ONCE = 8;
const ABSENT_MS = 600_000;

/** By upstream: the batch routes that its site does not have, and until when that is believed. */
const absent = new WeakMap<WeakKey, Map<string, number>>();

interface Rows {
  readonly records: readonly RawRecord[];
  readonly total: number | undefined;
}

/** Fetches records by their ids: in batches where an operation can, and otherwise one by one. */
export async function getMany(
  engine: Engine,
  call: CheckedCall,
  resource: Resource,
  refs: readonly RecordRef[],
  fields: FieldTree,
): Promise<(RawRecord | undefined)[]> {
  const fetchers = engine.api.fetchers.get(resource) ?? [];
  const single = fetchers.filter((one) => one.kind === 'get' && !argumentWith(one, 'ids'));
  const found = new Map<RecordRef, RawRecord | undefined>();

  const [id, ...others] = single[0] ? idArguments(single[0]).flatMap(({ identifies }) => identifies ?? []) : [];
  const named = id && others.length === 0 ? refs.filter((ref) => ref[id.name] !== undefined) : [];
  for (let at = 0; id && named.length > 1 && at < named.length; at += BATCH) {
    const batch = named.slice(at, at + BATCH);
    const ids = batch.map((ref) => ref[id.name] ?? '');
    const { records, whole } = await fetchBatch(
      engine,
      call,
      fetchers,
      [id, ids],
      new Map([...treeOf([id]), ...fields]),
    );
    // A batch that is asked by key takes the ids too.
    const names = [resource.fields.get('id') ?? id, id];
    const byId = new Map(names.flatMap((one) => records.map((record) => [String(readField(one, record.raw)), record])));
    for (const ref of batch) if (whole || byId.has(ref[id.name] ?? '')) found.set(ref, byId.get(ref[id.name] ?? ''));
  }

  const left = refs.filter((ref) => !found.has(ref));
  const work = async (): Promise<void> => {
    for (let ref; (ref = left.pop());) found.set(ref, await getOne(engine, call, single, ref, fields));
  };
  await Promise.all(Array.from({ length: Math.min(AT_ONCE, left.length) }, work)).finally(() => left.splice(0));
  return refs.map((ref) => found.get(ref));
}

/** The rows of a list in which a field has one of these values. `undefined` if the backend cannot be asked that. */
export async function listBy(
  engine: Engine,
  { base }: CheckedCall,
  operation: Operation,
  [field, values]: readonly [Field, readonly string[]],
  fields: FieldTree,
  wanted = values.length,
): Promise<Rows | undefined> {
  const filter = engine.api.language?.oneOf(field, values);
  if (!filter) return undefined;
  return readRows(engine, { operation, values: {}, filter, fields, base, backend: engine.lookupClient }, wanted);
}

/** The entries of one record's field. */
export async function allEntries(
  engine: Engine,
  call: CheckedCall,
  { resource, field, ref }: Parameters<Source['entries']>[1],
  most: number,
): Promise<JsonObject[] | undefined> {
  const operation = engine.api.operations.find(
    (one) => one.kind === 'get' && one.resource === resource && one.field === field && one.part === 'entries',
  );
  const values = operation && valuesFor(operation, ref, call);
  const fetch = values && { operation, values, fields: treeOf([]), base: call.base, backend: engine.lookupClient };
  const rows = fetch && (await readRows(engine, fetch, most + 1));
  return rows && rows.records.length <= most ? rows.records.map(({ raw }) => raw) : undefined;
}

/** At least `wanted` rows, or all that there are. `undefined` if the backend refuses. */
async function readRows(engine: Engine, fetch: Fetch, wanted: number): Promise<Rows | undefined> {
  const records: RawRecord[] = [];
  let total: number | undefined;
  for (let at: Position | undefined = START; at && !at.unreachable && records.length < wanted;) {
    const page = await fetchPage(engine, fetch, at, wanted);
    if (isRejection(page)) return undefined;
    records.push(...page.records);
    total = page.total;
    at = page.records.length > 0 ? page.next : undefined;
  }
  return { records, total };
}

/** `whole` says that a record which is not there is missing. A search can miss one that is not yet in its index. */
async function fetchBatch(
  engine: Engine,
  call: CheckedCall,
  fetchers: readonly Operation[],
  ids: readonly [Field, readonly string[]],
  fields: FieldTree,
): Promise<{ records: readonly RawRecord[]; whole: boolean }> {
  const gone = absent.get(engine.connection) ?? new Map<string, number>();
  absent.set(engine.connection, gone);
  for (const operation of fetchers) {
    const argument = argumentWith(operation, 'ids');
    const route = operation.segments.join('/');
    if (argument && !((gone.get(route) ?? 0) > performance.now())) {
      const values = { [argument.key]: [...ids[1]] };
      const records = await fetchRecords(engine, {
        operation,
        values,
        fields,
        base: call.base,
        backend: engine.lookupClient,
      });
      if (!isRejection(records)) return { records, whole: true };
      gone.set(route, performance.now() + ABSENT_MS);
    } else if (operation.kind === 'list') {
      return { records: (await listBy(engine, call, operation, ids, fields))?.records ?? [], whole: false };
    }
  }
  return { records: [], whole: false };
}

async function getOne(
  engine: Engine,
  call: CheckedCall,
  getters: readonly Operation[],
  ref: RecordRef,
  fields: FieldTree,
): Promise<RawRecord | undefined> {
  for (const operation of getters) {
    const values = valuesFor(operation, ref, call);
    if (values) return fetchOne(engine, { operation, values, fields, base: call.base });
  }
  return undefined;
}

/** The arguments by which a getter names a record. A part of the path that is no field comes from the agent's call. */
function valuesFor(getter: Operation, ref: RecordRef, call: CheckedCall): JsonObject | undefined {
  const parts = pathParts(getter, ref);
  const values: JsonObject = {};
  let named = false;
  for (const argument of getter.arguments) {
    const { key, name, place, required, identifies = argument.reads[0] } = argument;
    const needed = place === 'path' || required;
    const text = (identifies && ref[identifies.name]) ?? (place === 'path' ? parts.get(name) : undefined);
    if (text === undefined ? !needed : !needed && named) continue;
    const isField = identifies !== undefined || [...getter.fromPath.values()].some((one) => one.includes(`{${name}}`));
    values[key] = text === undefined ? (isField ? undefined : call.arguments[key]) : typedFor(argument, text);
    if (values[key] === undefined) return undefined;
    named ||= text !== undefined;
  }
  return named ? values : undefined;
}

function typedFor(argument: Argument, text: string): Json | undefined {
  if (argument.schemaTypes?.some((type) => type === 'integer' || type === 'number'))
    return /^-?\d{1,15}$/.test(text) ? Number(text) : undefined;
  const spelt = spelling(argument, text);
  // Such an id, put in a path, would name another route.
  return spelt === undefined || (argument.place === 'path' && /^\.{0,2}$|[/\\]/.test(spelt))
    ? undefined
    : toJson(argument.type, [spelt]);
}

/** Reads `from_path` backwards: `acme/app` and `{owner}/{repo}` give both parameters. */
function pathParts({ fromPath }: Operation, ref: RecordRef): Map<string, string> {
  const parts = new Map<string, string>();
  for (const [{ name }, template] of fromPath) {
    const [wanted, given] = [template.split('/'), ref[name]?.split('/') ?? []];
    if (wanted.length !== given.length) continue;
    for (const [index, piece] of wanted.entries()) {
      const [whole, key] = [...piece.matchAll(PARAMETER)][0] ?? [];
      if (whole === piece && key !== undefined) parts.set(key, given[index] ?? '');
    }
  }
  return parts;
}
