import { isObject, member, type Json, type JsonObject } from '../shape/json.ts';
import { endsMasked } from '../shape/redaction.ts';
import { AS_BLOCKS, holdsBlocks, isContainer } from '../shape/rich-text.ts';

/** What is left of a passage, in order, by the place that each piece had in it. */
export type Pieces = ReadonlyMap<number, string>;

/**
 * Passages of text, each in pieces, as one value of rich text. Masks read that as a reader would, and so find what is
 * split between two pieces.
 */
export function joinPassages(passages: readonly (readonly string[])[]): JsonObject {
  const content = passages.map((pieces, index) => ({
    type: 'paragraph',
    attrs: { index },
    // A mask makes one node of neighbours whose marks are alike.
    content: pieces.map((text, slot) => ({ type: 'text', text, marks: [slot] })),
  }));
  return { type: 'doc', content };
}

/** The text blocks of a tool's result as one passage, whose pieces no mask joins. */
export function joinBlocks(blocks: readonly string[]): JsonObject {
  return { ...joinPassages([blocks]), ...AS_BLOCKS };
}

/** The pieces of each passage, by its index, after shaping. A mask may have joined some, or replaced them all. */
export function splitPassages(shaped: Json | undefined): (index: number) => Pieces {
  if (!isContainer(shaped)) return () => new Map(typeof shaped === 'string' ? [[0, shaped]] : []);
  const passages = new Map(
    shaped.content
      .filter(isContainer)
      .map(({ attrs, content }) => [member(attrs, 'index'), piecesIn(content, holdsBlocks(shaped))]),
  );
  return (index) => passages.get(index) ?? passages.get(undefined) ?? new Map();
}

/** Join a piece that ends in a placeholder to the next one. Otherwise the split would show where the secret was cut. */
function piecesIn(nodes: readonly Json[], apart: boolean): Pieces {
  const pieces = new Map<number, string>();
  let slot = 0;
  let open = false;
  for (const { text, marks } of nodes.filter(isObject)) {
    if (typeof text !== 'string') continue;
    if (!open) slot = Array.isArray(marks) ? Number(marks[0]) : 0;
    pieces.set(slot, (pieces.get(slot) ?? '') + text);
    open = !apart && endsMasked(text);
  }
  return pieces;
}
