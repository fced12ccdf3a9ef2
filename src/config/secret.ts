import { LoadError } from '../connector/problem.ts';
import type { Config, SecretSource, StoreLocation } from './config.ts';
import { readSource } from './text-file.ts';

const FRESH_MS = 1000;

/** Reads a secret now. An error names its place and never its value. */
export function readSecret(source: SecretSource): string {
  return readWithout(source, /[^\x20-\x7e]/, 'the secret must be one line of printable ASCII');
}

/** Reads a secret for a program's environment. It may have several lines, as a private key does. */
export function readVariable(source: SecretSource): string {
  return readWithout(source, /\0/, 'the secret must have no NUL');
}

function readWithout(source: SecretSource, forbidden: RegExp, message: string): string {
  const place = 'file' in source ? source.file : `$${source.env}`;
  const value = ('file' in source ? readSource(source.file).text : (process.env[source.env] ?? '')).trim();
  if (value === '') throw new LoadError([{ file: place, message: 'the secret is empty or not set' }]);
  if (forbidden.test(value)) throw new LoadError([{ file: place, message }]);
  return value;
}

/** A secret that is read again once it is a second old, so that a rotation takes hold by itself. */
export function rotatingSecret(source: SecretSource): () => string {
  let value = '';
  let readAt = -Infinity;
  return () => {
    const now = performance.now();
    if (now - readAt > FRESH_MS) {
      value = readSecret(source);
      readAt = now;
    }
    return value;
  };
}

/** The store's place, with a URL that is kept as a secret read. */
export function storeLocation({ store }: Config): StoreLocation {
  return 'sqlite' in store || 'postgres' in store ? store : { postgres: readSecret(store) };
}
