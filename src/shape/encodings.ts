import { isUtf8 } from 'node:buffer';

/** `latin1` stands for every code page that extends ASCII: it gives each byte back as it came. */
export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'latin1';

const MARKS: readonly (readonly [string, Encoding])[] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
const SAMPLE_BYTES = 4096;
const MAX_CODE_POINT = 0x10ffff;

/** The encoding that the bytes have if they are text. */
export function encodingOf(bytes: Buffer): Encoding | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (sample.includes(0)) {
    // Latin text in UTF-16 has a zero in most of its high bytes.
    const isHigh = (side: number): boolean =>
      sample.filter((byte, at) => byte === 0 && at % 2 === side).length > sample.length / 4;
    return isHigh(1) ? 'utf-16le' : isHigh(0) ? 'utf-16be' : undefined;
  }
  if (isUtf8(bytes)) return 'utf-8';
  const isMostlyAscii = sample.filter((byte) => byte > 0x7f).length < sample.length / 3;
  return isMostlyAscii || /[ -~]{8}/.test(bytes.toString('latin1')) ? 'latin1' : undefined;
}

/** `undefined` if the bytes are no whole characters of UTF-16 or UTF-32. */
export function decode(bytes: Buffer, encoding: Encoding): string | undefined {
  if (encoding === 'utf-8' || encoding === 'latin1') return bytes.toString(encoding);
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    if (bytes.length % 2 !== 0) return undefined;
    return (encoding === 'utf-16be' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  }
  if (bytes.length % 4 !== 0) return undefined;
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    const code = encoding === 'utf-32be' ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    if (code > MAX_CODE_POINT) return undefined;
    text += String.fromCodePoint(code);
  }
  return text;
}

export function encode(text: string, encoding: Encoding): Buffer {
  if (encoding === 'utf-8' || encoding === 'latin1') return Buffer.from(text, encoding);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  const bytes = Buffer.alloc(text.length * 4);
  let at = 0;
  for (const character of text) at = bytes.writeUInt32LE(character.codePointAt(0) ?? 0, at);
  return encoding === 'utf-32be' ? bytes.subarray(0, at).swap32() : bytes.subarray(0, at);
}
