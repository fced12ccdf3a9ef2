import type { Span } from './pattern-rule.ts';
import { BUILT_IN_PATTERNS, type Pattern } from './patterns.ts';

/** A stretch of text that gives way to one placeholder. */
export interface Redaction {
  readonly start: number;
  readonly end: number;
  readonly category: string;
}

const PLACEHOLDER = /\[REDACTED(?::([\w-]+))?\]/g;
const BUILT_IN_ORDER = [...BUILT_IN_PATTERNS.keys()];
const MAX_ROUNDS = 4;

/** What stands in for masked text. */
export function placeholder(category: string): string {
  return `[REDACTED:${category}]`;
}

/**
 * What the patterns find in the text, and in each of `parts` read alone: in order, with matches that overlap or touch
 * merged, and never covering a placeholder.
 */
export function findRedactions(text: string, patterns: readonly Pattern[], parts: readonly Span[] = []): Redaction[] {
  const inert = placeholdersIn(text, patterns);
  const scanned = blank(text, inert);
  const found: Redaction[] = [];
  let failed: Pattern['hint'];
  for (const pattern of patterns) {
    const { category, hint } = pattern;
    if (hint && (hint === failed || !hint(scanned))) {
      failed = hint;
      continue;
    }
    for (const [start, end] of pattern.find(scanned)) found.push({ start, end, category });
    for (const [from, to] of parts) {
      for (const [start, end] of pattern.find(scanned.slice(from, to))) {
        found.push({ start: from + start, end: from + end, category });
      }
    }
  }
  const all = text.includes('\0') ? found.concat(findWithoutNuls(text, patterns)) : found;
  return all.length === 0 ? all : outside(merge(all), inert);
}

/** UTF-16 that was read as UTF-8 has a NUL beside each letter, and a model reads straight through them. */
function findWithoutNuls(text: string, patterns: readonly Pattern[]): Redaction[] {
  let [at, kept] = [-1, -1];
  const placeOf = (offset: number): number => {
    while (kept < offset) if (text[++at] !== '\0') kept++;
    return at;
  };
  return findRedactions(text.replaceAll('\0', ''), patterns).map(({ start, end, category }) => ({
    start: placeOf(start),
    end: placeOf(end - 1) + 1,
    category,
  }));
}

/** The text with a placeholder for each redaction. One for a bare value in JSON is quoted, so that the JSON still parses. */
export function redact(text: string, redactions: readonly Redaction[]): string {
  let masked = '';
  let from = 0;
  for (const { start, end, category } of redactions) {
    const isBare =
      /[{,\s]"[\w .-]+": ?$/.test(text.slice(Math.max(0, start - 80), start)) && /[,}\r\n]/.test(text.charAt(end));
    masked += text.slice(from, start) + (isBare ? `"${placeholder(category)}"` : placeholder(category));
    from = end;
  }
  return masked + text.slice(from);
}

export function endsMasked(text: string): boolean {
  return /\[REDACTED:[\w-]+\]$/.test(text);
}

/**
 * Masks until nothing fires, which makes masking idempotent: a placeholder changes what its neighbours stand next to,
 * and so can bring a match to light. A value that keeps firing gives way whole, so that the time stays linear.
 */
export function settle<T>(
  value: T,
  patterns: readonly Pattern[],
  mask: (value: T) => T,
  whole: (text: string) => T,
): T {
  let current = value;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const next = mask(current);
    if (next === current) return current;
    current = next;
  }
  return whole(placeholder(patterns.map(({ category }) => category).reduce(firstCategory)));
}

/** Only a known category makes a placeholder, or a secret could pass by being written as one. */
function placeholdersIn(text: string, patterns: readonly Pattern[]): Span[] {
  const spans: Span[] = [];
  if (!text.includes('[REDACTED')) return spans;
  for (const { 0: written, 1: name, index } of text.matchAll(PLACEHOLDER)) {
    const known =
      name === undefined || BUILT_IN_PATTERNS.has(name) || patterns.some(({ category }) => category === name);
    if (known) spans.push([index, index + written.length]);
  }
  return spans;
}

function blank(text: string, spans: readonly Span[]): string {
  let blanked = '';
  for (const [start, end] of spans) blanked += text.slice(blanked.length, start) + '\0'.repeat(end - start);
  return blanked + text.slice(blanked.length);
}

/** In order, with those that overlap or touch made one. */
export function merge(found: Redaction[]): Redaction[] {
  const merged: Redaction[] = [];
  for (const next of found.filter(({ start, end }) => start < end).sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (!last || last.end < next.start) merged.push(next);
    else {
      const category = firstCategory(last.category, next.category);
      merged[merged.length - 1] = { start: last.start, end: Math.max(last.end, next.end), category };
    }
  }
  return merged;
}

/** Cuts the holes out of the redactions. Both are in order and free of overlaps. */
function outside(redactions: readonly Redaction[], holes: readonly Span[]): Redaction[] {
  const kept: Redaction[] = [];
  let next = 0;
  for (const { start, end, category } of redactions) {
    let from = start;
    for (let hole = holes[next]; hole && hole[0] < end; hole = holes[++next]) {
      if (from < hole[0]) kept.push({ start: from, end: hole[0], category });
      from = Math.max(from, hole[1]);
      if (hole[1] > end) break;
    }
    if (from < end) kept.push({ start: from, end, category });
  }
  return kept;
}

/** Canonical order: the built-in categories as they are listed, then the others by name. */
function firstCategory(a: string, b: string): string {
  return BUILT_IN_ORDER.find((category) => category === a || category === b) ?? (a < b ? a : b);
}
