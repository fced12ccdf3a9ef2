export interface Position {
  readonly file: string;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

/** One thing that is wrong, or doubtful, in a file that a user wrote. */
export interface Problem extends Position {
  readonly message: string;
  readonly help?: string | undefined;
}

/** The keys that lead to a value in a YAML document. */
export type KeyPath = readonly (string | number)[];

/** Notes a problem at a place in the document being read. */
export type Report = (at: KeyPath, message: string, help?: string) => void;

/** Every problem that was found, so that one run is enough to fix them all. */
export class LoadError extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const sorted = problems.toSorted((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
    super(sorted.map((problem) => formatProblem(problem)).join('\n'));
    this.problems = sorted;
  }
}

export function formatProblem({ file, line, column, message, help }: Problem, severity = ''): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return `${place}: ${severity && `${severity}: `}${message}${help ? `\n  help: ${help}` : ''}`;
}

/** The line and column of an offset in a text. */
export function positionIn(file: string, text: string, offset: number): Position {
  const before = text.slice(0, offset);
  return { file, line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}

/** Help for a name that did not resolve: the nearest valid one, and all of them when they are few. */
export function suggest(name: string, valid: Iterable<string>): string {
  const names = [...new Set(valid)];
  const nearest = names.toSorted((a, b) => distance(name, a) - distance(name, b))[0];
  if (nearest === undefined) return 'none is declared';
  const all = names.length > 1 && names.length <= 12 ? ` There are ${quoted(names)}` : '';
  return `did you mean \`${nearest}\`?${all}`;
}

/** Whether a name is another but for case, the order of its letters, or one letter of a name of six or more. */
export function isSlipFor(name: string, meant: string): boolean {
  const letters = (word: string): string => [...word.toLowerCase()].sort().join('');
  return name !== meant && (letters(name) === letters(meant) || (meant.length >= 6 && distance(name, meant) === 1));
}

export function quoted(names: Iterable<string>): string {
  return new Intl.ListFormat('en-GB').format([...names].map((name) => `\`${name}\``));
}

/** A character as `U+00A0`. */
export function codePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

function distance(a: string, b: string): number {
  const letters = [...b.toLowerCase()];
  let row = Array.from({ length: letters.length + 1 }, (_, index) => index);
  for (const [i, left] of [...a.slice(0, 100).toLowerCase()].entries()) {
    const next = [i + 1];
    for (const [j, right] of letters.entries()) {
      next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + (left === right ? 0 : 1)));
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}
