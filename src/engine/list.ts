import type { Position, RawPage, Rejection } from '../call/source.ts';
import type { Operation, Paging } from '../connector/operation.ts';
import { typed } from '../connector/value.ts';
import { isObject, valueAt, type Json, type JsonObject } from '../shape/json.ts';
import { badUpstream } from '../wire/fault.ts';
import { header, type Header, type UpstreamRequest } from '../wire/http.ts';
import { recordsOf } from '../wire/message.ts';
import { under } from '../wire/target.ts';
import type { Answer } from './binding.ts';
import { firstServed, rowReader, sentAs, withRoles, type Engine, type Fetch } from './request.ts';

const LINK = /<([^<>]*)>([^<]*)/g;
const RELATION = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]*))/i;

export const NO_ROWS: RawPage = { records: [], next: undefined };

/** What was asked of the backend. `before` counts its rows before the answer, and `skip` those in it to pass over. */
interface Window {
  readonly values: JsonObject;
  readonly before: number;
  readonly skip: number;
  readonly size: number;
}

/** The backend's rows from a position on. */
export async function fetchPage(
  engine: Engine,
  fetch: Fetch,
  at: Position,
  wish: number,
): Promise<RawPage | Rejection> {
  const { binding, api } = engine;
  const candidates = sentAs(fetch.operation).filter(({ paging }) => at.cursor === undefined || paging?.cursor);
  const { operation, answer, request, window } = await firstServed(candidates, async (operation) => {
    const window = windowFor(operation.paging, at, wish);
    const values = { ...withRoles(engine, { ...fetch, operation }), ...window.values };
    const built = binding.request({ ...fetch, operation, values });
    const request = at.link === undefined ? built : { ...built, path: at.link };
    return { operation, answer: await binding.send(operation, request, fetch.backend), request, window };
  });

  const { status, fault } = answer;
  if (fault && operation.rejects.includes(status)) {
    return {
      fault,
      named: operation.arguments.some(({ key, namesValue }) => namesValue && fetch.values[key] !== undefined),
    };
  }
  if ((status === 204 && !api.settings.strict) || (status === 404 && operation.whenEmpty === 'not_found'))
    return NO_ROWS;
  if (fault) throw fault;
  const body = answer.json();
  const rows = rowsIn(body, operation, api.settings.strict);
  const kept = window.skip > 0 ? rows.slice(window.skip) : rows;
  const records = kept.map(rowReader(engine, { ...fetch, operation }));
  const { paging } = operation;
  if (!paging) return { records, next: undefined };

  const said = (key: string): Json | undefined => {
    const path = paging.reply.get(key);
    return path && valueAt(body, path);
  };
  const counted = typed('long', paging.totalHeader ? header(answer.headers, paging.totalHeader) : said('total'));
  const total = typeof counted === 'number' ? counted : undefined;
  const start = typed('long', said('start'));
  if (
    paging.offset &&
    start !== undefined &&
    at.cursor === undefined &&
    at.link === undefined &&
    start !== window.before &&
    rows.length > 0
  )
    throw badUpstream('the backend began its page at another row than it was asked to');
  const resumes = resumption(paging, at, window, rows.length);
  if (said('more') === false || said('last') === true) return { records, next: undefined, total, resumes };
  const next = isLinked(paging)
    ? linkAfter(paging.link ? nextLink(answer) : typed('string', said('link')), request, engine.origin)
    : positionAfter(paging, at, window, { rows: rows.length, total, said });
  if (!next && (said('more') === true || said('last') === false))
    throw badUpstream('the backend says that it has more rows, and gives no way to them');
  if (next?.cursor !== undefined && next.cursor === at.cursor)
    throw badUpstream('the backend gave the same cursor twice');
  return { records, next, total, resumes };
}

function resumption(paging: Paging, at: Position, { size }: Window, rows: number): RawPage['resumes'] {
  if (at.link !== undefined) return undefined;
  if (paging.cursor) return paging.size && !isLinked(paging) ? 'cursor' : undefined;
  return (paging.page ?? paging.offset) && (!paging.shortPages || rows === size) ? 'offset' : undefined;
}

