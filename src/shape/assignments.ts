// Values that are known for secrets by the name before them.
import { isCode } from './code-values.ts';
import type { Span } from './pattern-rule.ts';

const SECRET_NAME = String.raw`pass(?:word|wd|phrase|code)|pwd|secret|token|(?:api|access|account|private|secret)[_ -]?key`;
const ANNOTATION = String.raw`: ?(?:&?str|string|optional\[str\])`;

/** What stands between the name and the value in `password=…`, `"token": "…"` and `*Secret:* …`. */
const LABEL = new RegExp(
  String.raw`(?<=(?:${SECRET_NAME})(?:\\?["']|\*\*?|${ANNOTATION})?[ \t]{0,16})` +
    String.raw`(?::=|=>|[:=])(?:\*\*? )?[ \t\xa0]{0,16}(?:\\?["'])?`,
  'iy',
);
/** A quoted value runs to its closing quote, a number in JSON to its last digit, and any other to a space. */
const VALUE =
  /(?<=")[^"\n]+|(?<=')[^'\n]+|(?<=["']: ?)-?[\d\0][\d\0.]*(?=[}\]]|, ?\\?["'])|(?!\\["'])[^\s"'][^\s"]{2}[^\s"]*[^\s",;.)]/y;

/** In YAML, `|` or `>` opens a block. With neither, one word alone on the next line is the value. */
const BLOCK_HEAD = /([|>][-+\d]{0,2})?(?:[ \t]{1,80}(?:#[^\r\n\\]{0,200})?)?(?=(\r?\n)|(?:\\r)?\\n)/y;
const ONE_WORD = /^[^\s#[{]\S{2}\S*[^\s:]$/;
const NEXT_LINE = /\r?\n(.*)/y;
const NEXT_ESCAPED_LINE = /(?:\\r)?\\n(.*?)(?=\\[rn]|(?<!\\)"|$)/my;
const LINE_NUMBER = /^ {0,8}\d{1,9}[\t:|→]/;
const INDENT = /^[+-]?[ \t]*/;
const MAX_KEY_LINE = 256;

export function findAssignments(text: string): Span[] {
  const spans: Span[] = [];
  for (const sign of [':', '=']) {
    for (let at = text.indexOf(sign); at >= 0; at = text.indexOf(sign, at + 1)) {
      LABEL.lastIndex = at;
      if (!LABEL.test(text)) continue;
      const start = LABEL.lastIndex;
      const span = (sign === ':' ? blockAt(text, start) : undefined) ?? inlineAt(text, start);
      if (!span) continue;
      spans.push(span);
      at = span[1] - 1;
    }
  }
  return spans;
}

function inlineAt(text: string, start: number): Span | undefined {
  if (isCode(text, start)) return undefined;
  VALUE.lastIndex = start;
  const value = VALUE.exec(text)?.[0];
  if (value === undefined) return undefined;
  // The brace of `{token: abc123}` is no part of the value.
  const closes = value.endsWith('}') && !value.includes('{') && !/["']/.test(text.charAt(start - 1));
  return [start, start + value.length - (closes ? 1 : 0)];
}

/** The lines below a key of YAML that are its value, also behind diff signs or line numbers, or in a string of JSON. */
function blockAt(text: string, at: number): Span | undefined {
  BLOCK_HEAD.lastIndex = at;
  const head = BLOCK_HEAD.exec(text);
  if (!head) return undefined;
  const [, indicator, lineBreak] = head;
  const before = text.slice(Math.max(0, at - MAX_KEY_LINE), at);
  const keyLine = before.split(lineBreak ? '\n' : /\\n|(?<!\\)"/).at(-1) ?? '';
  const numbered = LINE_NUMBER.test(keyLine);
  const read = (line: string): { indent: number; rest: string } => {
    const own = numbered ? line.replace(LINE_NUMBER, '') : line;
    const rest = own.replace(INDENT, '');
    return { indent: own.length - rest.length, rest };
  };
  const key = read(keyLine);
  if (!indicator && !/^(?:- )?[\w.-]+: *$/.test(key.rest)) return undefined;

  const next = lineBreak ? NEXT_LINE : NEXT_ESCAPED_LINE;
  let span: Span | undefined;
  let least = key.indent + 1;
  next.lastIndex = BLOCK_HEAD.lastIndex;
  for (let line = next.exec(text); line; line = next.exec(text)) {
    const { indent, rest } = read(line[1] ?? '');
    if (rest === '') continue;
    if (indent < least) break;
    const start = next.lastIndex - rest.length;
    if (!indicator) return ONE_WORD.test(rest) && !isCode(text, start) ? [start, next.lastIndex] : undefined;
    if (!span) least = indent;
    span = [span?.[0] ?? start, next.lastIndex];
  }
  return span;
}
