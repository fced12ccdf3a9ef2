import { gzipSync } from 'node:zlib';
import { maskFile, readFileText } from './file-text.ts';
import { BUILT_IN_PATTERNS } from './patterns.ts';

const KEY = 'AKIAIOSFODNN7EXAMPLE';
const SECRETS = [BUILT_IN_PATTERNS.get('secrets')];
const utf16 = (text) => Buffer.from(text, 'utf16le');
const ENCODINGS = [
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE', (text) => utf16(`\ufeff${text}`)],
  ['UTF-16BE', (text) => utf16(`\ufeff${text}`).swap16()],
];

describe.each(ENCODINGS)('%s', (_, encode) => {
  test('is masked, and keeps its encoding', () => {
    const { bytes, fired } = maskFile(readFileText(encode(`${KEY} für 東京 🎉\r\n`)), SECRETS);
    expect([bytes, fired]).toEqual([encode('[REDACTED:secrets] für 東京 🎉\r\n'), true]);
  });

  test.each(['', 'a\tb\f\n', 'すべて正常です'])('%j returns byte for byte', (text) => {
    expect(maskFile(readFileText(encode(text)), SECRETS)).toEqual({ bytes: encode(text), fired: false });
  });
});

test.each([
  ['an archive', gzipSync(KEY)],
  ['an image', Buffer.from('89504e470d0a1a0a', 'hex')],
  ['a few high bytes', Buffer.from('ffd8ffe0', 'hex')],
  ['UTF-16 with the wrong mark', Buffer.concat([utf16('\ufeff'), utf16(KEY).swap16()])],
  ['half a character of UTF-16', Buffer.concat([utf16('\ufeffab'), Buffer.from('c')])],
  ['UTF-32 past the last character', Buffer.from('fffe0000410000ff', 'hex')],
  ['text with a backspace', Buffer.from('AKIAIOSFOx\bDNN7EXAMPLE')],
  ['a PDF that is all printable', Buffer.from('%PDF-1.4\n<414b4941> Tj')],
  ['markup past its limit', Buffer.from(`<p>${'a'.repeat(1024 * 1024)}`)],
  ['RTF', Buffer.from('{\\rtf1 AKIA\\b IOSF}')],
  ['a mail with an encoded body', Buffer.from(`Subject: Key\nContent-Transfer-Encoding: base64\n\n${btoa(KEY)}`)],
])('%s is not text', (_, bytes) => expect(readFileText(bytes)).toBeUndefined());

test.each([
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['UTF-16LE with no mark', utf16],
  ['UTF-16BE with no mark', (text) => utf16(text).swap16()],
  ['UTF-32', (text) => Buffer.from(Uint32Array.from(`\ufeff${text}`, (one) => one.codePointAt(0)).buffer)],
])('%s is masked in its own encoding', (_, encode) => {
  const { bytes } = maskFile(readFileText(encode('# café\npassword=hunter2é\n')), SECRETS);
  expect(bytes).toEqual(encode('# café\npassword=[REDACTED:secrets]\n'));
});

test('UTF-8 with one bad byte does not get past the masks', () => {
  const bytes = Buffer.concat([Buffer.from('password=voilàsecret '), Buffer.from([0xe9])]);
  expect(maskFile(readFileText(bytes), SECRETS)).toBeUndefined();
});

test('colour codes do not hide a value, and stay where no mask applies', () => {
  const log = Buffer.from(`key \x1b[1;32m${KEY.slice(0, 8)}\x1b[0m${KEY.slice(8)}`);
  expect(maskFile(readFileText(log), SECRETS).bytes.toString()).toBe('key [REDACTED:secrets]');
  expect(maskFile(readFileText(log), []).bytes).toEqual(log);
});

test('markup is read as it is shown', () => {
  const page = Buffer.from('<p>&#65;KIAIOSFO<b>DNN7EXAMPLE</b></p>');
  expect(maskFile(readFileText(page), SECRETS).bytes.toString()).toBe('<p>[REDACTED:secrets]</b></p>');
});

test('ASCII after UTF-16 does not get past the masks', () => {
  const log = Buffer.concat([utf16('\ufeffStarted\n'), Buffer.from(` ${KEY} `)]);
  expect(maskFile(readFileText(log), SECRETS)).toBeUndefined();
});

test.each([
  ['ssn', '123-45-6789'],
  ['card', '4111 1111 1111 1111'],
  ['phone', '415-555-0132'],
  ['phone', '+44 20 7946 0958'],
  ['secrets', 'sk-Abcdefghij0123456789'],
])('an escape in JSON does not join the %s %s that follows it', (name, value) => {
  const mask = (text) => maskFile(readFileText(Buffer.from(text)), [BUILT_IN_PATTERNS.get(name)]).bytes.toString();
  for (const escape of ['\\n', '\\t', '\\u00a0']) {
    expect(mask(`{"a":"see${escape}${value}"}`)).toBe(`{"a":"see${escape}[REDACTED:${name}]"}`);
  }
  expect(mask(`n${value}`)).toBe(`n${value}`);
});