/** To fail on the backend's way of saying "no rows" would tell the agent when only hidden rows match. */
function rowsIn(body: Json, { result = [], whenEmpty }: Operation, strict: boolean | undefined): JsonObject[] {
  const found = valueAt(body, result);
  const omitted = found === undefined && whenEmpty === 'omitted' && isObject(body);
  return (found === null && !strict) || omitted ? [] : recordsOf(found);
}

/** Where a reply has a link to itself too, its links are the agent's alone, and the backend is paged by number. */
function isLinked({ link, reply }: Paging): boolean {
  return link === true || (reply.has('link') && !reply.has('self'));
}

function windowFor(paging: Paging | undefined, at: Position, wish: number): Window {
  if (!paging || at.link !== undefined) return { values: {}, before: 0, skip: 0, size: Infinity };
  const { page, offset, cursor, maxSize } = paging;
  const byOffset = offset !== undefined && at.cursor === undefined;
  // A page number, like a link, stands for a fixed size. With no next page, there is one chance to fill the agent's.
  const fixed = page ?? (isLinked(paging) || !paging.size || !(offset ?? cursor));
  const skip = page ? at.offset % maxSize : byOffset ? 0 : at.offset;
  const size = fixed ? maxSize : Math.min(skip + wish, maxSize);
  const values: JsonObject = {};
  if (paging.size) values[paging.size.key] = size;
  if (cursor) values[cursor.key] = at.cursor;
  if (byOffset && (at.offset > 0 || offset.schemaTypes === undefined)) values[offset.key] = at.offset;
  if (page) values[page.key] = paging.first + (at.offset - skip) / maxSize;
  return { values, before: at.offset - skip, skip, size };
}

function positionAfter(
  paging: Paging,
  at: Position,
  { before, skip, size }: Window,
  { rows, total, said }: { rows: number; total: number | undefined; said(key: string): Json | undefined },
): Position | undefined {
  const cursor = typed('string', said('cursor'));
  if (cursor) return { offset: Math.max(skip - rows, 0), cursor: String(cursor) };
  // A backend with both kinds of paging is paged by offset only where it gives a total and no cursor.
  if (paging.cursor && (!paging.offset || at.cursor !== undefined || total === undefined)) return undefined;
  const end = before + (paging.shortPages ? size : rows);
  if (paging.shortPages) return (total === undefined ? rows > 0 : end < total) ? { offset: end } : undefined;
  if (!paging.page && !paging.offset) {
    const cut = paging.size !== undefined && rows >= size && (total === undefined || end < total);
    return cut ? { offset: end, unreachable: true } : undefined;
  }

  if (rows === 0 && total !== undefined && end < total) throw badUpstream('the backend sent fewer rows than it counts');
  const promised = said('more') === true || said('last') === false;
  const more = rows > 0 && (promised || (total === undefined ? rows >= Math.min(size, paging.fullSize) : end < total));
  // Fail if the backend cuts a numbered page short: later page numbers would skip rows without a sign.
  if (paging.page && (rows > size || (more && rows < size))) {
    throw badUpstream("the backend's pages are not of the size that the connector declares");
  }
  return more ? { offset: end } : undefined;
}

function nextLink({ headers }: Answer): string | undefined {
  const links = headers.flatMap(([name, value]: Header) => (name === 'link' ? [...value.matchAll(LINK)] : []));
  return links.find(([, , parameters = '']) => {
    const [, quoted, bare] = RELATION.exec(parameters) ?? [];
    return (quoted ?? bare ?? '').toLowerCase().split(/\s+/).includes('next');
  })?.[1];
}

/** The credential goes with the request, so a link is followed only under the upstream's own URL. */
function linkAfter(link: unknown, { path }: UpstreamRequest, origin: string): Position | undefined {
  if (typeof link !== 'string' || link === '') return undefined;
  const url = URL.canParse(link, origin + path) ? new URL(link, origin + path) : undefined;
  const target = url && under(origin, url.origin + url.pathname + url.search);
  if (target === undefined) throw badUpstream("the backend's link to the next page leaves the upstream's URL");
  if (target === path) throw badUpstream("the backend's link to the next page leads to the same page");
  return { offset: 0, link: target };
}
