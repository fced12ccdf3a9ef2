import { createHash } from 'node:crypto';
import type { CheckedCall } from '../call/call.ts';
import type { Source } from '../call/source.ts';
import type { Field } from '../connector/model.ts';
import type { Argument, Operation } from '../connector/operation.ts';
import { plainText, readValue } from '../connector/value.ts';
import { Fault } from '../wire/fault.ts';
import type { UpstreamRequest } from '../wire/http.ts';
import { printJson } from '../wire/json.ts';
import { readChangeValue, type Change } from '../plan/write.ts';
import { isObject, member, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { isDocument } from '../shape/rich-text.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { headlineOf, linkTo, lookUpNames, type Names } from './review-names.ts';
import { printValues, valuesOf } from './review-values.ts';
import { distinct, titleOf } from './row.ts';
import type { Review } from './snapshot.ts';
import type { Planned } from './write-whole.ts';

/** A held write in the words that an approver needs. With several records, each change says whose it is. */
export function reviewOf(
  exchange: Exchange,
  planned: readonly Planned[],
  { method, path, body, isFile }: UpstreamRequest,
  names?: Names,
): Partial<Review> {
  const reviews = planned.map((one, at) => {
    const { write, record, shaped } = one;
    const values = names && valuesOf(exchange, one, names);
    const title = record && titleOf(write.call.operation.resource, record.raw, false);
    const label = title ?? `Record ${at + 1}`;
    const name = (field: string): string =>
      (planned.length > 1 ? `${label}: ` : '') + shownName(write.call.operation, field);
    const changes = shaped.changes.map((change, place) => {
      const texts = { stored: storedText(change.field, record?.raw), proposed: printChange(exchange, change) };
      const whole = values && printValues(values[place], texts);
      return { field: name(change.field.name), operation: change.operation, ...texts, values: whole };
    });
    const actions = bareActions(one, planned);
    return {
      title,
      changes: [...changes, ...actions.map((operation) => ({ field: label, operation, proposed: '' }))],
      dropped: shaped.dropped.map((field) => name(field.name)),
      clamped: shaped.clamped.map((one) => ({ ...one, field: name(one.field) })),
    };
  });
  return {
    record: distinct(reviews.flatMap(({ title }) => title ?? [])).join(', ') || undefined,
    changes: reviews.flatMap(({ changes }) => changes),
    dropped: reviews.flatMap(({ dropped }) => dropped),
    clamped: reviews.flatMap(({ clamped }) => clamped),
    request: { method, path, body: body && (isFile ? describeFile(body) : body.toString()) },
  };
}

/** The same for a new hold, with all that takes look-ups. */
export async function fullReviewOf(
  exchange: Exchange,
  call: CheckedCall,
  given: readonly Planned[],
  request: UpstreamRequest,
): Promise<Partial<Review>> {
  const planned = await withNames(exchange.source, call, given);
  const names = await lookUpNames(exchange, call, planned);
  const record = planned.length === 1 ? planned[0]?.record : undefined;
  const titles = planned.flatMap(
    (one) => (one.record && headlineOf(one.write.call.operation.resource, one.record.raw)) ?? [],
  );
  const { resource, arguments: declared } = call.operation;
  return {
    ...reviewOf(exchange, planned, request, names),
    title: titles.join('; ').slice(0, 300) || undefined,
    link: record && linkTo(exchange, resource, record.raw),
    part:
      call.operation.part === 'entry' && call.operation.action === 'delete' ? call.operation.field?.name : undefined,
    // A message and a file have more to them than their changes and arguments.
    rest: (call.message ?? call.upload) ? undefined : printJson(restOf(declared, call)).toString(),
    mentioned: names.mentioned,
  };
}

/** Among several records, one with no change is listed by what is done to it. */
export function bareActions({ write, shaped }: Planned, all: readonly Planned[]): string[] {
  return shaped.changes.length === 0 && all.length > 1 ? write.slices.map(({ action }) => action) : [];
}

/** The arguments that are sent, and are neither a change nor a part of the path. */
function restOf(declared: readonly Argument[], call: CheckedCall): JsonObject {
  const sent = declared.filter(
    ({ place, role, constant, local }) => place !== 'path' && role !== 'fields' && constant === undefined && !local,
  );
  return Object.fromEntries(
    sent.flatMap(({ name, key, members }): [string, Json][] => {
      const value = members ? restOf(members, call) : call.arguments[key];
      return value === undefined || (members && Object.keys(value ?? {}).length === 0) ? [] : [[name, value]];
    }),
  );
}

/** The members, with names in place of the values that came as ids. */
async function withNames(source: Source, call: CheckedCall, planned: readonly Planned[]): Promise<Planned[]> {
  const named: Planned[] = [];
  for (const one of planned)
    named.push({ ...one, shaped: { ...one.shaped, changes: await namesFor(source, call, one.shaped.changes) } });
  return named;
}

/** The changes, each with the name of a value that came as an id. An id stays as it is if its look-up fails. */
async function namesFor(source: Source, call: CheckedCall, changes: readonly Change[]): Promise<readonly Change[]> {
  const unnamed = changes.filter((change) => readChangeValue(change) === undefined);
  if (unnamed.length === 0) return changes;
  try {
    const named = await source.spell(
      markChecked({ ...call, changes: unnamed }),
      new Set(unnamed.map(({ field }) => field)),
    );
    return changes.map((change) => {
      const better = named[unnamed.indexOf(change)];
      return better && readChangeValue(better) !== undefined ? better : change;
    });
  } catch (error) {
    if (error instanceof Fault) return changes;
    throw error;
  }
}

/** An imported tool's fields stand for its arguments, under names that the importer may have had to change. */
function shownName({ from, arguments: declared }: Operation, field: string): string {
  return (from === 'whole' && declared.find(({ writes }) => writes?.field.name === field)?.name) || field;
}

function storedText(field: Field, record: JsonObject | undefined): string | undefined {
  const wire = record && field.type !== 'json' && field.path.length > 0 ? valueAt(record, field.path) : undefined;
  return wire === undefined ? undefined : printValue(field, wire);
}

/** An entry is shown with all that it says of itself, such as that it is an internal note. */
function printChange(exchange: Exchange, { field, operation, wire, entry }: Change): string {
  const parts = entry ? partsOf(entry, []) : [];
  if (parts.length < 2) return printValue(field, field.type === 'set' && operation !== 'set' ? [wire] : wire);
  const child =
    field.entries?.resource === undefined ? [] : [...exchange.resource(field.entries.resource).fields.values()];
  const nameOf = (path: string): string => child.find((one) => one.path.join('.') === path)?.name ?? path;
  // A text's further lines are indented, so that they cannot pass for other parts.
  return parts.map(([path, text]) => `${nameOf(path)}: ${text.replaceAll('\n', '\n  ')}`).join('\n');
}

function partsOf(value: Json | undefined, path: readonly string[]): [path: string, text: string][] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap((element) => partsOf(element, path));
  if (!isObject(value) || isDocument(value)) return [[path.join('.'), plainText(withLinkTargets(value))]];
  return Object.entries(value).flatMap(([key, inner]) => partsOf(inner, [...path, key]));
}

