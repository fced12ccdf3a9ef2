import { NO_VALUES, type Call } from '../call/call.ts';
import { mapLeaves, termsIn, type FieldPath, type Filter, type Query, type Search } from '../call/query.ts';
import type { Field, Resource } from '../connector/model.ts';
import { fieldsReadBy, toTexts } from '../connector/spelling.ts';
import type { Predicate } from '../plan/predicate.ts';
import type { Restriction } from '../plan/restriction.ts';
import type { FieldVisibility, View } from '../shape/view.ts';
import { badRequest } from '../wire/fault.ts';
import { entriesAreRestricted } from './entries.ts';
import type { Exchange } from './exchange.ts';
import { sightOf, staticPermissions } from './permissions.ts';
import { checkNames } from './query-values.ts';
import { checkReferredReads } from './referred.ts';
import { hiddenField } from './refusals.ts';
import { distinct } from './row.ts';

/** Limits on the values and records that a query names, since each can cost a request or two. */
const MAX_NAMED_VALUES = 250;
const MAX_NAMED_RECORDS = 50;

/** A list's filters and order, checked against what the agent may see. */
export interface CheckedQuery {
  /** With each search expanded, and the row test as its scope. */
  readonly filter: Filter | undefined;
  /** No row can pass the scope. */
  readonly empty: boolean;
  /** Every field that it reads, also of other records. */
  readonly reads: readonly Field[];
  /** Those that are under a pattern mask. */
  readonly scanned: readonly FieldVisibility[];
  /** The fields that a plain argument reads, in a way that no query term spells out. */
  readonly opaque: readonly Field[];
  /** The paths that lead to other records, of which some may be hidden or masked. */
  readonly walks: readonly FieldPath[];
  /** The fields of the terms that the backend matches too widely. */
  readonly approximated: readonly Field[];
  /** Texts that the backend will also seek in what is hidden, and the visible fields that must explain a match. */
  readonly searched: { readonly texts: readonly string[]; readonly fields: readonly Field[] } | undefined;
}

/** Throws a denial if the caller's query reads what is hidden. Otherwise it joins the query to the row test. */
export function checkQuery(exchange: Exchange, call: Call, rows: Predicate, view: View): CheckedQuery {
  const { operation, arguments: given } = call;
  const { resource } = operation;
  const { language } = exchange.upstream.dialect.api;
  const searchable = (): Field[] => [...resource.fields.values()].filter(({ search }) => search);
  const visible = (): Field[] => searchable().filter((field) => canQuery(exchange, call, field, view.get(field.name)));
  const paths: FieldPath[] = [];
  const texts: string[] = [];
  for (const argument of operation.arguments) {
    const value = given[argument.key];
    if (value === undefined) continue;
    if (argument.role === 'search') texts.push(...toTexts(value));
    else for (const field of fieldsReadBy(argument, value)) paths.push([field]);
  }
  const opaque = paths.map(([first]) => first);
  paths.push(...(call.filter?.order.keys ?? []).map(({ path }) => path));
  const explaining = texts.length > 0 ? visible() : [];
  for (const field of explaining) paths.push([field]);

  const expand = (search: Search): Query => {
    const of = visible().flatMap((field) => language?.searchIn(search, field) ?? []);
    if (of.length > 0) return { kind: 'or', of };
    const cause = 'No field that a text search covers is visible to you.';
    throw exchange.denial({ why: 'the text search covers no visible field', cause });
  };
  const asked = call.filter?.where;
  const where = asked && mapLeaves(asked, (leaf) => (leaf.kind === 'search' ? expand(leaf) : leaf));
  const terms = termsIn(where);
  checkLimit(
    terms.reduce((sum, { records }) => sum + records.length, 0),
    MAX_NAMED_RECORDS,
    'other records',
  );
  checkLimit(
    terms.reduce((sum, { values }) => sum + values.length, 0),
    MAX_NAMED_VALUES,
    'values',
  );
  for (const term of terms) checkNames(exchange, term);
  checkReferredReads(exchange, call, where, opaque);
  for (const term of terms) paths.push(...term.reads);

  const own = distinct(paths.map(([first]) => first)).map((field) => checkRead(exchange, call, field, view));
  const walks = paths.filter((path) => path.length > 1 && !checkWalk(exchange, path));
  const scope = call.filter && language ? language.scope(rows, resource) : true;
  const scanned = own.filter(({ patterns }) => patterns.length > 0);
  const unexplained =
    explaining.length < searchable().length || scanned.some(({ field }) => explaining.includes(field));
  return {
    filter: call.filter && { ...call.filter, where, scope: typeof scope === 'boolean' ? undefined : scope },
    empty: rows === false || scope === false,
    reads: distinct(paths.flat()),
    scanned,
    opaque,
    walks,
    approximated: terms.flatMap(({ approximate, reads }) => (approximate ? reads.flat() : [])),
    searched: texts.length > 0 && unexplained ? { texts, fields: explaining } : undefined,
  };
}

