// The body of a private key that has lost its BEGIN line, as `tail`, `grep` and a diff return it.
import type { Span } from './pattern-rule.ts';

/** A line ends at a line break, or at the escape for one. */
const LINE = /([^]*?)(?:\r?\n|(?:\\r)?\\n|$)/g;
const MARKER = /----[- ](BEGIN|END) [A-Z\d ]{1,64}-{4,5}/;
/** The word of base64 that ends a line, and what may follow it in a quoted string. */
const LAST_WORD = /(?<![A-Za-z\d+/])([A-Za-z\d+/]{1,4096}={0,2})(?:["'][ ,;+)}\]\\]{0,4})?[ \t]{0,80}$/;
/** What a tool puts before a line: signs, a number, `path:12:`, or the author in `git blame`. */
const GUTTER = /^[^A-Za-z]*$|(?:[:-]|\d[:)-][ \t]{1,32})$/;
/** PEM has 64 characters in a line and OpenSSH 70. A diff's `+` and a comment's `//` read as base64 too. */
const FULL = /^[+/]{0,2}(?:.{64}|.{70})$/;
const HEADER = /^[^A-Za-z]{0,32}[A-Z][\w-]{0,32}: /;
const SHORT_LINE = /^[^A-Za-z]{0,32}[A-Za-z][A-Za-z\d+/]{0,11}$/;
const PEM_WIDTH = 64;
const MIN_WIDE = 40;
const MIN_LAST = 16;
const WIDE_WORD = new RegExp(`[A-Za-z\\d+/]{${MIN_WIDE}}`);
const BASE64 = new Set([...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/']);

/** Lines of base64 in a row. */
interface Run {
  readonly start: number;
  end: number;
  /** How many have the shape of PEM: full ones, and a shorter one after them. */
  lines: number;
}

/**
 * Base64 before the END line of a private key, and two or more lines of it that no BEGIN or END line explains.
 * A certificate or a public key with either line is left alone.
 */
export function findKeyBodies(text: string): Span[] {
  if (!hasFullLine(text) && !text.includes('PRIVATE KEY')) return [];
  const spans: Span[] = [];
  let run: Run | undefined;
  let isPublic = false;
  const endRun = (): void => {
    if (run && run.lines > 1 && !isPublic) spans.push([run.start, run.end]);
    [run, isPublic] = [undefined, false];
  };
  for (const { 1: line = '', index } of text.matchAll(LINE)) {
    const marker = MARKER.exec(line);
    if (marker) {
      const isPrivate = /PRIVATE|SECRET/.test(marker[0]);
      if (marker[1] === 'END') {
        const inline = line.slice(0, marker.index).search(WIDE_WORD);
        const start = run?.start ?? (inline < 0 ? undefined : index + inline);
        if (isPrivate && start !== undefined) spans.push([start, index + marker.index + marker[0].length]);
        run = undefined;
      }
      endRun();
      isPublic = marker[1] === 'BEGIN' && !isPrivate && !line.includes('-END ');
      continue;
    }
    // The next hunk of a diff may lie in another block. Git repeats an earlier line in the hunk's head.
    const isHunk = line.startsWith('@@');
    if (isHunk && isPublic) endRun();
    const word = wordOfKey(line, run !== undefined);
    if (word) {
      run ??= { start: index + word.at, end: 0, lines: 0 };
      run.end = index + word.at + word.text.length;
      const isLast = run.lines > 0 && (word.text.length >= MIN_LAST || word.text.endsWith('='));
      if (isLast || FULL.test(word.text)) run.lines++;
    } else if (/[A-Za-z]/.test(line) && !isHunk && !(run ? SHORT_LINE : HEADER).test(line)) endRun();
  }
  endRun();
  return spans;
}

/** The base64 that a line ends in. Digests and plain words are none. */
function wordOfKey(line: string, inRun: boolean): { at: number; text: string } | undefined {
  const found = LAST_WORD.exec(line);
  if (!found) return undefined;
  const { 1: text = '', index: at } = found;
  const before = line.slice(0, at);
  const isMixed = /[a-z]/.test(text) && /.[A-Z]/.test(text);
  const fits =
    text.length >= MIN_WIDE
      ? (isMixed || (inRun && /[G-Z]/.test(text))) && !/sha\d{3}-$/.test(before)
      : (isMixed || (text.endsWith('=') && (inRun || text.length % 4 === 0))) && GUTTER.test(before);
  return fits ? { at, text } : undefined;
}

/** Whether 64 characters of base64 stand in a row. It looks at few characters of ordinary text. */
function hasFullLine(text: string): boolean {
  for (let start = 0; start + PEM_WIDTH <= text.length;) {
    let at = start + PEM_WIDTH - 1;
    while (at >= start && BASE64.has(text.charAt(at))) at--;
    if (at < start) return true;
    start = at + 1;
  }
  return false;
}
