import type { Pattern } from './patterns.ts';
import { findRedactions, placeholder, settle } from './redaction.ts';

/**
 * Replaces what the patterns find with `[REDACTED:<category>]`, or returns the same text if they find nothing.
 * Idempotent, and independent of the order of the patterns.
 */
export function maskText(text: string, patterns: readonly Pattern[]): string {
  return settle(text, patterns, (current) => maskOnce(current, patterns), String);
}

/** Whether the text holds a mask's placeholder, or the start of one. */
export function holdsPlaceholder(text: string): boolean {
  return text.includes('[REDACTED]') || text.includes('[REDACTED:');
}

function maskOnce(text: string, patterns: readonly Pattern[]): string {
  let masked = '';
  let from = 0;
  for (const { start, end, category } of findRedactions(text, patterns)) {
    masked += text.slice(from, start) + placeholder(category);
    from = end;
  }
  return masked + text.slice(from);
}
