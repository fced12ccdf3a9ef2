import { ExactNumber, isObject, type Json, type JsonObject } from './json.ts';
import { maskBlocks } from './mask-blocks.ts';
import { maskBytes } from './mask-bytes.ts';
import { holdsPlaceholder, maskText } from './mask-text.ts';
import type { Pattern } from './patterns.ts';
import { findRedactions, placeholder, settle, type Redaction } from './redaction.ts';
import {
  documentOf,
  holdsBlocks,
  isContainer,
  isDocument,
  readDocument,
  rewriteDocument,
  type Container,
  type Reading,
} from './rich-text.ts';

/**
 * Masks every string and number in a value, keys included, and rich text as a reader would see it. Never changes its input, and
 * returns the very same value if nothing fires. Of two keys that are masked alike, the last one stays.
 */
export function maskValue(value: Json, patterns: readonly Pattern[]): Json {
  if (!isDocument(value)) return maskData(value, patterns, false);
  return settle<Json>(value, patterns, (current) => maskDocument(current, patterns), documentOf);
}

/** Whether any string in a value holds a mask's placeholder, even one that is split over nodes of rich text. */
export function valueHoldsPlaceholder(value: Json | undefined): boolean {
  if (typeof value === 'string') return holdsPlaceholder(value);
  if (Array.isArray(value)) return value.some(valueHoldsPlaceholder);
  if (!isObject(value)) return false;
  if (isDocument(value) && holdsPlaceholder(readDocument(value).text)) return true;
  return Object.keys(value).some((key) => holdsPlaceholder(key) || valueHoldsPlaceholder(value[key]));
}

function maskData(value: Json, patterns: readonly Pattern[], inDocument: boolean): Json {
  if (typeof value === 'string') return maskText(value, patterns);
  if (isDocument(value)) return maskValue(value, patterns);
  if (Array.isArray(value)) return mapItems(value, (item) => maskData(item, patterns, inDocument));
  if (!isObject(value)) return inDocument ? value : maskNumber(value, patterns);
  return maskMembers(value, patterns, inDocument, (member, key) => {
    const category = !inDocument && scalarText(member) ? categoryNamedBy(key, patterns) : undefined;
    return category ? placeholder(category) : maskData(maskBytes(value, key, patterns) ?? member, patterns, inDocument);
  });
}

/** A number in which a mask fires becomes text. */
function maskNumber(value: Json, patterns: readonly Pattern[]): Json {
  const digits = scalarText(value);
  const masked = maskText(digits, patterns);
  return masked === digits ? value : masked;
}

/** The text of a string or a number. Any other value has none. */
function scalarText(value: Json): string {
  if (value instanceof ExactNumber) return value.text;
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** The category that would fire on any value written after this key, as `secrets` does after `password`. */
function categoryNamedBy(key: string, patterns: readonly Pattern[]): string | undefined {
  const label = `"${key}": "`;
  return findRedactions(`${label}value"`, patterns).find(({ start }) => start === label.length)?.category;
}

function maskDocument(document: Json, patterns: readonly Pattern[]): Json {
  if (!isContainer(document)) return maskData(document, patterns, true);
  return maskAroundText(maskReading(document, patterns), patterns);
}

function maskReading(document: Container, patterns: readonly Pattern[]): Container {
  const reading = readDocument(document);
  const { text, runs } = reading;
  if (holdsBlocks(document)) {
    const masked = maskBlocks(reading, patterns);
    return masked ? rewriteDocument(document, masked) : document;
  }
  // The agent sees nodes too, so a value that fills one is plain to it even where a reader sees one long word.
  const glued = runs.filter(([start, end]) => splitsWord(text, start) || splitsWord(text, end));
  const redactions = findRedactions(text, patterns, glued);
  return redactions.length === 0 ? document : rewriteDocument(document, redactRuns(reading, redactions));
}

function splitsWord(text: string, at: number): boolean {
  return at > 0 && at < text.length && /^\S\S$/.test(text.slice(at - 1, at + 1));
}

/** The text left in each run. A placeholder goes into the first run that its redaction touches. */
function redactRuns({ text, runs }: Reading, redactions: readonly Redaction[]): string[] {
  let next = 0;
  let placed = -1;
  return runs.map(([start, end]) => {
    let left = '';
    let from = start;
    for (let hit = redactions[next]; hit && hit.start < end && from < end; hit = redactions[++next]) {
      if (hit.end <= from) continue;
      if (placed < next) left += text.slice(from, hit.start) + placeholder(hit.category);
      placed = next;
      from = hit.end;
      if (from >= end) break;
    }
    return left + text.slice(from, end);
  });
}

/** Masks all that the reading leaves out: link targets, card URLs and every other attribute. */
function maskAroundText(node: JsonObject, patterns: readonly Pattern[]): JsonObject {
  return maskMembers(node, patterns, true, (member, key) => {
    if (key === 'text' && typeof member === 'string' && !isContainer(node)) return member;
    if (key !== 'content' || !Array.isArray(member)) return maskData(member, patterns, true);
    return mapItems(member, (child) =>
      isObject(child) ? maskAroundText(child, patterns) : maskData(child, patterns, true),
    );
  });
}

function maskMembers(
  object: JsonObject,
  patterns: readonly Pattern[],
  inDocument: boolean,
  mask: (member: Json, key: string) => Json,
): JsonObject {
  let entries: [string, Json | undefined][] | undefined;
  let index = 0;
  for (const key of Object.keys(object)) {
    const member = object[key];
    const isNodeType = inDocument && key === 'type' && typeof member === 'string' && isFormatName(member);
    const masked = member === undefined || isNodeType ? member : mask(member, key);
    const name = inDocument && isFormatName(key) ? key : maskText(key, patterns);
    if (masked !== member || name !== key) (entries ??= Object.entries(object))[index] = [name, masked];
    index++;
  }
  return entries ? Object.fromEntries(entries) : object;
}

function mapItems(items: Json[], mask: (item: Json) => Json): Json[] {
  const masked = items.map(mask);
  return masked.every((item, index) => item === items[index]) ? items : masked;
}

/** The keys and node types of rich text, which a mask must leave alone for the document to stay valid. */
function isFormatName(name: string): boolean {
  return name === 'type' || name === 'text' || name === 'content' || /^[a-z][A-Za-z]{0,23}$/.test(name);
}
