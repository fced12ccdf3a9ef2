// A record that names another, as a sprint names its board, is visible only if the agent may get that one.
import { BARE_CALL, NO_FIELDS, NO_VALUES, treeOf, type CheckedCall } from '../call/call.ts';
import { isRejection, START, type Position, type RawPage, type Rejection } from '../call/source.ts';
import { fieldsNamed, type BelongsTo, type Field, type Resource } from '../connector/model.ts';
import { toTexts } from '../connector/spelling.ts';
import { isObject, valueAt, type JsonObject } from '../shape/json.ts';
import { maskValue } from '../shape/mask-value.ts';
import type { Pattern } from '../shape/patterns.ts';
import type { View } from '../shape/view.ts';
import { Fault } from '../wire/fault.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { sightOf, staticPermissions } from './permissions.ts';
import { factsOf, idFieldsOf, planGets, refTo } from './records.ts';
import { MAX_RELATED } from './related.ts';

/** The longest chain, such as sprint, board, project. */
const MAX_DEPTH = 3;
/** A record with more owners than this in `or_list` is hidden. */
const MAX_LISTED = 100;

/** What its owners mean for a record that is visible. */
export interface Ownership {
  /** Of its first owner. A record of the whole site has none. */
  readonly view: View | undefined;
  /** The pattern masks on the owners' fields that hold the same data. */
  readonly patterns: readonly Pattern[];
}

interface Named {
  readonly resource: Resource;
  readonly ids: readonly string[];
}

/** Decides on the owners of records. It fetches each one once. */
export class Owners {
  readonly #exchange: Exchange;
  readonly #call: CheckedCall;
  readonly #known = new Map<string, Ownership | undefined>();
  #fetched = 0;

  constructor(exchange: Exchange, call: CheckedCall) {
    this.#exchange = exchange;
    this.#call = call;
  }

