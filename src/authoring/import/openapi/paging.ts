import type { OpenApi } from './document.ts';
import type { Endpoint, Parameter } from './endpoints.ts';
import { isOnly, outlineOf } from './outline.ts';

/** Small enough for any backend to give in full. */
const ASSUMED_SIZE = 20;

/** The standard says nothing of paging, so it is told by these names, in lower case and without `_`, `-` or `$`. */
const STYLES = {
  cursor: ['cursor', 'after', 'pagetoken', 'nextpagetoken', 'nexttoken', 'continuationtoken', 'startcursor'],
  offset: ['offset', 'startat', 'start', 'skip'],
  page: ['page', 'pagenumber'],
};
const SIZES = ['perpage', 'limit', 'maxresults', 'maxresult', 'pagesize', 'size', 'count', 'top'];
const REPLY: Readonly<Record<string, readonly [type: string, ...names: string[]]>> = {
  start: ['integer', ...STYLES.offset, ...STYLES.page],
  total: ['integer', 'total', 'totalcount', 'totalresults', 'totalsize'],
  size: ['integer', ...SIZES.filter((name) => name !== 'count' && name !== 'size')],
  more: ['boolean', 'hasmore', 'more', 'hasnext'],
  last: ['boolean', 'islast', 'last', 'lastpage'],
  cursor: ['string', 'nextcursor', 'nextpagetoken', 'nexttoken', 'continuationtoken', 'cursor'],
  link: ['string', 'next', 'nextpage', 'nextlink', 'nexturl'],
};

export interface PagingDraft {
  /** As a connector writes it. */
  readonly file: object;
  readonly parameters: readonly (Parameter | undefined)[];
}

const plain = (name: string): string => name.toLowerCase().replace(/[_$-]/g, '');

/** How a list is paged: `undefined` if it is not, and a reason if it is in a way that cannot be told. */
export function pagingOf(api: OpenApi, endpoint: Endpoint): PagingDraft | string | undefined {
  const { route, parameters, reply, hasLinkHeader } = endpoint;
  const named = (names: readonly string[], ...types: string[]): Parameter | undefined =>
    parameters.find((one) => one.in === 'query' && names.includes(plain(one.name)) && isOnly(one.schema, ...types));
  const [found] = Object.entries(STYLES).flatMap(([style, names]) => {
    const start = style === 'cursor' ? named(names, 'string') : named(names, 'integer', 'number', 'string');
    const dated = start?.schema.keyword('format') === 'date-time' || start?.schema.keyword('format') === 'date';
    return start && !dated ? [{ style, start }] : [];
  });
  if (!found) return undefined;
  const { style, start } = found;

  const said = new Map<string, string>();
  for (const [key, schemas] of reply?.properties ?? []) {
    const [meaning, [type] = ['']] = Object.entries(REPLY).find(([, [, ...names]]) => names.includes(plain(key))) ?? [];
    const fits = style === 'cursor' ? meaning !== 'start' : meaning !== 'cursor';
    if (meaning && fits && isOnly(outlineOf(api, schemas), type)) said.set(meaning, key);
  }
  if (said.has('cursor')) said.delete('link');
  if (style === 'cursor' && !hasLinkHeader && !said.has('cursor') && !said.has('link')) {
    return `nothing in its reply is known to hold the next \`${start.name}\``;
  }

  const size = named(SIZES, 'integer', 'number', 'string');
  const [usual, most] = ['default', 'maximum'].map((keyword) => {
    const value = Number(numeric(size?.schema.keyword(keyword)));
    return Number.isSafeInteger(value) && value > 0 ? value : undefined;
  });
  const assumed = Math.min(usual ?? ASSUMED_SIZE, most ?? Infinity);
  if (usual === undefined) api.notes.add(`assumed pages of ${assumed} for ${route}: the document gives no size`);
  const zero = style === 'page' && [start.schema.keyword('minimum'), start.schema.keyword('default')].includes(0);
  const file = {
    style,
    parameter: start.name,
    first: zero ? 0 : undefined,
    size: { parameter: size?.name, default: assumed, max: most },
    link: hasLinkHeader || undefined,
    reply: said.size > 0 ? Object.fromEntries(said) : undefined,
  };
  return { file, parameters: [start, size] };
}

function numeric(value: unknown): string | number | undefined {
  return typeof value === 'string' || typeof value === 'number' ? value : undefined;
}
