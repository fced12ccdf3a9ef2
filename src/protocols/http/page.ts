import type { Call } from '../../call/call.ts';
import type { PageInfo, RequestContext } from '../../call/protocol.ts';
import { argumentWith, type Paging, type Role } from '../../connector/operation.ts';
import { putAt, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import type { Headers, Reply } from '../../wire/http.ts';
import { jsonReply } from '../../wire/message.ts';
import { printTarget } from '../../wire/target.ts';
import { MAX_UNPAGED } from '../bind.ts';

/** Past this, `Link` has the next page only: clients refuse a header that is much longer. */
const MAX_LINK_BYTES = 8192;

/** A page in the backend's own form. All that it says of other pages is counted in visible rows. */
export function pageReply(
  call: Call,
  rows: Json[],
  page: PageInfo,
  context: RequestContext,
  around: JsonObject = {},
): Reply {
  const { paging, count, result = [] } = call.operation;
  const { limit, more, cursor, total } = page;
  if (count) return jsonReply(200, wrapped(count, total ?? 0));
  if (!paging && more && limit === MAX_UNPAGED) {
    throw badRequest(`The list has more than ${MAX_UNPAGED} rows, and no paging. Narrow it.`);
  }
  if (!paging || !call.page) return jsonReply(200, wrapped(result, rows, { ...around }));

  const { start } = call.page;
  const [first, step] = paging.page ? [paging.first, 1] : [0, limit];
  const here = 'cursor' in start ? undefined : 'pages' in start ? first + start.pages : start.offset;
  const url = (position: string | number): string => linkTo(call, paging, position, context);
  const linked = more && (paging.link === true || paging.totalHeader !== undefined || paging.reply.has('link'));
  const next = linked ? url(here === undefined ? (cursor ?? '') : here + step) : undefined;

  const end = paging.omitsEnd ? undefined : null;
  const self = paging.reply.has('self') ? url(here ?? '') : undefined;
  const said = {
    self,
    start: here,
    size: limit,
    rows: rows.length,
    total,
    more,
    last: !more,
    cursor: cursor ?? end,
    link: next ?? end,
  };
  const body: JsonObject = { ...around };
  for (const [key, value] of Object.entries(said)) {
    const path = paging.reply.get(key);
    if (path && value !== undefined) putAt(body, path, value);
  }
  if (paging.totalHeader !== undefined) {
    const headers = countingHeaders(call, paging.totalHeader, { ...page, offset: here ?? 0, rows: rows.length }, url);
    return jsonReply(200, wrapped(result, rows, body), headers);
  }
  const earlier = paging.link &&
    here !== undefined &&
    here > first && { prev: url(Math.max(here - step, first)), first: url(first) };
  const link = Object.entries({ ...(paging.link && next && { next }), ...earlier })
    .map(([relation, target]) => `<${target}>; rel="${relation}"`)
    .join(', ');
  return jsonReply(200, wrapped(result, rows, body), {
    ...(link && { link }),
    ...(isUncounted(call, page) && { 'obpe-total': 'unknown' }),
  });
}

/** What a reader of the page would otherwise take to be whole or exact. */
export function pageWarnings(call: Call, page: PageInfo, incomplete: readonly string[] | undefined): string[] {
  return [
    ...(incomplete ? [`Rows with masked text in ${incomplete.join(', ')} may be left out, also from the total.`] : []),
    ...(isUncounted(call, page)
      ? ['More rows follow this page. They are too many to count, so there is no total.']
      : []),
  ];
}

/** A total in the body gets no lower bound: Python's `jira` reads it once, and stops paging there. */
function isUncounted({ operation, page: asked }: Call, { more, total }: PageInfo): boolean {
  const isByCursor = asked !== undefined && 'cursor' in asked.start;
  return more && total === undefined && !isByCursor && operation.paging?.reply.has('total') === true;
}

/** A value in the place where the backend's reply has it. */
export function wrapped(path: readonly string[], value: Json, around: JsonObject = {}): Json {
  putAt(around, path, value);
  return path.length === 0 ? value : around;
}

/** These clients cannot page without a count, so where the rows are too many to count they get a lower bound, and are told so. */
function countingHeaders(
  { operation, arguments: given }: Call,
  name: string,
  { limit, more, total, offset, rows }: PageInfo & { offset: number; rows: number },
  url: (position: number) => string,
): Headers {
  const isSet = (role: Role): boolean => given[argumentWith(operation, role)?.key ?? ''] === true;
  const count = total ?? (more ? offset + rows + 1 : 0);
  const counted: Headers = isSet('no_total')
    ? {}
    : { [name]: String(count), ...(total === undefined && more && { 'obpe-total': 'lower-bound' }) };
  if (isSet('no_links') || limit === 0 || (offset === 0 && !more)) return counted;
  const link = (relation: string, at: number): string => `<${url(at)}>;rel="${relation}"`;
  const next = more ? [link('next', offset + limit)] : [];
  const all = [
    link('first', 0),
    ...(offset > 0 ? [link('prev', Math.max(offset - limit, 0))] : []),
    ...next,
    ...(more && total === undefined ? [] : [link('last', Math.floor(Math.max(count - 1, 0) / limit) * limit)]),
  ].join(',');
  if (all.length <= MAX_LINK_BYTES) return { ...counted, link: all };
  return more ? { ...counted, link: next.join() } : counted;
}

/** The agent's own request, at another position. */
function linkTo(
  { operation }: Call,
  paging: Paging,
  position: string | number,
  { request, base }: RequestContext,
): string {
  const { name = '' } = paging.page ?? paging.offset ?? paging.cursor ?? {};
  const query = new Map(request.query).set(name, [String(position)]);
  const pairs = [...query].flatMap(([key, values]) => values.map((value) => [key, value] as const));
  const target = printTarget(request.segments, pairs);
  return base + (operation.trailingSlash ? target.replace('?', '/?') : target);
}
