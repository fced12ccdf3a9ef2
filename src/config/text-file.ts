import { readFileSync, statSync } from 'node:fs';
import { LoadError, positionIn } from '../connector/problem.ts';

const MAX_BYTES = 16 * 1024 * 1024;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a file is in the way',
  EISDIR: 'it is a folder',
  EROFS: 'the file system is read-only',
  ELOOP: 'too many symbolic links',
};

/** A file that a user wrote, decoded. `file` is the name to show in messages. */
export interface Source {
  readonly file: string;
  readonly text: string;
}

/** Reads UTF-8 or UTF-16, with or without a byte order mark, and makes every line end in `\n`. At most 16 MiB. */
export function readSource(path: string, file: string = path): Source {
  let bytes: Buffer;
  try {
    const stat = statSync(path);
    if (stat.isDirectory()) throw new Error('it is a folder');
    if (stat.size > MAX_BYTES) throw new Error('it is larger than 16 MiB');
    bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(file, error);
  }
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    if (text.includes('\0')) throw new Error('binary');
    return { file, text: text.replace(/\r\n?/g, '\n') };
  } catch {
    const lossy = new TextDecoder(encodingOf(bytes)).decode(bytes);
    const { line } = positionIn(file, lossy, Math.max(lossy.indexOf('\ufffd'), 0));
    throw new LoadError([{ file, line, message: 'not UTF-8 or UTF-16 text', help: 'save the file as UTF-8' }]);
  }
}

export function unreadable(file: string, error: unknown): LoadError {
  return new LoadError([{ file, message: `cannot read: ${causeOf(error)}` }]);
}

export function unwritable(file: string, error: unknown): LoadError {
  return new LoadError([{ file, message: `cannot write: ${causeOf(error)}` }]);
}

function causeOf(error: unknown): string {
  const code = typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : '';
  return CAUSES[code] ?? (error instanceof Error ? error.message : code);
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
