// All the records of a kind that the agent may get, for a query that depends on which there are.
import { BARE_CALL, NO_VALUES, treeOf, type CheckedCall } from '../call/call.ts';
import { isRejection, START, type Position, type RawPage, type RawRecord } from '../call/source.ts';
import type { Field, Resource } from '../connector/model.ts';
import type { Operation } from '../connector/operation.ts';
import type { JsonObject } from '../shape/json.ts';
import type { View } from '../shape/view.ts';
import { badRequest, Fault } from '../wire/fault.ts';
import { findOwners, maskedBy, ownerFields } from './belongs-to.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { factsOf, planGets } from './records.ts';

const PAGE_ROWS = 100;
/** The most visible records, such as boards or projects, for each of which a further request is made. */
export const MAX_HOLDERS = 200;

/** A record under its owners' masks, and not yet under its own view. */
export interface Visible {
  readonly raw: JsonObject;
  readonly view: View;
}

/** The fields that must be fetched to name a record and to decide on it. */
export function decidingFields(exchange: Exchange, resource: Resource): Field[] {
  const ids = [...resource.fields.values()].filter(({ always }) => always);
  return [...ids, ...factsOf(exchange, exchange.slice('get', resource)), ...ownerFields(resource)];
}

/** Those of a list's rows that the agent may get. */
export async function visibleAmong(
  exchange: Exchange,
  call: CheckedCall,
  fetch: (at: Position, size: number) => Promise<RawPage>,
): Promise<Visible[]> {
  const { resource } = call.operation;
  const records: RawRecord[] = [];
  for (let at: Position | undefined = START; at;) {
    if (records.length >= exchange.services.limits.scanRows)
      throw badRequest(`the query depends on more records of \`${resource.name}\` than can be read`);
    const page: RawPage = await fetch(at, PAGE_ROWS);
    records.push(...page.records);
    at = page.records.length > 0 ? page.next : undefined;
  }
  const plans = await planGets(exchange, resource, NO_VALUES, records);
  const passed = records.flatMap(({ raw }, at) => {
    const plan = plans[at];
    return plan?.gate === 'permit' ? { raw, view: exchange.view(resource, plan.restriction) } : [];
  });
  const raws = passed.map(({ raw }) => raw);
  const owned = await findOwners(exchange, call, resource, raws);
  return passed.flatMap(({ raw, view }, at) => (owned[at] ? { raw: maskedBy(owned[at], raw), view } : []));
}

/** By the resource's first list. If that lies under another record, as sprints do under a board, it is read for each. */
export async function listVisible(exchange: Exchange, { base }: CheckedCall, resource: Resource): Promise<Visible[]> {
  const { source, upstream } = exchange;
  const operation = upstream.dialect.api.operations.find((one) => one.kind === 'list' && one.resource === resource);
  if (!operation) return [];
  const bare = markChecked({ ...BARE_CALL, operation, base });
  const fields = treeOf(decidingFields(exchange, resource));
  const found: Visible[] = [];
  for (const given of await argumentsFor(exchange, bare, operation)) {
    const call = markChecked({ ...bare, arguments: given });
    const fetch = async (at: Position, size: number): Promise<RawPage> => {
      const page = await source.list(call, fields, at, size).catch(unlessNone);
      return page && !isRejection(page) ? page : { records: [], next: undefined };
    };
    found.push(...(await visibleAmong(exchange, call, fetch)));
  }
  return found;
}

async function argumentsFor(exchange: Exchange, call: CheckedCall, operation: Operation): Promise<JsonObject[]> {
  const key = operation.arguments.find(({ place }) => place === 'path')?.key;
  if (key === undefined) return [{}];
  const holder = operation.parents.find(({ keys }) => Object.values(keys).includes(key))?.operation.resource;
  const holders = holder && holder !== operation.resource ? await listVisible(exchange, call, holder) : [];
  return holders.slice(0, MAX_HOLDERS).map(({ raw }) => ({ [key]: String(raw['id']) }));
}

/** Jira answers 400 for the sprints of a Kanban board, and 404 where a site has no boards. */
function unlessNone(thrown: unknown): undefined {
  if (thrown instanceof Fault && ['bad_request', 'not_found', 'forbidden'].includes(thrown.code)) return undefined;
  throw thrown;
}
