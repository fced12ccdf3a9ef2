// The text blocks of a tool's result. Most are whole items, but a server may also cut one text anywhere.
import type { Span } from './pattern-rule.ts';
import type { Pattern } from './patterns.ts';
import { endsMasked, findRedactions, merge, redact, type Redaction } from './redaction.ts';
import type { Reading } from './rich-text.ts';

/** A start that reads as the rest of a token, and not as a word, a number or a date. */
const TOKEN_REST = /^(?!\d{4}-\d\d-)[\w+/=.-]{0,64}?(?:\d[A-Za-z]|[a-z][A-Z]|[A-Z]\d|[A-Za-z\d]{12})/;
/** How far a value is followed into later blocks, to see whether it has several words or lines. */
const MAX_REST = 128;

/**
 * The masked text of each block, or `undefined` if nothing fires. Masks read each block alone, and the blocks joined. A value
 * that lies in several leaves a placeholder in each.
 */
export function maskBlocks({ text, runs }: Reading, patterns: readonly Pattern[]): string[] | undefined {
  const findIn = ([from, to]: Span): Redaction[] =>
    findRedactions(text.slice(from, to), patterns).map((one) => ({
      ...one,
      start: from + one.start,
      end: from + one.end,
    }));
  const alone = runs.map(findIn);
  const joined = runs.length > 1 ? findIn([0, text.length]) : [];

  // A value that ends with its block does not take the first word of the next, unless that reads as the rest of it.
  const stretches: Span[] = [];
  let from = 0;
  let next = 0;
  for (const [index, [start, end]] of runs.entries()) {
    const last = alone[index]?.at(-1);
    while ((joined[next]?.end ?? Infinity) <= end) next++;
    const over = joined[next];
    if (!over || over.start > end || (last?.end !== end && !endsMasked(text.slice(start, end)))) continue;
    // A quoted value and a private key say themselves where they end.
    const isOpen =
      last?.end === end && (/["']/.test(text.charAt(last.start - 1)) || text.startsWith('-----BEGIN ', last.start));
    const taken = text.slice(end, Math.min(over.end, end + MAX_REST));
    const [, nextEnd = end] = runs[index + 1] ?? [];
    if (isOpen || /\s/.test(taken) || TOKEN_REST.test(taken.slice(0, nextEnd - end))) continue;
    stretches.push([from, end]);
    from = end;
  }
  const across = stretches.length === 0 ? joined : [...stretches, [from, text.length] satisfies Span].flatMap(findIn);
  const redactions = merge([...alone.flat(), ...across]);
  return redactions.length === 0 ? undefined : redactEach(text, runs, redactions);
}

function redactEach(text: string, runs: readonly Span[], redactions: readonly Redaction[]): string[] {
  let next = 0;
  return runs.map(([from, to]) => {
    const own: Redaction[] = [];
    for (let hit = redactions[next]; hit && hit.start < to && from < to; hit = redactions[++next]) {
      own.push({ ...hit, start: Math.max(hit.start, from) - from, end: Math.min(hit.end, to) - from });
      if (hit.end > to) break;
    }
    return redact(text.slice(from, to), own);
  });
}
