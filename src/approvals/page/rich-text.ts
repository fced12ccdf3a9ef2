// Atlassian's rich text. Each node, mark and attribute is either drawn or spelt out, and nothing is loaded or linked.
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { canonicalJson } from '../../wire/canonical-json.ts';
import { h, shown, type Html } from './html.ts';
import type { Pen } from './pen.ts';

const BLOCKS: ReadonlyMap<string, string> = new Map([
  ['paragraph', 'p'],
  ['blockquote', 'blockquote'],
  ['bulletList', 'ul'],
  ['orderedList', 'ol'],
  ['listItem', 'li'],
  ['table', 'table'],
  ['tableRow', 'tr'],
  ['tableCell', 'td'],
  ['tableHeader', 'th'],
]);
/** Blocks that are drawn as a box with their name on it. */
const BOXES =
  /^(heading|codeBlock|panel|expand|nestedExpand|rule|(task|decision)(List|Item)|layout(Section|Column)|media(Single|Group)|caption)$/;
const STYLES: ReadonlyMap<string, string> = new Map([
  ['strong', 'b'],
  ['em', 'i'],
  ['strike', 's'],
  ['underline', 'u'],
  ['code', 'code'],
]);
/** The element that may hold these, and may hold nothing else. */
const PARENTS: Readonly<Record<string, readonly string[]>> = {
  li: ['ul', 'ol'],
  tr: ['table'],
  td: ['tr'],
  th: ['tr'],
};
const NARROW = new Set(Object.values(PARENTS).flat());

const IMAGES = 'Images and attached files are named here, and not shown. Open the record to see them.';

export function drawDocument(document: JsonObject, pen: Pen): Html {
  const { content, version, ...others } = without(document, 'type');
  const extra = { ...others, ...(version !== 1 && { version }) };
  return h`<div class="rich">${pen.atom(canonicalJson(extra), details(extra))}${children(content, 'div', pen)}</div>`;
}

function children(content: Json | undefined, parent: string, pen: Pen): Html {
  const nodes = [content ?? []].flat();
  return h`${nodes.map((node, at) => drawNode(node, parent, pen, at < nodes.length - 1))}`;
}

function drawNode(node: Json, parent: string, pen: Pen, goesOn: boolean): Html {
  const type = member(node, 'type');
  if (!isObject(node) || typeof type !== 'string') return spelt('data', { value: node }, pen);
  const { content, text, marks } = node;
  if (type === 'text' && typeof text === 'string' && Object.keys(without(node, 'type', 'text', 'marks')).length === 0)
    return drawText(text, marks, pen, goesOn);
  const own = without(node, 'type', 'attrs', ...(Array.isArray(content) ? ['content'] : []));
  const attributes = isObject(node['attrs'])
    ? { ...node['attrs'], ...prefixed(own) }
    : prefixed({ attrs: node['attrs'], ...own });
  if (!Array.isArray(content)) return drawLeaf(type, attributes, pen);

  const wanted = BLOCKS.get(type);
  // A browser would move or drop an element in the wrong place, so such a node is drawn as a box.
  const fits =
    wanted !== undefined &&
    (PARENTS[wanted]?.includes(parent) ?? true) &&
    (wanted === 'p'
      ? content.every((child) => !member(child, 'content'))
      : !NARROW.has(wanted) || holdsOnly(wanted, content));
  const tag = fits ? wanted : 'div';
  if (!wanted && !BOXES.test(type)) pen.warnings.add(unknown(type));
  const changed = pen.differs(type + canonicalJson(attributes));
  const start = tag === 'ol' && Number.isInteger(attributes['order']) ? Number(attributes['order']) : undefined;
  // The editor gives blocks ids that no reader sees. One is spelt out unless the stored text has it too.
  const listed = changed === false ? without(attributes, 'localId') : attributes;
  const label = h`${!fits && h`<span class="chip">${shown(type)}</span>`}${details(listed)}`;
  const [open, close] = [{ markup: `<${tag}` }, { markup: `</${tag}>` }];
  const classes = `${fits ? '' : 'box'} ${BOXES.test(type) ? type : ''} ${changed ? 'changed' : ''}`;
  const inner = h`${children(content, tag, pen)}${content.length === 0 && !NARROW.has(tag) && h`<span class="faint" data-sign="¶"></span>`}`;
  pen.differs(`/${type}`);
  const head = h`${open} dir="auto" class="${classes}"${start !== undefined && h` start="${start}"`}>`;
  if (tag === 'tr') return h`${head}${inner}${label.markup !== '' && h`<td class="about">${label}</td>`}${close}`;
  return NARROW.has(tag) ? h`${label}${head}${inner}${close}` : h`${head}${label}${inner}${close}`;
}

