import type { Pattern } from './patterns.ts';
import { findRedactions, redact, settle } from './redaction.ts';

/**
 * Replaces what the patterns find with `[REDACTED:<category>]`, or returns the same text if they find nothing.
 * Idempotent, and independent of the order of the patterns.
 */
export function maskText(text: string, patterns: readonly Pattern[]): string {
  return settle(text, patterns, (current) => redact(current, findRedactions(current, patterns)), String);
}

/** Whether the text holds a mask's placeholder, or the start of one. */
export function holdsPlaceholder(text: string): boolean {
  return text.includes('[REDACTED]') || text.includes('[REDACTED:');
}