/** An approval is checked against this, so it stands for every byte. */
function describeFile(body: Buffer): string {
  return JSON.stringify({ bytes: body.length, sha256: createHash('sha256').update(body).digest('hex') });
}

function printValue(field: Field, wire: Json): string {
  // Policy reads numbers rounded and times as milliseconds. An approver should see them as they are written.
  if (wire === null || field.type === 'long' || field.type === 'datetime') {
    return plainText(field.value.map((path) => valueAt(wire, path)).find((inner) => inner !== undefined) ?? wire);
  }
  // A tool's argument of any structure. Its texts alone would not say what each is for.
  if (field.type === 'json' && field.path.length === 0) return printJson(wire).toString();
  const value = readValue(field, withLinkTargets(wire));
  return typeof value === 'object' ? value.join(', ') : String(value ?? JSON.stringify(wire));
}

/** Rich text with each link's target after its words, which alone would not show where it leads. */
function withLinkTargets(wire: Json): Json {
  if (Array.isArray(wire)) return wire.map(withLinkTargets);
  if (!isObject(wire)) return wire;
  const [text, marks] = [member(wire, 'text'), member(wire, 'marks')];
  if (typeof text !== 'string' || !Array.isArray(marks)) {
    return Object.fromEntries(Object.entries(wire).map(([key, part]) => [key, withLinkTargets(part ?? null)]));
  }
  const targets = marks.map((mark) => plainText(valueAt(mark, ['attrs', 'href']))).filter((one) => one && one !== text);
  return { ...wire, text: [text, ...targets.map((target) => `<${target}>`)].join(' ') };
}
