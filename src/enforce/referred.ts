// A field can show records that need no permit, as an issue's `sprint` shows sprints. Rules that name those act there too.
import { NO_VALUES, type Call, type CheckedCall } from '../call/call.ts';
import { mapLeaves, type FieldPath, type Query } from '../call/query.ts';
import type { BelongsTo, Field, Resource } from '../connector/model.ts';
import { restricts } from '../plan/plan.ts';
import type { Rule } from '../plan/rule.ts';
import { isObject, valueAt, withValueAt, type Json, type JsonObject } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import { Owners, type Ownership } from './belongs-to.ts';
import type { Exchange } from './exchange.ts';
import { planGets } from './records.ts';
import { AS_IT_IS, presentIn, shapeRecord } from './shape-record.ts';

/** Whether a rule can hide one of the records that this field refers to, or a part of one. */
export function referredAreRestricted(exchange: Exchange, { refersTo }: Field): boolean {
  if (!refersTo || refersTo.field !== undefined) return false;
  const { resources } = exchange.upstream.connector;
  const chain = new Set([resources.get(refersTo.resource)]);
  for (const resource of chain) {
    if (!resource?.belongsTo?.inherits) continue;
    if (hasOwnRules(exchange, resource)) return true;
    chain.add(resources.get(resource.belongsTo.resource ?? ''));
  }
  return false;
}

/** A rule for every resource, such as one on the hour, has already acted on the record that has the field. */
function hasOwnRules(exchange: Exchange, resource: Resource): boolean {
  const slice = exchange.slice('get', resource);
  const gate = slice.outline();
  if (gate.gate === 'deny' || gate.rows === false || gate.ceiling.fields || slice.stored.length > 0) return true;
  const general = new Set<Rule>(exchange.slice('get', exchange.resource(resource.belongsTo?.resource)).rules);
  return gate.rules.some(
    ({ rule, restriction }) => !general.has(rule) && (rule.denies || gate.rows !== true || restricts(restriction)),
  );
}

/** The records with only what the agent may see in a field that refers to others. */
export async function withVisibleReferred(
  exchange: Exchange,
  call: CheckedCall,
  field: Field,
  records: readonly JsonObject[],
): Promise<JsonObject[]> {
  const values = records.map((record) => valueAt(record, field.path));
  const all = values.flatMap(elementsOf);
  const shown = await judgeReferred(exchange, call, field, all);
  const left = new Map(all.map((one, at) => [one, shown[at]]));
  // Jira gives an issue with no links an empty list, and one with no sprint a null.
  const none = field.embeds.length > 0 ? [] : null;
  return records.map((record, at) => {
    const value = values[at];
    if (value === undefined) return record;
    const visible = elementsOf(value)
      .map((one) => left.get(one))
      .filter((one) => one !== undefined);
    return withValueAt(record, field.path, visible.length === 0 ? none : Array.isArray(value) ? visible : visible[0]);
  });
}

/** Each value of the field as the rules of its own resource leave it, or `undefined` if they hide it. */
export async function judgeReferred(
  exchange: Exchange,
  call: CheckedCall,
  field: Field,
  values: readonly Json[],
): Promise<(Json | undefined)[]> {
  const resource = exchange.resource(field.refersTo?.resource);
  const { codec } = exchange.upstream.dialect.api;
  const records = values.map((one) => (isObject(one) ? one : { id: codec.idIn?.(one) }));
  // A link comes with all that a rule can read, and its ends are decided as embedded records.
  const owned =
    field.embeds.length > 0
      ? await planInPlace(exchange, resource, records)
      : await new Owners(exchange, call).of(byId(resource), records);
  return values.map((value, at) => shownOf(resource, value, records[at] ?? {}, owned[at]));
}

/** How `{ id }` names a record of this resource. */
export function byId({ name }: Pick<Resource, 'name'>, fields: readonly string[] = []): BelongsTo {
  return { resource: name, ids: [['id']], fields, resources: new Map() };
}

/**
 * Throws a denial if a list's query would tell of hidden records in such a field. It may ask for the rows that have a
 * record which it names by id, as that record is then checked. `plain` is what its arguments read.
 */
export function checkReferredReads(
  exchange: Exchange,
  { operation, filter, aggregate }: Call,
  where: Query | undefined,
  plain: readonly Field[],
): void {
  const named = operation.parents.map((parent) => parent.operation.resource.name);
  const reads = plain.filter(({ refersTo }) => refersTo && !named.includes(refersTo.resource));
  if (where) {
    mapLeaves(where, (term, negated) => {
      const paths: readonly FieldPath[] = term.kind === 'term' && (negated || !term.byIds) ? term.reads : [];
      reads.push(...paths.flat());
      return term;
    });
  }
  // An order or a group goes by all of a row's records, also under a route that names one of them.
  const arranging = [...(filter?.order.keys ?? []).map(({ path }) => path), ...(aggregate?.reads ?? [])].flat();
  const field = [...arranging, ...reads].find((one) => referredAreRestricted(exchange, one));
  if (!field) return;
  const compares =
    field.embeds.length > 0 ? 'cannot use it. Read it on each row' : 'can use it only with `=` or IN and ids';
  const use = arranging.includes(field) ? 'cannot sort or group by it' : compares;
  const cause = `Parts of \`${field.name}\` can be hidden from you, so a query ${use}.`;
  throw exchange.denial({ why: `the query reads \`${field.name}\`, of which parts are hidden`, cause });
}

function elementsOf(value: Json | undefined): Json[] {
  return [value].flat().filter((one) => one !== undefined && one !== null);
}

async function planInPlace(
  exchange: Exchange,
  resource: Resource,
  records: readonly JsonObject[],
): Promise<(Ownership | undefined)[]> {
  const plans = await planGets(
    exchange,
    resource,
    NO_VALUES,
    records.map((raw) => ({ raw })),
  );
  return plans.map((plan) =>
    plan?.gate === 'permit' ? { view: exchange.view(resource, plan.restriction), patterns: [] } : undefined,
  );
}

function shownOf(resource: Resource, value: Json, record: JsonObject, owned: Ownership | undefined): Json | undefined {
  if (!owned?.view) return undefined;
  const { view, patterns } = owned;
  const changed = [...resource.fields.values()].filter(({ name }) => {
    const visibility = view.get(name);
    return !visibility || visibility.mask || visibility.patterns.length > 0;
  });
  // Without its far end, nothing would tell whether a link leads to a hidden record.
  if (changed.some(({ embeds }) => embeds.length > 0)) return undefined;
  return maskValue(changed.length === 0 ? value : shapeRecord(record, presentIn(view, record), AS_IT_IS), patterns);
}