/** Whether the agent may get this field, unmasked, of every record of a resource. */
export function isOpen(
  exchange: Exchange,
  resource: Resource,
  field: Field,
  viewUnder = (restriction: Restriction): View => exchange.view(resource, restriction),
): boolean {
  const slice = exchange.slice('get', resource);
  const admission = exchange.screen(slice, NO_VALUES);
  if (admission.gate === 'deny' || (resource.parent ?? resource.belongsTo) !== undefined) return false;
  const { gate, rows, restriction } = slice.planCollection(admission);
  const visibility = viewUnder(restriction).get(field.name);
  return gate === 'permit' && rows === true && visibility?.patterns.length === 0 && !visibility.mask;
}

function canQuery(
  exchange: Exchange,
  { operation }: Call,
  field: Field,
  visibility: FieldVisibility | undefined,
): boolean {
  if (!visibility || visibility.mask || entriesAreRestricted(exchange, field)) return false;
  // A change entry holds the values of its parent's fields, hidden ones too.
  if (operation.resource.changes && !field.always && field.type !== 'datetime') return false;
  // No row has such a field, so nothing tells whether a mask fires in it.
  return visibility.patterns.length === 0 || (field.path.length > 0 && !operation.omits.has(field));
}

function checkRead(exchange: Exchange, call: Call, field: Field, view: View): FieldVisibility {
  const visibility = view.get(field.name);
  if (visibility && canQuery(exchange, call, field, visibility)) return visibility;
  const inPart = visibility && !visibility.mask;
  const hidden = inPart ? `Parts of \`${field.name}\` can be hidden from you` : hiddenField(field, visibility);
  const cause = `${hidden}, so a query cannot use it.`;
  throw exchange.denial({ why: `the query reads \`${field.name}\`, which is hidden`, cause });
}

/**
 * Throws a denial if the agent can see a step of this path on no record. Otherwise it says whether all of it is plain
 * on every record, so that the backend's answer needs no further check.
 */
export function checkWalk(exchange: Exchange, path: FieldPath): boolean {
  const steps = path.slice(1).map((field, at) => ({ field, resource: exchange.resource(path[at]?.embeds[0]) }));
  const closed = steps.find(({ field, resource }) => !isEverPlain(exchange, resource, field));
  if (!closed) return steps.every(({ field, resource }) => isOpen(exchange, resource, field));
  const name = path.map((step) => step.path.join('.')).join('.');
  const where = `on any \`${closed.resource.name}\``;
  const cause = `\`${closed.field.name}\` is not visible to you ${where}, so you cannot use \`${name}\`.`;
  throw exchange.denial({ why: `the query reads \`${name}\`, which is not visible ${where}`, cause });
}

function isEverPlain(exchange: Exchange, resource: Resource, field: Field): boolean {
  const slice = exchange.slice('get', resource);
  const admission = exchange.screen(slice, NO_VALUES);
  const permissions = staticPermissions(slice);
  if (admission.gate === 'deny' || !permissions || resource.parent !== undefined) return false;
  return slice.planCollection(admission).gate === 'permit' && ['plain', 'either'].includes(sightOf(permissions, field));
}

function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) throw badRequest(`the query names more than ${limit} ${what}`);
}
