import type { PageInfo, PlacedBlock, Shaped } from '../../call/protocol.ts';
import { splitPassages } from '../../codecs/passages.ts';
import { allArguments, type Operation } from '../../connector/operation.ts';
import { isObject, member, putAt, valueAt, type Json, type JsonObject } from '../../shape/json.ts';
import { printJson } from '../../wire/json.ts';

const DONE = 'Done.';
const HIDDEN = 'The result is hidden from you.';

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
  if (tool.from === 'whole') return wholeResult(tool, shaped, blocks);
  if (!isStructured(tool)) {
    const content = inOrder(value, blocks);
    return content.length > 0 || tool.kind === 'get' ? { content } : textResult(DONE);
  }
  const place = placeOf(tool);
  const whole: JsonObject = {};
  if (value !== undefined) putAt(whole, place, value);
  return structuredResult(place.length === 0 && isObject(value) ? value : whole);
}

/** The server's own text and structured content. Where that text is hidden, it is written from what is left. */
function wholeResult(
  { kind }: Operation,
  shaped: JsonObject | undefined,
  blocks: readonly PlacedBlock[],
): JsonObject & { content: JsonObject[] } {
  const [text, data] = [member(shaped, 'text'), member(shaped, 'data')];
  const structuredContent = isObject(data) ? data : undefined;
  if (isObject(text)) return { content: inOrder(text, blocks), structuredContent };
  const said = structuredContent ? printJson(structuredContent).toString() : kind === 'get' ? HIDDEN : DONE;
  // A client that was given a schema fails on a result with no structured content.
  return { content: inOrder(said, blocks), structuredContent: structuredContent ?? {} };
}

/** The blocks of a text among the others. A placed block with no type holds the annotations of the text at its place. */
function inOrder(text: Json | undefined, placed: readonly PlacedBlock[]): JsonObject[] {
  const labels = new Map(placed.flatMap(({ before, block }) => (block['type'] ? [] : [[before, block] as const])));
  const texts = [...splitPassages(text)(0)].map(([before, one]) => ({
    before,
    block: { type: 'text', text: one, ...labels.get(before) },
  }));
  return [...placed.filter(({ block }) => block['type']), ...texts]
    .sort((a, b) => a.before - b.before)
    .map(({ block }) => block);
}
