import { printable } from '../approvals/text.ts';
import type { Position } from '../connector/problem.ts';

const WIDTH = 120;
const MIN_LAST_COLUMN = 40;

/** Aligns cells in columns. The last cell of a row is wrapped under itself. */
export function columns(rows: readonly (readonly string[])[], indent = ''): string[] {
  const widths: number[] = [];
  for (const row of rows) row.slice(0, -1).forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  return rows.flatMap((row) => {
    const head =
      indent +
      row
        .slice(0, -1)
        .map((cell, at) => `${cell.padEnd(widths[at] ?? 0)}  `)
        .join('');
    const lines = wrapped(row.at(-1) ?? '', Math.max(WIDTH - head.length, MIN_LAST_COLUMN));
    return lines.map((line, at) => printable((at === 0 ? head : ' '.repeat(head.length)) + line).trimEnd());
  });
}

function wrapped(text: string, width: number): string[] {
  const line = new RegExp(`(.{1,${width}}|\\S+)(?: |$)`, 'g');
  return text
    .split('\n')
    .flatMap((part) => (part.length <= width ? [part] : [...part.matchAll(line)].map((found) => found[1] ?? '')));
}

/** `1 rule`, `2 rules`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Sorts items into groups that have the same key, in the order of their first members. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** `owner/jira.cedar:14`. */
export function placeOf({ file, line }: Position): string {
  return line === undefined ? file : `${file}:${line}`;
}
