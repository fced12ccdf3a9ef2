import fs, { mkdtempSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AuditLog } from './audit.ts';

const { writeSync } = fs;
const failure = (code) => () => {
  throw Object.assign(new Error(code), { code });
};
const firstBytes = (descriptor, bytes, offset) => writeSync(descriptor, bytes, offset, 3);

let folder, file, log;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'obpe-'));
  file = join(folder, 'logs', 'audit.jsonl');
  log = new AuditLog(file);
});
afterEach(() => {
  jest.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

test('it appends one line a call, whatever the text, to a file that others cannot read', () => {
  log.write({ why: 'a\nb' });
  new AuditLog(file).write({ n: 2 });
  expect(readFileSync(file, 'utf8')).toBe('{"why":"a\\nb"}\n{"n":2}\n');
  expect(statSync(file).mode & 0o007).toBe(0);
});

test('after a rotation, lines go to the new file', () => {
  renameSync(file, `${file}.1`);
  log.write({ n: 1 });
  log.reopen();
  log.write({ n: 2 });
  expect([readFileSync(`${file}.1`, 'utf8'), readFileSync(file, 'utf8')]).toEqual(['{"n":1}\n', '{"n":2}\n']);
});

test('it waits for a full pipe', () => {
  jest.spyOn(fs, 'writeSync').mockImplementationOnce(firstBytes).mockImplementationOnce(failure('EAGAIN'));
  log.write({ n: 1 });
  expect(readFileSync(file, 'utf8')).toBe('{"n":1}\n');
});

test('a line that is cut short throws, and does not spoil the next', () => {
  jest.spyOn(fs, 'writeSync').mockImplementationOnce(firstBytes).mockImplementationOnce(failure('ENOSPC'));
  expect(() => log.write({ n: 1 })).toThrow('ENOSPC');
  log.write({ n: 2 });
  expect(readFileSync(file, 'utf8')).toBe('{"n\n{"n":2}\n');
});

test('a path that cannot be written is named', () => {
  expect(() => new AuditLog(folder)).toThrow(`${folder}: cannot write: it is a folder`);
});
