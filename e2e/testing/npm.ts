import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { cached } from './cache.ts';

/** A `node_modules` folder that has these packages, such as `['left-pad@1.3.0']`. The first call installs them. */
export function npmPackages(packages: readonly string[]): string {
  const loose = packages.find((name) => !/@\d+\.\d+\.\d+$/.test(name));
  if (loose) throw new Error(`pin \`${loose}\` to a version with \`@\``);
  const key = createHash('sha256').update(`${packages.toSorted()}`).digest('hex').slice(0, 16);
  const folder = cached(`npm/${key}`, (scratch) => {
    const flags = ['--prefix', scratch, '--ignore-scripts', '--no-audit', '--no-fund', '--no-update-notifier'];
    execFileSync('npm', ['install', ...flags, ...packages], { stdio: 'pipe' });
  });
  return join(folder, 'node_modules');
}
