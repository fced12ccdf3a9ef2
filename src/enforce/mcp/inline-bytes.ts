import type { ShapedRecord } from '../../call/protocol.ts';
import { readFileText } from '../../shape/file-text.ts';
import { isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { PLACEHOLDER } from '../../shape/view.ts';
import type { Exchange } from '../exchange.ts';
import { markReleased } from '../marks.ts';
import { planDownload, type Origin } from './content.ts';

const KEYS = ['data', 'blob'];
/** A shorter text may be a word. */
const MIN_LENGTH = 16;
const NOT_BASE64 = /[^\w+/=\r\n-]/;

/**
 * Tools repeat an image in their structured content, in base64 beside its `mimeType`. Those bytes need the same permit as
 * the block does, and are otherwise a placeholder.
 */
export async function withoutUnreadBytes(
  exchange: Exchange,
  record: ShapedRecord,
  origin: Origin,
): Promise<ShapedRecord> {
  const { source, patterns } = origin;
  const refused = new Set<JsonObject>();
  for (const holder of holdersIn(record)) {
    const plan =
      patterns && (await planDownload(exchange, 'Media', { source, mimeType: holder['mimeType'] }, patterns));
    if (!plan) refused.add(holder);
  }
  const rewrite = (value: Json): Json =>
    Array.isArray(value) ? value.map(rewrite) : isObject(value) ? copy(value) : value;
  const copy = (object: JsonObject): JsonObject =>
    Object.fromEntries(
      Object.entries(object).map(([key, one]) => [
        key,
        refused.has(object) && KEYS.includes(key) ? PLACEHOLDER : one === undefined ? one : rewrite(one),
      ]),
    );
  return refused.size === 0 ? record : markReleased(copy(record));
}

function holdersIn(value: Json | undefined): JsonObject[] {
  if (Array.isArray(value)) return value.flatMap(holdersIn);
  if (!isObject(value)) return [];
  const holds = value['mimeType'] !== undefined && KEYS.some((key) => isUnread(value[key]));
  return [...(holds ? [value] : []), ...Object.values(value).flatMap(holdersIn)];
}

function isUnread(value: Json | undefined): boolean {
  if (typeof value !== 'string' || value.length < MIN_LENGTH || NOT_BASE64.test(value)) return false;
  return !readFileText(Buffer.from(value, 'base64'));
}
