import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSecret, rotatingSecret } from './secret.ts';
import { readSource } from './text-file.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-'));
const file = join(folder, 'file');
const holding = (bytes) => (writeFileSync(file, bytes), file);
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => jest.restoreAllMocks());

const TEXT = 'name: Zoë\nteam: 東京\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['a byte order mark', `\ufeff${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['UTF-16LE', utf16(`\ufeff${TEXT}`)],
  ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16LE and no mark', utf16(TEXT)],
  ['UTF-16BE and no mark', utf16(TEXT).swap16()],
])('a file with %s reads like a clean one', (_, bytes) => {
  expect(readSource(holding(bytes)).text).toBe(TEXT);
});

test('a file that cannot be read is refused with the cause', () => {
  expect(() => readSource(holding(Buffer.from('a\nZoë\n', 'latin1')))).toThrow(':2: not UTF-8 or UTF-16 text');
  expect(() => readSource(holding('ab\0c'))).toThrow('not UTF-8 or UTF-16 text');
  expect(() => readSource(folder)).toThrow('it is a folder');
  expect(() => readSource(join(folder, 'none'))).toThrow('no such file');
  truncateSync(file, 2 ** 24 + 1);
  expect(() => readSource(file)).toThrow('larger than 16 MiB');
});

test('a secret is one trimmed line, and an error never quotes it', () => {
  expect(readSecret({ file: holding('\ufeffBearer abc\r\n') })).toBe('Bearer abc');
  expect(() => readSecret({ file: holding(' \n') })).toThrow('empty or not set');
  expect(() => readSecret({ env: 'OBPE_NOT_SET' })).toThrow('$OBPE_NOT_SET: the secret is empty or not set');
  const twoLines = () => readSecret({ file: holding('hunter2\nx-other: 1') });
  expect(twoLines).toThrow('one line');
  expect(twoLines).not.toThrow('hunter2');
});

test('a rotated secret takes hold after a second, and a removed one is not used again', () => {
  const now = jest.spyOn(performance, 'now').mockReturnValue(0);
  const secret = rotatingSecret({ file: holding('old') });
  expect(secret()).toBe('old');
  holding('new');
  expect(secret()).toBe('old');
  now.mockReturnValue(1001);
  expect(secret()).toBe('new');
  rmSync(file);
  now.mockReturnValue(2002);
  expect(secret).toThrow('no such file');
});
