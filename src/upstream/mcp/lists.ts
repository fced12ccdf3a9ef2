import type { JsonObject } from '../../shape/json.ts';
import { badUpstream } from '../../wire/fault.ts';
import { printJson } from '../../wire/json.ts';
import { recordsOf } from '../../wire/message.ts';

const MAX_PAGES = 1000;
const ITEMS = {
  'tools/list': 'tools',
  'prompts/list': 'prompts',
  'resources/list': 'resources',
  'resources/templates/list': 'resourceTemplates',
} as const;

export type ListMethod = keyof typeof ITEMS;

/** Every item of a list, which may have `limit` bytes in all. Servers mark the last page by no cursor, null or "". */
export async function readList(
  method: ListMethod,
  limit: number,
  page: (params: JsonObject) => Promise<JsonObject>,
): Promise<JsonObject[]> {
  const pages: JsonObject[][] = [];
  const cursors = new Set<string>();
  let bytes = 0;
  for (let cursor: string | undefined; pages.length < MAX_PAGES;) {
    const result = await page({ cursor });
    pages.push(recordsOf(result[ITEMS[method]]));
    const next = result['nextCursor'];
    if (typeof next !== 'string' || next === '') return pages.flat();
    if (cursors.has(next)) throw badUpstream(`the pages of ${method} go round in a circle`);
    if ((bytes += printJson(result).length) > limit) throw badUpstream(`${method} is larger than limits.body_bytes`);
    cursors.add((cursor = next));
  }
  throw badUpstream(`${method} has more than ${MAX_PAGES} pages`);
}
