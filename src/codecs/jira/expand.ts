// What `expand` adds to a reply. All of it is made from shaped records, or from replies that policy has shaped.
import type { Asking, Expansion, FinishedReply } from '../../call/api.ts';
import type { Resource } from '../../connector/model.ts';
import { argumentWith, type Operation } from '../../connector/operation.ts';
import { toTexts } from '../../connector/spelling.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { cite, recordsOf } from '../../wire/message.ts';
import { EXPANSIONS, fieldId, VERSIONED } from './fields.ts';
import { htmlOf } from './html.ts';

/** Each issue's screen costs two requests or more. */
const MAX_SCREENS = 50;
const MAX_WARNINGS = 10;
/** The expansions that describe fields, each with its key in a description. */
const DESCRIBING = [
  ['names', 'name'],
  ['schema', 'schema'],
] as const;
const FIELDS = 'fields';
const INSTEAD = new Map([
  ['editmeta', 'GET issue/{key}/editmeta gives it.'],
  ['names', 'GET field gives the names.'],
  ['schema', 'GET field gives the schemas.'],
  ['operations', 'GET issue/{key}/transitions and issue/{key}/editmeta say what can be done.'],
  ['transitions.fields', 'If Jira refuses a transition, its error names the fields that you gave.'],
]);

type Documents = ReadonlyMap<string, { readonly value: Json }>;

/** The other routes whose replies this one is to hold. */
export function expansionsOf(call: Asking, issues: readonly JsonObject[]): Expansion[] {
  if (!argumentWith(call.operation, 'expand') || issues.length === 0) return [];
  const asked = given(call, 'expand');
  const screens = asked.includes('editmeta') && issues.length <= MAX_SCREENS ? issues : [];
  return [
    ...(DESCRIBING.some(([name]) => asked.includes(name)) ? [{ key: FIELDS, operation: FIELDS, arguments: {} }] : []),
    ...screens.map(({ id }) => ({ key: String(id), operation: 'read_edit_screen', arguments: { 'path key': id } })),
  ];
}

/** The rows with what `expand` asks for, and a warning for all that is asked for and not served. */
export function withExpanded(rows: Json[], call: Asking, documents: Documents): FinishedReply {
  const { operation } = call;
  const [asked, properties] = [given(call, 'expand'), given(call, 'properties')];
  if (asked.length + properties.length === 0 || (operation.kind === 'list' && !argumentWith(operation, 'expand')))
    return { rows, around: {} };
  const records = rows.filter(isObject);
  const served = servedBy(operation, records, documents);
  const wanted = asked.filter((name) => served.includes(name));
  const warnings = [
    ...asked
      .filter((name) => !served.includes(name))
      .map((name) => `The expansion ${cite(name)} is left out of this reply. ${INSTEAD.get(name) ?? ''}`.trim()),
    ...(properties.length > 0 ? ['Properties are left out of this reply.'] : []),
  ];
  const expanded = (row: JsonObject): JsonObject => {
    if (!operation.field) return expandedIssue(row, operation.resource, wanted, documents);
    return wanted.length > 0 && row['body'] !== undefined ? { ...row, renderedBody: htmlOf(row['body']) } : row;
  };
  return {
    rows: rows.map((row) => (isObject(row) ? expanded(row) : row)),
    around: {
      ...describe(records, wanted, documents),
      ...(warnings.length > 0 && { warningMessages: warnings.slice(0, MAX_WARNINGS) }),
    },
  };
}

function given({ operation, arguments: values }: Asking, parameter: string): string[] {
  const argument = operation.arguments.find(({ name }) => name === parameter);
  const names = toTexts(argument && values[argument.key]).flatMap((text) => text.split(','));
  return [...new Set(names.flatMap((name) => name.trim() || []))];
}

function servedBy(operation: Operation, issues: readonly JsonObject[], documents: Documents): string[] {
  if (operation.field) return operation.field.search ? ['renderedBody'] : [];
  // A write is done by now, so its reply makes no further request that could fail.
  if (!argumentWith(operation, 'expand')) return operation.kind === 'write' ? [VERSIONED, 'renderedFields'] : [];
  const described = issues.length === 0 || documents.has(FIELDS) ? DESCRIBING.map(([name]) => name) : [];
  const screens = issues.every(({ id }) => documents.has(String(id))) ? ['editmeta'] : [];
  return [...EXPANSIONS, VERSIONED, 'renderedFields', ...described, ...screens];
}

function expandedIssue(issue: JsonObject, resource: Resource, wanted: string[], documents: Documents): JsonObject {
  const fields = Object.entries(isObject(issue['fields']) ? issue['fields'] : {});
  const byField = (change: (value: Json | undefined, id: string) => Json): JsonObject =>
    Object.fromEntries(fields.flatMap(([id, value]) => (value === undefined ? [] : [[id, change(value, id)]])));
  return {
    ...issue,
    ...(wanted.includes('renderedFields') && { renderedFields: byField((value, id) => rendered(resource, id, value)) }),
    ...(wanted.includes('editmeta') && { editmeta: documents.get(String(issue['id']))?.value }),
    // Jira gives these in the place of `fields`.
    ...(wanted.includes(VERSIONED) && { fields: undefined, [VERSIONED]: byField((value) => ({ 1: value })) }),
  };
}

/** Null, as in Jira, for a field that has no rendered form. */
function rendered({ fields }: Resource, id: string, value: Json | undefined): Json {
  if (id === 'attachment') return value ?? null;
  if (id === 'comment' || id === 'worklog') {
    const [list, text] = id === 'comment' ? ['comments', 'body'] : ['worklogs', 'comment'];
    const entries = member(value, list);
    if (!isObject(value) || !Array.isArray(entries)) return null;
    return { ...value, [list]: recordsOf(entries).map((one) => ({ ...one, [text]: one[text] && htmlOf(one[text]) })) };
  }
  return [...fields.values()].some((field) => field.type === 'text' && fieldId(field) === id) ? htmlOf(value) : null;
}

/** Only the fields that the reply holds are described. */
function describe(issues: readonly JsonObject[], wanted: string[], documents: Documents): JsonObject {
  const all = documents.get(FIELDS)?.value;
  if (!Array.isArray(all)) return {};
  const held = recordsOf(all).filter(({ id }) => issues.some(({ fields }) => member(fields, String(id)) !== undefined));
  const asked = DESCRIBING.filter(([name]) => wanted.includes(name));
  return Object.fromEntries(
    asked.map(([name, key]) => [name, Object.fromEntries(held.map((one) => [String(one['id']), one[key]]))]),
  );
}
