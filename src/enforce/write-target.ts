// The stored record of one member of a write: what to fetch of it, and whether it is in the agent's reach.
import { treeOf, type FieldTree } from '../call/call.ts';
import type { RawRecord } from '../call/source.ts';
import { fieldsNamed, isAttribute, type Field } from '../connector/model.ts';
import { decide } from '../plan/predicate.ts';
import type { Json } from '../shape/json.ts';
import type { View } from '../shape/view.ts';
import { notFound } from '../wire/fault.ts';
import { foundByHiddenValue, unboundArguments } from './arguments.ts';
import { findOwners, ownerFields } from './belongs-to.ts';
import type { Exchange, Refusal } from './exchange.ts';
import { countedFields } from './history.ts';
import { factNames } from './hold.ts';
import { markChecked } from './marks.ts';
import { staticPermissions } from './permissions.ts';
import { factsOf, idFieldsOf, isThere } from './records.ts';
import { headlineField, versionField } from './review-names.ts';
import { distinct, rowOf, rulesAgainst, titleOf } from './row.ts';
import { identifyingFields } from './turn.ts';
import type { Member } from './write-members.ts';
import { refusalFor, type Write } from './write-plan.ts';

/** A member of a write, and the stored record that it would change. */
export interface Target {
  readonly member: Member;
  readonly write: Write;
  readonly record: RawRecord | undefined;
  /** For an approver: what the write replaces or removes, where the record does not have it. */
  readonly overwritten?: ReadonlyMap<Field, Json> | undefined;
  /** What the agent can see of the record. There is none if it may get no record. */
  readonly view: View | undefined;
  /** For a denial that depends on the record. */
  readonly refusal: Refusal;
}

/** A member with the backend's answer, of which nothing has been judged. */
export interface Fetched {
  readonly member: Member;
  /** The fields that the write's own rules and counters read, and those that any rule reads. */
  readonly reads: readonly Field[];
  readonly facts: readonly Field[];
  /** What the agent is sure to see of any record. */
  readonly least: View | undefined;
  /** An argument may have named the record by a hidden value. */
  readonly mayGuess: boolean;
  readonly asked: boolean;
  readonly record: RawRecord | undefined;
}

/** Reads the stored record, if any rule, counter or approver needs it, or if `also` asks for a field of it. */
export async function fetchTarget(exchange: Exchange, member: Member, also: readonly Field[] = []): Promise<Fetched> {
  const { call, slices, id } = member;
  const { operation, changes, creates } = call;
  const { resource, lookUp } = operation;
  const getting = exchange.slice('get', resource);
  const reads = distinct(...slices.flatMap((slice) => [slice.stored, slice.after, countedFields(exchange, slice)]));
  const facts = distinct(reads, factsOf(exchange, getting), fieldsNamed(resource, factNames(exchange)));
  const reviewed = slices.some(({ mayDefer }) => mayDefer) || exchange.approval !== undefined;
  const strictest = staticPermissions(getting)?.strictest;
  const least = strictest && exchange.view(resource, strictest);
  const guessed =
    strictest && id === undefined && unboundArguments(operation).length > 0
      ? [...resource.fields.values()].filter(isAttribute)
      : [];
  const mayGuess = guessed.some(
    ({ name }) => !least?.has(name) || least.get(name)?.mask || least.get(name)?.patterns.length,
  );
  const known = { member, reads, facts, least, mayGuess };

  // Whose record it is matters even where no rule reads it.
  const needed = facts.length + also.length > 0 || reviewed || mayGuess || operation.messages;
  if (id === undefined && (creates || !lookUp || !needed)) {
    if (creates || facts.length === 0) return { ...known, asked: false, record: undefined };
    const cause = 'The connector cannot look this record up for the rules.';
    throw exchange.denial({ why: 'the rules read the record, and the connector cannot look it up', cause });
  }
  // An approver is shown each record of a call, also one that needs no approval itself.
  const shown =
    reviewed || id !== undefined
      ? [...changes.map(({ field }) => field), ...fieldsNamed(resource, [resource.title ?? ''])]
      : [];
  const about = reviewed
    ? [
        headlineField(resource) ?? [],
        (slices.some(({ action }) => action === 'delete') && versionField(resource)) || [],
      ].flat()
    : [];
  const fields = treeOf([
    ...facts,
    ...[...shown, ...about].filter(isStoredValue),
    ...guessed,
    ...identifyingFields(resource),
    ...also,
  ]);
  const record = await (id === undefined
    ? lookUp && exchange.source.lookUp(markChecked(call), lookUp, fields)
    : fetchById(exchange, member, id, fields));
  return { ...known, asked: true, record };
}

/** An entry is looked up by itself. */
function isStoredValue({ path, entries }: Field): boolean {
  return path.length > 0 && !entries;
}

async function fetchById(
  exchange: Exchange,
  { call }: Member,
  id: string,
  fields: FieldTree,
): Promise<RawRecord | undefined> {
  const { resource } = call.operation;
  const [field] = idFieldsOf(exchange, resource);
  // Whether a record is found would test a guess at a field that can be hidden.
  if (!field?.always) {
    const cause = 'The connector cannot look these records up for the rules.';
    throw exchange.denial({ why: `no \`get\` names a \`${resource.name}\` by a public id`, cause });
  }
  // One at a time, since a batch may come from a search index that lags.
  const [record] = await exchange.source.getMany(
    markChecked(call),
    resource,
    [{ [field.name]: id }],
    new Map([...fields, ...treeOf(ownerFields(resource))]),
  );
  const [ownership] = record ? await findOwners(exchange, markChecked(call), resource, [record.raw]) : [];
  return ownership && record;
}

/** Throws 404 if the record is missing or hidden. `exact` asks for its own view, in place of the least of any record. */
export function targetOf(exchange: Exchange, fetched: Fetched, exact = false): Target {
  const { member, reads, facts, least, mayGuess, asked, record } = fetched;
  const { call, slices } = member;
  const { operation, input } = call;
  const { resource } = operation;
  if (asked) exchange.decision.record = undefined;
  if (asked && !isThere(exchange, resource, record)) throw notFound('the backend has no such record');
  if (record) exchange.decision.record = titleOf(resource, record.raw, true);

  const getting = exchange.slice('get', resource);
  const gate = exchange.screen(getting, input);
  const row = record ? rowOf(record.raw, facts, gate.rows) : new Map();
  if (!row) throw exchange.hidden();
  const own =
    gate.gate === 'admit' && (mayGuess || operation.field || exact) ? getting.planRecord(gate, row) : undefined;
  const view = own ? exchange.view(resource, own.restriction) : least;
  if (mayGuess && record && view && foundByHiddenValue(call, record.raw, view)) throw exchange.hidden();
  const write: Write = { call, slices, reading: { slice: getting, input, row }, reads };
  return { member, write, record, view, refusal: refusalFor(exchange, write, gate, false) };
}

/** Denies a write whose rules the stored record already fails. What follows can fail in ways that show the record. */
export function checkRows(exchange: Exchange, { member, write, record, refusal }: Target): void {
  const { row } = write.reading;
  const failed = write.call.creates ? undefined : member.screened.find(({ rows }) => decide(rows, row) === false);
  if (!failed) return;
  exchange.decision.record = record && titleOf(write.call.operation.resource, record.raw, true);
  exchange.decision.rows = failed.rows;
  throw exchange.denial({ why: 'the record does not pass', matches: rulesAgainst(failed, row) }, refusal);
}
