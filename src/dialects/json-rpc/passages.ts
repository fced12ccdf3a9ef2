import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { isContainer } from '../../shape/rich-text.ts';

/**
 * Passages of text, each in pieces, as one value of rich text. Masks read that as a reader would, and so find what is
 * split between two pieces.
 */
export function joinPassages(passages: readonly (readonly string[])[]): JsonObject {
  const content = passages.map((pieces, index) => ({
    type: 'paragraph',
    attrs: { index },
    content: pieces.map((text) => ({ type: 'text', text })),
  }));
  return { type: 'doc', content };
}

/** The pieces of each passage, by its index, after shaping. A mask may have joined some, or replaced them all. */
export function splitPassages(shaped: Json | undefined): (index: number) => string[] {
  if (!isContainer(shaped)) return () => (typeof shaped === 'string' ? [shaped] : []);
  const pieces = new Map<Json | undefined, string[]>();
  for (const { attrs, content } of shaped.content.filter(isContainer)) {
    const texts = content.filter(isObject).flatMap(({ text }) => (typeof text === 'string' ? [text] : []));
    pieces.set(member(attrs, 'index'), texts);
  }
  return (index) => pieces.get(index) ?? pieces.get(undefined) ?? [];
}
