// Jira's own HTML holds the titles of linked issues and the names of users, so it is written anew from the masked text.
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { isContainer } from '../../shape/rich-text.ts';

/** The element for each type of node or mark. */
const ELEMENTS = new Map(
  Object.entries({
    paragraph: 'p',
    blockquote: 'blockquote',
    codeBlock: 'pre',
    bulletList: 'ul',
    orderedList: 'ol',
    listItem: 'li',
    table: 'table',
    tableRow: 'tr',
    tableHeader: 'th',
    tableCell: 'td',
    strong: 'b',
    em: 'em',
    strike: 'del',
    code: 'tt',
  }),
);

/** A document keeps its structure. Wiki markup stays as it is written, in paragraphs. */
export function htmlOf(text: Json | undefined): string {
  if (typeof text !== 'string') return isObject(text) ? nodeHtml(text) : '';
  const paragraphs = text.split(/(?:\r?\n){2,}/).filter(Boolean);
  return paragraphs.map((one) => `<p>${escaped(one).replace(/\r?\n/g, '<br/>\n')}</p>`).join('\n\n');
}

function nodeHtml(node: JsonObject): string {
  const { type, text, attrs, marks } = node;
  if (type === 'hardBreak') return '<br/>\n';
  if (isContainer(node))
    return wrapped(
      node.content
        .filter(isObject)
        .map(nodeHtml)
        .join(type === 'doc' ? '\n\n' : ''),
      node,
    );
  const shown = text ?? member(attrs, 'text') ?? member(attrs, 'url');
  return [marks]
    .flat()
    .filter(isObject)
    .reduce(wrapped, typeof shown === 'string' ? escaped(shown) : '');
}

function wrapped(html: string, { type, attrs }: JsonObject): string {
  const [href, level] = [member(attrs, 'href'), String(member(attrs, 'level'))];
  if (type === 'link' && typeof href === 'string' && /^(https?|mailto):/i.test(href))
    return `<a href="${escaped(href).replaceAll('"', '&quot;')}">${html}</a>`;
  const element = type === 'heading' && /^[1-6]$/.test(level) ? `h${level}` : ELEMENTS.get(String(type));
  return element === undefined ? html : `<${element}>${html}</${element}>`;
}

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
