// The text that a pattern mask leaves, as a backend's search would read it. Each test here errs on the side of "no": a
// word that is found here and not by the backend would let an agent test the masked text for that word.
import type { Shape } from '../connector/model.ts';
import { isObject, member, valueAt, type Json, type JsonObject } from './json.ts';
import { maskValue } from './mask-value.ts';
import { isContainer } from './rich-text.ts';
import type { FieldVisibility } from './view.ts';

/** Stands for text that is not known. */
export const GAP = '\uFFFC';

const PLACEHOLDER = /\[REDACTED(?::[\w-]+)?\]/g;
/** A word of a search that holds no operator, with an optional `*` at its end. */
const PLAIN_WORD = /^[\p{L}\p{N}]+(?:[-._'@][\p{L}\p{N}]+)*\*?$/u;
const OPERATORS = new Set(['AND', 'OR', 'NOT']);
/** Where every tokenizer begins and ends a word. */
const WORD_START = /(?:^|[\s("[<=]|\p{L}[-/])$/u;
const WORD_END = /^(?:$|[\s)"\]>=!?]|[.,;:]+(?:$|\s)|[-/]\p{L})/u;
/** These scripts have no spaces, and are indexed letter by letter. */
const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}]/u;

/** The passages of a field's value after its pattern masks. Ids, links and the names of authors are no passages. */
export function visiblePassages(record: JsonObject, { field, patterns }: FieldVisibility): string[] {
  const wire = valueAt(record, field.path);
  if (wire === undefined) return [];
  const masked = maskValue(wire, patterns);
  const [inner] = field.type === 'json' ? [] : field.value;
  const passages = inner && isObject(masked) ? passagesIn(valueAt(masked, inner)) : passagesIn(masked, field.shape);
  return passages.map((passage) => passage.replace(PLACEHOLDER, GAP));
}

/** Whether each word and "quoted phrase" of a search stands whole in the text. */
export function holdsWords(text: string, search: string): boolean {
  const parts = search.match(/"[^"]*"|\S+/g) ?? [];
  const lower = foldCase(text);
  return (
    parts.length > 0 &&
    parts.every((part) => {
      const quoted = /^".*"$/.test(part);
      const words = (quoted ? part.slice(1, -1) : part).trim().split(/\s+/);
      const prefix = !quoted && part.endsWith('*');
      const needle = foldCase(words.join(' ')).slice(0, prefix ? -1 : undefined);
      const plain = words.every((word) => PLAIN_WORD.test(word) && !OPERATORS.has(word)) && !needle.includes('*');
      return plain && standsIn(lower, needle, prefix);
    })
  );
}

/** Whether the text holds a string, in any case. */
export function holdsText(text: string, sought: string, at: 'start' | 'end' | 'anywhere'): boolean {
  const [haystack, needle] = [foldCase(text), foldCase(sought)];
  if (needle.includes(GAP)) return false;
  if (at === 'anywhere') return haystack.includes(needle);
  return at === 'start' ? haystack.startsWith(needle) : haystack.endsWith(needle);
}

/** Whether the text differs from a value whatever its gaps hold. A database may ignore accents and spaces, so only ASCII letters and digits count. */
export function rulesOut(text: string, value: string): boolean {
  const letters = (one: string): string => one.toLowerCase().replace(/[^a-z\d]/g, '');
  const runs = text.match(/[A-Za-z\d]+/g) ?? [];
  return /^[ -~]*$/.test(value) && runs.some((run) => !letters(value).includes(letters(run)));
}

function standsIn(text: string, needle: string, prefix: boolean): boolean {
  for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + needle.length)) {
    const end = at + needle.length;
    const after = end + 8 < text.length ? text.slice(end, end + 8) + GAP : text.slice(end);
    const starts = UNSPACED.test(needle.slice(0, 1)) || WORD_START.test(text.slice(Math.max(at - 2, 0), at));
    if (starts && (prefix || UNSPACED.test(needle.slice(-1)) || WORD_END.test(after))) return true;
  }
  return false;
}

/** Folds the letters on which backends agree. The Kelvin sign, for one, is a `k` to some and not to others. */
function foldCase(text: string): string {
  return text.replace(/[A-ZÀ-ÖØ-ÞΑ-ΡА-Я]+/g, (letters) => letters.toLowerCase());
}

function passagesIn(value: Json | undefined, shape: Shape = { kind: 'text' }): string[] {
  if (Array.isArray(value)) return value.flatMap((element) => passagesIn(element, shape));
  if (shape.kind === 'object') {
    const texts = shape.members.filter(([, inner]) => inner.kind !== 'scalar');
    return texts.flatMap(([key, inner]) => passagesIn(member(value, key), inner));
  }
  if (shape.kind === 'link' || shape.kind === 'record') return [];
  return typeof value === 'string' ? [value] : isContainer(value) ? [documentText(value)] : [];
}

/** A backend stores marks and mentions in a form of its own, so a word that touches one may not be a word to it. */
function documentText(node: Json): string {
  if (isContainer(node)) {
    let text = '';
    for (const part of node.content.map(documentText)) {
      const glued = /[^\s("[]$/.test(text.slice(-1)) && /^(?![.,;:!?)\]"]*(\s|$))/.test(part);
      text += glued ? GAP + part : part;
    }
    return `\n${text}\n`;
  }
  const text = member(node, 'text');
  return typeof text === 'string' ? text : member(node, 'type') === 'hardBreak' ? '\n' : GAP;
}
