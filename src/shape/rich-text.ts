import { isDeepStrictEqual } from 'node:util';
import { isObject, type Json, type JsonObject } from './json.ts';
import type { Span } from './pattern-rule.ts';

/** A node of Atlassian Document Format that has children. */
export type Container = JsonObject & { content: Json[] };

/** A document as a reader sees it. */
export interface Reading {
  /** Inline nodes joined, with a line break between blocks. */
  readonly text: string;
  /** Where each node that shows text lies in it, in document order. */
  readonly runs: readonly Span[];
}

export function isContainer(value: Json | undefined): value is Container {
  return isObject(value) && Array.isArray(value.content);
}

export function isDocument(value: Json | undefined): value is Container {
  return isContainer(value) && value.type === 'doc';
}

/** Marks a document whose text nodes are the blocks of a tool's result. */
export const AS_BLOCKS = { blocks: true };

export function holdsBlocks(document: JsonObject): boolean {
  return document['blocks'] === true;
}

/** A document of one paragraph. */
export function documentOf(text: string): Container {
  return { type: 'doc', version: 1, content: [{ type: 'paragraph', content: [{ type: 'text', text }] }] };
}

/** Reads a document from first node to last. A node that shows no text, such as a card, reads as a space. */
export function readDocument(document: Container): Reading {
  const runs: Span[] = [];
  let text = '';
  let gap = '';
  const read = ({ content }: Container): void => {
    for (const node of content) {
      if (isContainer(node)) {
        gap = '\n';
        read(node);
        gap = '\n';
        continue;
      }
      const shown = isObject(node) ? shownText(node) : undefined;
      if (shown === undefined) gap ||= ' ';
      else {
        text = text === '' ? shown : text + gap + shown;
        gap = '';
        runs.push([text.length - shown.length, text.length]);
      }
    }
  };
  read(document);
  return { text, runs };
}

/**
 * The document with a new text for each run of its reading. No trace stays of how the text that went was laid out:
 * nodes and blocks that it leaves empty are removed, and neighbours that look alike become one node.
 */
export function rewriteDocument(document: Container, texts: readonly string[]): Container {
  let run = 0;
  const rewrite = (parent: Container): Container => {
    const content: Json[] = [];
    let changed = false;
    for (const node of parent.content) {
      let next: Json | undefined = node;
      if (isContainer(node)) {
        const block = rewrite(node);
        // The format wants a first child in most containers, and of a certain type.
        next = block !== node && block.content.length === 0 && content.length > 0 ? undefined : block;
      } else if (isObject(node) && shownText(node) !== undefined) next = withText(node, texts[run++] ?? '');
      changed ||= next !== node;
      if (next !== undefined) content.push(next);
    }
    return changed ? { ...parent, content: joinAlike(content) } : parent;
  };
  return rewrite(document);
}

/** Mentions, statuses and emoji keep what they show in `attrs.text`. */
function shownText(node: JsonObject): string | undefined {
  if (typeof node.text === 'string') return node.text;
  if (isObject(node.attrs) && typeof node.attrs.text === 'string') return node.attrs.text;
  return node.type === 'hardBreak' ? '\n' : undefined;
}

function withText(node: JsonObject, text: string): JsonObject | undefined {
  if (text === shownText(node)) return node;
  if (text === '') return undefined;
  if (typeof node.text === 'string') return { ...node, text };
  if (node.type === 'hardBreak' || !isObject(node.attrs)) return { type: 'text', text };
  return { ...node, attrs: { ...node.attrs, text } };
}

function joinAlike(nodes: readonly Json[]): Json[] {
  const joined: Json[] = [];
  for (const node of nodes) {
    const last = joined.at(-1);
    if (isText(last) && isText(node) && isDeepStrictEqual(last.marks ?? [], node.marks ?? [])) {
      joined[joined.length - 1] = { ...last, text: last.text + node.text };
    } else joined.push(node);
  }
  return joined;
}

function isText(node: Json | undefined): node is JsonObject & { text: string } {
  return isObject(node) && node.type === 'text' && typeof node.text === 'string';
}
