import type { Api, Asking } from '../call/api.ts';
import { NO_FIELDS, NO_VALUES, treeOf, type Call, type FieldTree, type PageRequest } from '../call/call.ts';
import type { QueryContext } from '../call/query.ts';
import { argumentWith, type Argument, type Operation } from '../connector/operation.ts';
import { fieldsFromPath, toTexts } from '../connector/spelling.ts';
import type { JsonObject } from '../shape/json.ts';
import { badRequest } from '../wire/fault.ts';

/** The most rows of a list that has no paging. */
export const MAX_UNPAGED = 10_000;
/** The most records that statistics can tell of, which is their `limit` to policy. */
const AGGREGATE_LIMITS = { count: 0, values: 1, groups: MAX_UNPAGED };
const MAX_START = 1_000_000_000;

/** The fields of a call that asks for none by name. They are the same every time. */
const usualFields = new WeakMap<Operation, FieldTree>();

/** Completes a call from its typed arguments, whichever protocol they came in: its fields, its query and its page. */
export function bindCall(
  api: Api,
  given: Omit<Call, 'fixed' | 'fields' | 'filter' | 'page' | 'aggregate'>,
  account: string | undefined,
  filters: QueryContext['filters'] = [],
  attributes?: QueryContext['attributes'],
): Call {
  const { operation } = given;
  const { resource, kind, part, fromPath } = operation;
  const values: JsonObject = {};
  const isPaged = kind === 'list' || (kind === 'get' && part === 'entries') || (kind === 'info' && operation.paging);
  let query: Argument | undefined;
  for (const argument of operation.arguments) {
    const { key, role } = argument;
    if (role === 'query') query = argument;
    else if (role !== 'paging') values[key] = role === 'caller' ? account : given.arguments[key];
    for (const { key: inner } of argument.members ?? []) values[inner] = given.arguments[inner];
  }
  const aggregates = kind === 'list' && argumentWith(operation, 'aggregate') !== undefined;
  const filter =
    query &&
    api.language?.parse(toTexts(given.arguments[query.key]).join(), {
      resource,
      account,
      attributes,
      aggregates,
      implied: toTexts(query.constant)[0],
      filters,
    });
  const aggregate = aggregates ? api.codec.readAggregate?.(given, filter?.grouping) : undefined;
  return {
    operation,
    arguments: values,
    input: given.input,
    fixed: fromPath.size > 0 ? fieldsFromPath(operation, values) : NO_VALUES,
    fields: aggregate?.fields ?? fieldsOf(api, given),
    changes: given.changes,
    items: given.items,
    dropped: given.dropped,
    filter,
    aggregate,
    page: aggregate
      ? { limit: AGGREGATE_LIMITS[aggregate.tellsOf], start: { offset: 0 } }
      : isPaged
        ? pageOf(operation, given.arguments)
        : undefined,
    creates: operation.creates,
    method: given.method,
    base: given.base,
    key: given.key,
  };
}

function fieldsOf({ codec }: Api, call: Asking): FieldTree {
  const { operation } = call;
  const argument = argumentWith(operation, 'fields');
  const returns = argumentWith(operation, 'returns');
  if (operation.count || !operation.result || (returns && call.arguments[returns.key] !== true)) return NO_FIELDS;
  if (argument && !operation.field) {
    const names = toTexts(call.arguments[argument.key]);
    const selected = codec.select(names.length > 0 ? names : toTexts(argument.default), argument, call);
    const expand = argumentWith(operation, 'expand');
    const expanded = toTexts(expand && call.arguments[expand.key]);
    return expand && expanded.length > 0 ? new Map([...selected, ...codec.select(expanded, expand, call)]) : selected;
  }
  const usual =
    usualFields.get(operation) ??
    treeOf(
      operation.field
        ? [operation.field]
        : [...operation.resource.fields.values()].filter((one) => !operation.omits.has(one)),
    );
  usualFields.set(operation, usual);
  return usual;
}

/** The page that the agent asks for. A size past the largest is taken as the largest. */
function pageOf({ paging, count }: Operation, values: JsonObject): PageRequest {
  if (count) return { limit: 0, start: { offset: 0 }, counts: true };
  if (!paging) return { limit: MAX_UNPAGED, start: { offset: 0 } };
  const number = (argument: Argument | undefined, least: number, most: number): number | undefined => {
    const value = argument && values[argument.key];
    if (value === undefined) return undefined;
    if (typeof value !== 'number' || !Number.isSafeInteger(value) || value < least) {
      const name = `\`${argument?.name}\``;
      throw badRequest(
        argument?.schemaTypes
          ? `the argument ${name} must be a whole number from ${least}`
          : `${name} must be at least ${least}`,
      );
    }
    return Math.min(value, most);
  };
  const size = number(paging.size, paging.zero ? 0 : 1, paging.maxSize);
  const limit = size === undefined || (size === 0 && paging.zero === 'default') ? paging.defaultSize : size;
  if (paging.page)
    return { limit, start: { pages: (number(paging.page, paging.first, MAX_START) ?? paging.first) - paging.first } };
  const [cursor] = toTexts(paging.cursor && values[paging.cursor.key]).filter(Boolean);
  const offset = number(paging.offset, 0, MAX_START) ?? 0;
  if (!paging.offset || (paging.cursor && (cursor !== undefined || offset === 0))) return { limit, start: { cursor } };
  return { limit, start: { offset }, counts: size === 0 && paging.zero === 'count' };
}