  /** For each record, `undefined` if an owner of it is hidden or missing. */
  async of(link: BelongsTo, records: readonly JsonObject[], depth = 1): Promise<(Ownership | undefined)[]> {
    if (depth > MAX_DEPTH) return [];
    const named: (Named | undefined)[] = [];
    for (const record of records) named.push(await this.#namedBy(link, record));
    for (const resource of new Set(named.flatMap((one) => one?.resource ?? []))) {
      const ids = named.flatMap((one) => (one?.resource === resource ? one.ids : []));
      await this.#decide(resource, ids, depth);
    }
    return named.map((one) => one && this.#ownership(link, one));
  }

  #ownership({ fields }: BelongsTo, { resource, ids }: Named): Ownership | undefined {
    const owners = ids.map((id) => this.#known.get(keyOf(resource, id)));
    const patterns = new Set<Pattern>();
    for (const owner of owners) {
      const holders = fields.map((name) => owner?.view?.get(name));
      if (!owner || holders.some((one) => !one || one.mask)) return undefined;
      for (const one of [owner, ...holders]) for (const pattern of one?.patterns ?? []) patterns.add(pattern);
    }
    return { view: owners[0]?.view, patterns: [...patterns] };
  }

  async #namedBy(link: BelongsTo, record: JsonObject): Promise<Named | undefined> {
    if (link.otherwise && ownerPaths(link).every((path) => (valueAt(record, path) ?? '') === ''))
      return this.#namedBy(link.otherwise, record);
    const name = link.kind ? link.resources.get(toTexts(valueAt(record, link.kind)).join()) : link.resource;
    const resource = this.#exchange.upstream.connector.resources.get(name ?? '');
    if (!resource) return undefined;
    const given = link.ids.map((path) => valueAt(record, path) ?? '');
    if (given.every((id) => id === '')) {
      const ids = link.orList === undefined ? [] : await this.#listed(link.orList, resource, record);
      return ids.length > 0 || link.optional ? { resource, ids } : undefined;
    }
    const isId = given.every((id) => (typeof id === 'string' && id !== '') || typeof id === 'number');
    return isId ? { resource, ids: given.map(String) } : undefined;
  }

  /** The ids of the owners that a list gives. Its path arguments are the record's keys of the same names. */
  async #listed(name: string, resource: Resource, record: JsonObject): Promise<string[]> {
    const { source, upstream } = this.#exchange;
    const operation = upstream.dialect.api.operations.find((one) => one.name === name);
    const [id] = idFieldsOf(this.#exchange, resource);
    if (!operation || !id) return [];
    const path = operation.arguments.filter(({ place }) => place === 'path');
    const given = Object.fromEntries(path.map((one) => [one.key, toTexts(valueAt(record, [one.name])).join()]));
    if (!Object.values(given).every((value) => /^[\w-]+$/.test(value))) return [];
    const call = markChecked({ ...BARE_CALL, operation, arguments: given });
    const ids: string[] = [];
    for (let at: Position | undefined = START; at;) {
      this.#charge(1);
      const page: RawPage | Rejection | undefined = await source
        .list(call, NO_FIELDS, at, MAX_LISTED)
        .catch(unlessMissing);
      if (!page || isRejection(page)) return [];
      ids.push(...page.records.map(({ raw }) => refTo([id], raw)[id.name] ?? ''));
      if (ids.length > MAX_LISTED) return [];
      at = page.next;
    }
    return ids;
  }

  async #decide(resource: Resource, named: readonly string[], depth: number): Promise<void> {
    const exchange = this.#exchange;
    const ids = [...new Set(named)].filter((id) => !this.#known.has(keyOf(resource, id)));
    const slice = exchange.slice('get', resource);
    const [field] = idFieldsOf(exchange, resource);
    if (ids.length === 0 || !field || resource.parent !== undefined) return;
    if (exchange.screen(slice, NO_VALUES).gate === 'deny') return;
    this.#charge(ids.length);
    const refs = ids.map((id) => ({ [field.name]: id }));
    const fields = treeOf([...factsOf(exchange, slice), ...ownerFields(resource)]);
    const found = await exchange.source.getMany(this.#call, resource, refs, fields);
    const plans = await planGets(exchange, resource, NO_VALUES, found);
    const raws = found.map((record) => record?.raw ?? {});
    const above = resource.belongsTo && (await this.of(resource.belongsTo, raws, depth + 1));
    for (const [index, id] of ids.entries()) {
      const [plan, patterns] = [plans[index], above ? above[index]?.patterns : []];
      const visible = plan?.gate === 'permit' && patterns;
      const ownership = visible ? { view: exchange.view(resource, plan.restriction), patterns } : undefined;
      this.#known.set(keyOf(resource, id), ownership);
    }
  }

  #charge(count: number): void {
    if ((this.#fetched += count) <= MAX_RELATED) return;
    const message = `The reply refers to more than ${MAX_RELATED} other records. Narrow the call.`;
    throw new Fault('bad_request', message, { why: 'too many owners' });
  }
}

/** The ownership of each record of a resource. All are visible if the resource belongs to nothing. */
export async function findOwners(
  exchange: Exchange,
  call: CheckedCall,
  { belongsTo }: Resource,
  records: readonly JsonObject[],
): Promise<(Ownership | undefined)[]> {
  if (belongsTo) return new Owners(exchange, call).of(belongsTo, records);
  return records.map(() => ({ view: undefined, patterns: [] }));
}

/** Throws a denial if the agent's own grants hide every owner. An empty list would say that there are no such records. */
export function checkOwnersInReach(exchange: Exchange, link: BelongsTo | undefined): void {
  const { needed, isMasked } = lackedGrant(exchange, link) ?? {};
  if (needed === undefined) return;
  const cause = `It needs ${needed}, which ${isMasked ? 'is masked for' : 'no rule gives'} you.`;
  throw exchange.denial({ why: `the call needs ${needed}`, cause });
}

/** What the agent would need to get any owner, if it lacks that. */
export function lackedGrant(
  exchange: Exchange,
  link: BelongsTo | undefined,
  depth = 1,
): { needed: string; isMasked: boolean } | undefined {
  if (link?.resource === undefined || link.optional || depth > MAX_DEPTH) return undefined;
  const owner = exchange.resource(link.resource);
  const permissions = staticPermissions(exchange.slice('get', owner));
  if (!permissions) return { needed: `\`get\` on \`${owner.name}\``, isMasked: false };
  const hidden = fieldsNamed(owner, link.fields).find((one) => ['none', 'masked'].includes(sightOf(permissions, one)));
  if (!hidden) return lackedGrant(exchange, owner.belongsTo, depth + 1);
  return { needed: `\`${hidden.name}\` of a \`${owner.name}\``, isMasked: sightOf(permissions, hidden) === 'masked' };
}

/** The fields that must be fetched for a record to name its owners. */
export function ownerFields({ belongsTo, fields }: Resource): Field[] {
  if (!belongsTo) return [];
  const paths = [belongsTo, belongsTo.otherwise ?? []].flat().flatMap(ownerPaths);
  return [...fields.values()].filter(
    ({ path }) => path.length > 0 && paths.some((one) => path.every((key, index) => key === one[index])),
  );
}

/** The record under its owners' pattern masks. */
export function maskedBy({ patterns }: Ownership, record: JsonObject): JsonObject {
  const masked = patterns.length > 0 ? maskValue(record, patterns) : record;
  return isObject(masked) ? masked : {};
}

function ownerPaths({ ids, kind }: BelongsTo): BelongsTo['ids'] {
  return kind ? [...ids, kind] : ids;
}

function keyOf({ name }: Resource, id: string): string {
  return `${name}\n${id}`;
}

function unlessMissing(thrown: unknown): undefined {
  if (thrown instanceof Fault && (thrown.code === 'not_found' || thrown.code === 'forbidden')) return undefined;
  throw thrown;
}
