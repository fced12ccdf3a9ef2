import { isObject, type Json } from '../../shape/json.ts';
import { isDocument } from '../../shape/rich-text.ts';
import { printJson } from '../../wire/json.ts';
import { h, shown, type Html } from './html.ts';
import { compareTokens, Pen } from './pen.ts';
import { drawDocument } from './rich-text.ts';

/** The most characters that one page shows, over all of its values. */
export const MAX_CHARACTERS = 400_000;
/** The work of a comparison grows with the square of its edits, so a page has only so many for its long values. */
const MAX_EDITS = 1500;
const MIN_EDITS = 50;
/** A text shorter than this is read at a glance, and its edit is not highlighted. */
const SHORT = 40;
const MAX_WARNINGS = 5;

/** Draws the values of one hold, within one budget. */
export class Canvas {
  readonly #warnings = new Set<string>();
  readonly #people: Readonly<Record<string, string>>;
  readonly #room: number;
  #edits: number;
  /** Some value was too long to draw whole. */
  cut = false;

  /** `lengths` are those of all the values to be drawn, and `share` is the part of a page that they may take. */
  constructor(lengths: readonly number[], people: Readonly<Record<string, string>> = {}, share = 1) {
    this.#people = people;
    this.#room = fairRoom(lengths, MAX_CHARACTERS * share);
    this.#edits = MAX_EDITS * Math.sqrt(share);
  }

  /** What was spelt out or only named, in place of being drawn. */
  get warnings(): string[] {
    return [...this.#warnings].slice(0, MAX_WARNINGS);
  }

  one(value: Json): Html {
    return this.#draw(this.#fit(value), undefined);
  }

  /** Two values, each with what the other lacks marked. */
  both(...given: [before: Json, after: Json]): [Html, Html] {
    const [before, after] = [this.#fit(given[0]), this.#fit(given[1])];
    if (
      [before, after].every((value) => isSimple(value)) ||
      [before, after].some((value) => value === null || value === '')
    )
      return [this.#draw(before, undefined), this.#draw(after, undefined)];
    const [removed, added] = compareTokens(this.#tokens(before), this.#tokens(after), Math.max(this.#edits, MIN_EDITS));
    const used = Math.min([...removed, ...added].filter(Boolean).length, this.#edits);
    this.#edits = Math.sqrt(this.#edits ** 2 - used ** 2);
    return [this.#draw(before, removed), this.#draw(after, added)];
  }

  #tokens(value: Json): string[] {
    const pen = new Pen(this.#people);
    drawValue(value, pen, true);
    return pen.tokens;
  }

  #draw(value: Json, changed: boolean[] | undefined): Html {
    const pen = new Pen(this.#people, changed, changed === undefined);
    const drawn = drawValue(value, pen, true);
    for (const warning of pen.warnings) this.#warnings.add(warning);
    return drawn;
  }

  #fit(value: Json): Json {
    const text = typeof value === 'string' ? value : printJson(value).toString();
    if (text.length <= this.#room) return value;
    this.cut = true;
    return `${text.slice(0, this.#room)}…`;
  }
}

/** The longest that a value may be, if short ones leave what they do not need to the long ones. */
function fairRoom(lengths: readonly number[], total: number): number {
  let left = total;
  for (const [at, length] of lengths.toSorted((a, b) => a - b).entries()) {
    const even = Math.floor(left / (lengths.length - at));
    if (length > even) return even;
    left -= length;
  }
  return total;
}

function isSimple(value: Json): boolean {
  return typeof value === 'string' ? value.length < SHORT : !isObject(value) && !Array.isArray(value);
}

/** Any value by its structure. Text is plain; a number, a truth value and nothing at all each look different from text. */
function drawValue(value: Json, pen: Pen, whole = false): Html {
  if (value === '' || value === null)
    return pen.atom(String(value), h`<span class="none">${value === '' ? 'empty' : 'none'}</span>`);
  if (typeof value === 'string') return h`<div class="text" dir="auto">${pen.text(value, { fold: whole })}</div>`;
  if (isDocument(value)) return drawDocument(value, pen);
  if (Array.isArray(value) && value.length > 0) {
    const short = value.every((one) => typeof one === 'string' && isSimple(one) && !one.includes('\n'));
    const items = value.map((one) =>
      short && one !== ''
        ? h`<li>${pen.atom(`- ${one}`, shown(String(one)))}</li>`
        : h`<li>${drawValue(one, pen)}</li>`,
    );
    return short ? h`<ul class="members">${items}</ul>` : h`<ol class="items">${items}</ol>`;
  }
  const entries = isObject(value) ? Object.entries(value).filter(([, inner]) => inner !== undefined) : [];
  if (entries.length === 0) {
    const text = printJson(value).toString();
    return pen.atom(
      `= ${text}`,
      Array.isArray(value) ? h`<span class="none">no items</span>` : h`<code class="literal">${text}</code>`,
    );
  }
  const rows = entries.map(
    ([key, inner]) => h`<dt>${pen.atom(`: ${key}`, shown(key))}</dt><dd>${drawValue(inner ?? null, pen)}</dd>`,
  );
  return h`<dl class="tree">${rows}</dl>`;
}
