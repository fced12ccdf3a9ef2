import { decode, encode, encodingOf, type Encoding } from './encodings.ts';
import { forHtml } from './html.ts';
import { maskText } from './mask-text.ts';
import type { Pattern } from './patterns.ts';

/** A file whose bytes are plain text. */
export interface FileText {
  readonly encoding: Encoding;
  /** Without the byte order mark. */
  readonly text: string;
  readonly hasMark: boolean;
}

const MARK = '\ufeff';
/** A terminal's codes for colours and cursor moves, as in the log of a build. */
// eslint-disable-next-line no-control-regex
const TERMINAL_CODE = /\x1b\[[\d;?]{0,32}[A-Za-z]/g;
// eslint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0b\x0e-\x1f\x7f]/;
/** Formats that can be all printable, and yet hold their text in an encoding of their own: PDF, PostScript, RTF and mail. */
const ENCODED = /^\s{0,64}(%!PS|\{\\rtf)|^[^]{0,1024}%PDF-\d/;
const ENCODED_MAIL = /^content-transfer-encoding:[ \t]{0,8}(base64|quoted-printable)/im;
/** HTML or XML, which masks read twice more, as it is shown. That takes much memory, so its length has a limit. */
const MARKUP = /^\s{0,64}<[!?a-z]/i;
const MAX_MARKUP = 1024 * 1024;
const UTF_8_LETTER = /[\xc2-\xf4][\x80-\xbf]/;
/** Latin text in UTF-16 of the other byte order, or off by one byte, reads as a run of characters whose low byte is 0. */
const LOW_BYTE_ZERO = new RegExp(
  `[${Array.from({ length: 0x5f }, (_, index) => String.fromCharCode((0x20 + index) << 8)).join('')}]{4}`,
);

/** The text of a file, judged by its bytes alone. `undefined` if it is no plain text. */
export function readFileText(bytes: Buffer): FileText | undefined {
  const encoding = encodingOf(bytes);
  const whole = encoding && decode(bytes, encoding);
  if (!encoding || whole === undefined) return undefined;
  const hasMark = whole.startsWith(MARK);
  const text = hasMark ? whole.slice(1) : whole;
  if (encoding !== 'utf-8' && (!text.isWellFormed() || LOW_BYTE_ZERO.test(text))) return undefined;
  if (CONTROL.test(text.replace(TERMINAL_CODE, '')) || ENCODED.test(text) || ENCODED_MAIL.test(text)) return undefined;
  return text.length > MAX_MARKUP && MARKUP.test(text) ? undefined : { encoding, text, hasMark };
}

/** The file with its text masked, in its own encoding. `undefined` if its bytes would still show what a mask seeks. */
export function maskFile(
  { encoding, text, hasMark }: FileText,
  patterns: readonly Pattern[],
): { bytes: Buffer; fired: boolean } | undefined {
  // A colour code can stand inside a value, or end in a letter that joins it.
  const plain = patterns.length > 0 ? text.replace(TERMINAL_CODE, '') : text;
  const masked = maskText(plain, MARKUP.test(plain) ? patterns.map(forHtml) : patterns);
  const fired = masked !== plain;
  const bytes = encode((hasMark ? MARK : '') + masked, encoding);
  if (encoding === 'utf-8' || (encoding === 'latin1' && !UTF_8_LETTER.test(text))) return { bytes, fired };
  // Only a second reading finds ASCII that was appended to a UTF-16 log, or the letters of UTF-8 with one bad byte.
  const other = encoding === 'latin1' ? bytes.toString() : bytes.toString('latin1').replaceAll('\0', '\x01');
  return maskText(other, patterns) === other ? { bytes, fired } : undefined;
}
