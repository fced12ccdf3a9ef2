import { NO_FIELDS, treeOf } from '../call/call.ts';
import { isRejection, type RawRecord, type Rejection } from '../call/source.ts';
import type { Field } from '../connector/model.ts';
import { argumentWith, idArguments, type Operation } from '../connector/operation.ts';
import { toTexts } from '../connector/spelling.ts';
import { readField } from '../connector/value.ts';
import { isObject, putAt, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { badUpstream, Fault } from '../wire/fault.ts';
import { header } from '../wire/http.ts';
import { objectOf, recordsOf } from '../wire/message.ts';
import type { Answer } from './binding.ts';
import { firstServed, rowReader, sentAs, withRoles, type Engine, type Fetch } from './request.ts';

/** The records that a `get` names. One that the backend withholds is as good as missing. */
export async function fetchRecords(engine: Engine, fetch: Fetch): Promise<RawRecord[] | Rejection> {
  const { binding } = engine;
  const { fields, method, base, backend } = fetch;
  const { operation, answer } = await firstServed(sentAs(fetch.operation), async (operation) => {
    const values = withRoles(engine, { operation, values: withAccount(fetch, operation), fields });
    const request = binding.request({ operation, values, method, base });
    return { operation, answer: await binding.send(operation, request, backend) };
  });
  const { fault, status } = answer;
  if (fault && argumentWith(operation, 'ids')) return { fault, named: false };
  if (fault?.code === 'forbidden') engine.doubt?.(fault);
  if (fault?.code === 'not_found' || fault?.code === 'forbidden') return [];
  if (fault && operation.absent.includes(status)) return [];
  if (fault && binding.vague) return { fault, named: idArguments(operation).length > 0 };
  if (fault) throw fault;
  try {
    return recordsIn(engine, answer, { operation, values: fetch.values, fields });
  } catch (thrown) {
    if (binding.vague && thrown instanceof Fault) return { fault: thrown, named: false };
    throw thrown;
  }
}

/** One record, fetched beside the agent's own call. A tool that fails has found none. */
export async function fetchOne(
  engine: Engine,
  fetch: Omit<Fetch, 'backend' | 'method'>,
): Promise<RawRecord | undefined> {
  const { operation, values, base } = fetch;
  const fields = treeOf([]);
  for (const { identifies } of operation.arguments) if (identifies) fields.set(identifies, NO_FIELDS);
  for (const [field, below] of fetch.fields) fields.set(field, below);
  const found = await fetchRecords(engine, {
    operation,
    values,
    fields,
    method: 'GET',
    base,
    backend: engine.lookupClient,
  });
  if (!isRejection(found)) return found[0];
  engine.doubt?.(found.fault);
  return undefined;
}

/** A record that has one field. An entry goes where the field has its entries. */
export function recordWith(field: Field, part: Operation['part'], value: Json): JsonObject {
  const record: JsonObject = {};
  if (part === 'value') putAt(record, field.path, value);
  else putAt(record, [...field.path, ...(field.entries?.at ?? [])], [value]);
  return record;
}

/** The caller's account goes to the argument that names the record in each operation that is sent. */
function withAccount({ operation: asked, values }: Fetch, sent: Operation): JsonObject {
  const [own, other] = [argumentWith(asked, 'caller'), argumentWith(sent, 'caller')];
  return own && other ? { [other.key]: values[own.key] } : values;
}

function recordsIn(engine: Engine, answer: Answer, fetch: Omit<Fetch, 'backend'>): RawRecord[] {
  const { operation, values } = fetch;
  const { field, part, result = [] } = operation;
  const found = valueAt(answer.json(), result);
  if (found === undefined) throw badUpstream('the reply does not have the form that the connector declares');
  const read = rowReader(engine, fetch);
  if (field) return [{ raw: recordWith(field, part, part === 'entry' && isObject(found) ? read(found).raw : found) }];
  if (argumentWith(operation, 'ids')) return recordsOf(found).map(read);
  if (found === null && !engine.api.settings.strict) return [];
  const { raw } = read(objectOf(found));
  if (engine.api.settings.strict && !hasId(operation, raw))
    throw badUpstream('the backend sent an object that is no record');
  // A backend that took a display value for the id would tell the agent whose it is.
  const other = idArguments(operation).some(
    ({ key, exact, identifies }) =>
      exact &&
      identifies &&
      String(readField(identifies, raw)).toLowerCase() !== toTexts(values[key]).join().toLowerCase(),
  );
  return other ? [] : [{ raw, etag: engine.api.settings.etags ? header(answer.headers, 'etag') : undefined }];
}

/** True too of a record whose resource has no structural field. */
function hasId({ resource }: Operation, raw: JsonObject): boolean {
  let wanted = false;
  for (const { always, path } of resource.fields.values()) {
    if (!always || path.length === 0) continue;
    if (valueAt(raw, path) !== undefined) return true;
    wanted = true;
  }
  return !wanted;
}