function holdsOnly(tag: string, content: readonly Json[]): boolean {
  const fits = (child: Json): boolean => {
    const [inner, below] = [BLOCKS.get(String(member(child, 'type'))) ?? '', member(child, 'content')];
    return !!PARENTS[inner]?.includes(tag) && Array.isArray(below) && (!NARROW.has(inner) || holdsOnly(inner, below));
  };
  return content.length > 0 && content.every(fits);
}

function drawText(text: string, given: Json | undefined, pen: Pen, goesOn: boolean): Html {
  const marks = [given ?? []].flat();
  let drawn = pen.text(text, { style: marks.length > 0 ? canonicalJson(marks) : '', goesOn });
  const notes: Html[] = [];
  for (const mark of marks) {
    const type = String(member(mark, 'type'));
    const tag = isObject(mark) && Object.keys(mark).length === 1 && STYLES.get(type);
    if (tag) drawn = h`${{ markup: `<${tag}>` }}${drawn}${{ markup: `</${tag}>` }}`;
    // A link, a colour or any other mark is spelt out: white text on white would hide from the approver too.
    else notes.push(chip(type, isObject(mark) ? flat(without(mark, 'type')) : { value: mark }));
  }
  return notes.length > 0 ? h`<span class="noted">${drawn}${notes}</span>` : drawn;
}

function drawLeaf(type: string, attributes: JsonObject, pen: Pen): Html {
  const { text, id, timestamp } = attributes;
  const token = type + canonicalJson(attributes);
  const lead = (words: string, ...said: string[]): Html =>
    pen.atom(token, h`<span class="leaf">${shown(words)}${chip(type, without(attributes, ...said))}</span>`);
  if (type === 'hardBreak')
    return h`${pen.atom(token, h`<span class="faint" data-sign="⏎"></span>${details(attributes)}`)}<br>`;
  if (type === 'date' && /^[1-9]\d{0,13}$/.test(String(timestamp)) && typeof timestamp === 'string')
    return lead(new Date(Number(timestamp)).toISOString().replace('T00:00:00.000Z', ''), 'timestamp');
  // The backend shows the name of the id, whatever the text says.
  if (type === 'mention' && typeof id === 'string' && Object.hasOwn(pen.people, id)) return lead(`@${pen.people[id]}`);
  if (['mention', 'emoji', 'status'].includes(type) && typeof text === 'string') return lead(text, 'text');
  if (/^media(Inline)?$/.test(type)) pen.warnings.add(IMAGES);
  else if (!BLOCKS.has(type) && !BOXES.test(type) && !/^(mention|emoji|(inline|block|embed)Card)$/.test(type))
    pen.warnings.add(unknown(type));
  return pen.atom(token, chip(type === 'media' ? 'image or file' : type, attributes));
}

function spelt(name: string, attributes: JsonObject, pen: Pen): Html {
  pen.warnings.add(unknown(name));
  return pen.atom(canonicalJson(attributes), chip(name, attributes));
}

function chip(name: string, attributes: JsonObject): Html {
  return h`<span class="chip">${shown(name)}${pairs(attributes)}</span>`;
}

function details(attributes: JsonObject): Html {
  const listed = pairs(attributes);
  return h`${listed.length > 0 && h`<span class="chip">${listed}</span>`}`;
}

function pairs(attributes: JsonObject): Html[] {
  const given = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, value] as const],
  );
  return given.map(([key, value]) => h` ${shown(`${key}=${canonicalJson(value)}`)}`);
}

/** A mark's attributes, and beside them whatever else it has. */
function flat({ attrs, ...others }: JsonObject): JsonObject {
  return isObject(attrs) ? { ...attrs, ...prefixed(others) } : prefixed({ attrs, ...others });
}

/** Tells a node's own keys from those of its attributes. */
function prefixed(own: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(own).map(([key, value]) => [`(${key})`, value]));
}

function without(object: JsonObject, ...keys: string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

function unknown(type: string): string {
  return `This page cannot draw “${type.slice(0, 40)}” as the backend will. Its data is spelt out.`;
}
