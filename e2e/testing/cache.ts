import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';

export const CACHE = join(PACKAGE_ROOT, '.cache');

/**
 * A folder of the cache, filled once. `fill` works in a scratch folder, and may name a part of it to keep. That appears
 * by a rename, so tests that race see all of it or nothing.
 */
export function cached(name: string, fill: (scratch: string) => string | undefined): string {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const scratch = mkdtempSync(`${folder}-`);
  try {
    renameSync(fill(scratch) ?? scratch, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}
