// A write to an entry, such as a comment or a link, is an action on its parent. Rules that name the child can refuse or
// hold it too.
import { NO_FIELDS, treeOf, type Call, type CheckedCall } from '../call/call.ts';
import { isAttribute, type Field, type Resource, type Value } from '../connector/model.ts';
import { readField } from '../connector/value.ts';
import { AFTER } from '../plan/predicate.ts';
import type { Change } from '../plan/write.ts';
import type { Slice } from '../policy/slice.ts';
import { isObject, valueAt, type JsonObject } from '../shape/json.ts';
import { maskText } from '../shape/mask-text.ts';
import type { View } from '../shape/view.ts';
import { notFound } from '../wire/fault.ts';
import { entriesAreRestricted, entriesIn, judgeEntries } from './entries.ts';
import type { Exchange } from './exchange.ts';
import type { RowSubject } from './history.ts';
import { hiddenField } from './refusals.ts';
import { isRead } from './write-plan.ts';

/** The child's rules for each action that the call performs on an entry. Most policies have none. */
export function entrySlices(exchange: Exchange, call: Call, changes = call.changes): Slice[] {
  const slices = changes.flatMap(({ field, operation }) => {
    const child = childIn(exchange, field);
    if (!child) return [];
    if (child.isLink) return exchange.slice(operation === 'add' ? 'create' : 'delete', child);
    // For a child that has permits of its own, a new entry is a `create`.
    const isNew = operation === 'add' && !child.inherits && field.write?.action === 'update';
    const actions = [isNew ? 'create' : field.write?.action, operation === 'add' ? undefined : call.operation.action];
    return actions.flatMap((action) => (action === undefined ? [] : exchange.slice(action, child)));
  });
  return [...new Set(slices)].filter((slice) => slice.rules.length > 0 || slice.outline().rows !== true);
}

function childIn({ upstream }: Exchange, { entries, refersTo }: Field): Resource | undefined {
  const child = upstream.connector.resources.get(entries?.resource ?? refersTo?.resource ?? '');
  return entries || child?.isLink ? child : undefined;
}

/** Each entry that the call writes, under each of those rules. It throws 404 for a stored entry that is hidden. */
export async function entrySubjects(
  exchange: Exchange,
  call: CheckedCall,
  parent: View | undefined,
): Promise<RowSubject[]> {
  const subjects: RowSubject[] = [];
  for (const change of call.changes) {
    const { field, operation } = change;
    if (parent && operation !== 'add') checkFindable(exchange, call, change, parent);
    const child = childIn(exchange, field);
    if (!child) continue;
    const slices = entrySlices(exchange, call, [change]);
    if (slices.length === 0 && !entriesAreRestricted(exchange, field)) continue;
    const stored = operation === 'add' ? undefined : await storedEntry(exchange, call, change, parent ?? new Map());
    const after = operation === 'remove' ? stored : { ...stored, ...writtenEntry(call, change) };
    if (operation !== 'remove') checkReadable(exchange, child, slices, writtenEntry(call, change));
    const row = new Map([...valuesOf(child, stored ?? after, ''), ...valuesOf(child, after, AFTER)]);
    subjects.push(...slices.map((slice) => ({ slice, input: call.input, row })));
  }
  return subjects;
}

/** Whether a stored entry is found would tell of a field that is hidden, or test a guess at a masked part of it. */
function checkFindable(exchange: Exchange, { operation }: Call, { field, finds }: Change, parent: View): void {
  if (operation.part !== 'entry' || !(field.entries ?? operation.writes === 'entry')) return;
  const visibility = parent.get(field.name);
  if (!visibility || visibility.mask) {
    throw exchange.denial({ why: `\`${field.name}\` is hidden`, cause: `${hiddenField(field, visibility)}.` });
  }
  if (finds === undefined || maskText(finds, visibility.patterns) === finds) return;
  const cause = `Such text is masked for you in \`${field.name}\`, so it cannot name an entry.`;
  throw exchange.denial({ why: `an entry of \`${field.name}\` is named by text that a mask covers`, cause });
}

/** The stored entry that a call names. */
export async function lookUpEntry(
  exchange: Exchange,
  call: CheckedCall,
  { field }: Change,
): Promise<JsonObject | undefined> {
  const { entryLookUp } = call.operation;
  const found = entryLookUp && (await exchange.source.lookUp(call, entryLookUp, treeOf([field])));
  const [entry] = found ? (entriesIn(found.raw, field)?.entries ?? [valueAt(found.raw, field.path)].flat()) : [];
  return isObject(entry) ? entry : undefined;
}

async function storedEntry(exchange: Exchange, call: CheckedCall, change: Change, parent: View): Promise<JsonObject> {
  const { field } = change;
  const { through, entryLookUp } = call.operation;
  if (through && !field.entries) {
    // That the link is visible was checked when its ends were found.
    const link = await exchange.source.lookUp(call, through.lookUp, NO_FIELDS);
    if (!link) throw notFound('the backend has no such entry');
    return link.raw;
  }
  if (!entryLookUp) {
    const cause = `Rules apply to each entry of \`${field.name}\`, so one can be changed or removed only by its id.`;
    throw exchange.denial({ why: 'the rules read the entry, and the connector cannot look it up', cause });
  }
  const entry = await lookUpEntry(exchange, call, change);
  if (!entry) throw notFound('the backend has no such entry');
  const [visible] = await judgeEntries(exchange, { field, parent, many: false }, [entry]);
  if (!visible) throw exchange.hidden();
  return entry;
}

/** A value that is not a whole entry is the one key of it that its argument names. */
function writtenEntry({ operation }: Call, { key, wire, entry }: Change): JsonObject {
  if (entry) return entry;
  const argument = operation.arguments.find((one) => one.key === key);
  return isObject(wire) && !argument ? wire : { [argument?.name ?? 'body']: wire };
}

/** A value that is not of its field's type would read as unset, and pass a rule that the stored value fails. */
function checkReadable(exchange: Exchange, { fields }: Resource, slices: readonly Slice[], entry: JsonObject): void {
  for (const field of fields.values()) {
    if (!isRead(slices, true, field) || valueAt(entry, field.path) === undefined) continue;
    if (readField(field, entry) !== undefined) continue;
    const path = [...field.path, ...(field.value[0] ?? [])].join('.');
    const cause = `A rule reads \`${field.name}\`, so give \`${path}\` as a ${field.type}.`;
    throw exchange.denial({ why: `policy reads \`${field.name}\`, and cannot read the value`, cause });
  }
}

/** What an entry leaves out is unset, as on a create. */
function valuesOf({ fields }: Resource, entry: JsonObject | undefined, prefix: string): [string, Value][] {
  return [...fields.values()]
    .filter(isAttribute)
    .map((field) => [prefix + field.name, (entry && readField(field, entry)) ?? field.unset]);
}
