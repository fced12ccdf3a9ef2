import { isObject } from '../core/call.ts';

/** A node of the Atlassian Document Format. */
export interface AdfNode {
  type: string;
  version?: number;
  text?: string;
  attrs?: Record<string, unknown>;
  marks?: AdfNode[];
  content?: AdfNode[];
}

/** Rich text is stored as it was written, and converted when another API version reads it. */
export type RichText = string | AdfNode;

const INLINE = new Set(['text', 'mention', 'inlineCard', 'hardBreak', 'emoji', 'status', 'date']);

function isNode(value: unknown): value is AdfNode {
  if (!isObject(value) || typeof value.type !== 'string') return false;
  if (value.type === 'text' && (typeof value.text !== 'string' || value.text === '')) return false;
  return [value.content, value.marks].every(
    (nodes) => nodes === undefined || (Array.isArray(nodes) && nodes.every(isNode)),
  );
}

export function isAdfDocument(value: unknown): value is AdfNode {
  return isNode(value) && value.type === 'doc' && value.version === 1 && value.content !== undefined;
}

/** A document of paragraphs, each given as its inline nodes. */
export function adfDocument(...paragraphs: AdfNode[][]): AdfNode {
  return { type: 'doc', version: 1, content: paragraphs.map((content) => ({ type: 'paragraph', content })) };
}

export function toAdf(text: RichText): AdfNode {
  if (typeof text !== 'string') return text;
  return adfDocument(...text.split('\n\n').map((part) => (part === '' ? [] : [{ type: 'text', text: part }])));
}

/** Wiki markup that keeps links and mentions, and drops styling. */
export function toWiki(node: RichText): string {
  if (typeof node === 'string') return node;
  if (node.type === 'hardBreak') return '\n';
  if (node.type === 'mention') return `[~accountid:${String(node.attrs?.id)}]`;
  if (node.type === 'inlineCard') return `[${String(node.attrs?.url)}]`;
  if (node.text !== undefined) {
    const link = node.marks?.find((mark) => mark.type === 'link');
    return link ? `[${node.text}|${String(link.attrs?.href)}]` : node.text;
  }
  const children = node.content ?? [];
  return children.map(toWiki).join(children.some((child) => INLINE.has(child.type)) ? '' : '\n\n');
}

export function toHtml(text: RichText): string {
  const escaped = toWiki(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return `<p>${escaped.replaceAll('\n\n', '</p>\n\n<p>')}</p>`;
}
