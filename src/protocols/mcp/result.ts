import type { PageInfo, PlacedBlock, Shaped } from '../../call/protocol.ts';
import { splitPassages } from '../../codecs/passages.ts';
import { allArguments, type Operation } from '../../connector/operation.ts';
import { isObject, member, putAt, valueAt, type JsonObject } from '../../shape/json.ts';
import { printJson } from '../../wire/json.ts';

const DONE = 'Done.';

/** Where the record, the records or the field is in what the agent gets. Older clients take only an object. */
export function placeOf({ kind, result = [], field }: Operation): readonly string[] {
  return result.length === 0 && (kind === 'list' || field) ? ['result'] : result;
}

export function isStructured({ from }: Operation): boolean {
  return from === 'structured' || from === 'text';
}

export function textResult(...texts: string[]): { content: JsonObject[] } {
  return { content: texts.map((text) => ({ type: 'text', text })) };
}

/** A result that holds a value, with its text twin written from that same value. */
function structuredResult(value: JsonObject): JsonObject & { content: JsonObject[] } {
  return { ...textResult(printJson(value).toString()), structuredContent: value };
}

/** The result of a tool, written from shaped records. */
export function toolResult(tool: Operation, shaped: Shaped): JsonObject {
  const { records, page, written, omitted, incomplete, blocks = [] } = shaped;
  const result = page ? pageResult(tool, records, page) : recordResult(tool, records[0], blocks);
  const others = isStructured(tool) ? blocks.map(({ block }) => block) : [];
  const unapplied = allArguments(tool.arguments).filter(({ key }) => written?.unapplied.some((one) => one.key === key));
  // A model sees no header.
  const notices = [
    ...(unapplied.length > 0 ? [`Not applied as given: ${unapplied.map(({ name }) => name).join(', ')}.`] : []),
    ...(omitted ? [`Left out, as the server sent another type than is declared: ${omitted.join(', ')}.`] : []),
    ...(incomplete ? [`Rows with masked text in ${incomplete.join(', ')} may be left out.`] : []),
  ];
  return { ...result, content: [...result.content, ...others, ...textResult(...notices).content] };
}

function pageResult(
  tool: Operation,
  records: Shaped['records'],
  page: PageInfo,
): JsonObject & { content: JsonObject[] } {
  const value: JsonObject = {};
  putAt(value, placeOf(tool), [...records]);
  for (const key of ['total', 'cursor'] as const) {
    const [path, said] = [tool.paging?.reply.get(key), page[key]];
    if (path && said !== undefined) putAt(value, path, said);
  }
  return structuredResult(value);
}

/** The result for one shaped record, or for a write that returns none. */
function recordResult(
  tool: Operation,
  shaped: JsonObject | undefined,
  blocks: readonly PlacedBlock[],
): JsonObject & { content: JsonObject[] } {
  const value = tool.field ? valueAt(shaped, tool.field.path) : shaped;
  if (!isStructured(tool)) {
    const isWhole = tool.from === 'whole';
    const texts = [...splitPassages(isWhole ? member(value, 'text') : value)(0)];
    const content = [...blocks, ...texts.map(([before, text]) => ({ before, block: { type: 'text', text } }))]
      .sort((a, b) => a.before - b.before)
      .map(({ block }) => block);
    const data = isWhole ? member(value, 'data') : undefined;
    if (content.length === 0 && isObject(data)) return structuredResult(data);
    const structuredContent = isObject(data) ? data : undefined;
    return content.length > 0 || tool.kind === 'get' ? { content, structuredContent } : textResult(DONE);
  }
  const place = placeOf(tool);
  const whole: JsonObject = {};
  if (value !== undefined) putAt(whole, place, value);
  return structuredResult(place.length === 0 && isObject(value) ? value : whole);
}
