import { raise, type Refusal } from '../../core/call.ts';
import { badRequest } from '../errors.ts';

export interface Token {
  readonly kind: 'symbol' | 'word' | 'quoted' | 'end';
  readonly text: string;
  readonly at: number;
}

const TOKEN =
  /\s+|(!=|!~|<=|>=|&&|\|\||[=<>~!&|(),[\]])|("(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*')|((?:[^\s"'=!<>()~,[\]|&{}*/%+^$#@?;\\]|\\.)+)/y;

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', '\\': '\\', '"': '"', "'": "'", ' ': ' ' };

/** Like Jira's, the message gives away the position and the text around it. */
export function syntaxError(jql: string, at: number, problem: string): Refusal {
  return badRequest(`Error in the JQL Query: ${problem} (line 1, character ${at + 1}) in: ${jql}`);
}

export function tokenize(jql: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < jql.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const [, symbol, quoted, word] =
      TOKEN.exec(jql) ?? raise(syntaxError(jql, at, `The character '${jql.charAt(at)}' is reserved or is not closed.`));
    if (symbol) tokens.push({ kind: 'symbol', text: symbol, at });
    if (quoted) tokens.push({ kind: 'quoted', text: unescape(quoted.slice(1, -1), jql, at), at });
    if (word) tokens.push({ kind: 'word', text: unescape(word, jql, at), at });
  }
  return tokens;
}

function unescape(text: string, jql: string, at: number): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (escape, hex: string | undefined, character: string) =>
    hex
      ? String.fromCharCode(parseInt(hex, 16))
      : (ESCAPES[character] ?? raise(syntaxError(jql, at, `'${escape}' is an illegal JQL escape sequence.`))),
  );
}
