import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { cached } from './cache.ts';

/**
 * The path of a Python that has these packages, such as `['jira==3.10.5']`. The first call installs them, so give it a
 * few minutes. The environment is moved once it is whole: run a tool with `-m`, not by its script in `bin/`.
 */
export function pythonWith(packages: readonly string[]): string {
  const loose = packages.find((name) => !name.includes('=='));
  if (loose) throw new Error(`pin \`${loose}\` to a version with \`==\``);
  const version = execFileSync('python3', ['--version'], { encoding: 'utf8' });
  const key = createHash('sha256').update(`${version}${packages.toSorted()}`).digest('hex').slice(0, 16);
  const folder = cached(`python/${key}`, (scratch) => {
    execFileSync('python3', ['-m', 'venv', scratch], { stdio: 'pipe' });
    const install = ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', '--no-compile', ...packages];
    execFileSync(join(scratch, 'bin/python'), install, { stdio: 'pipe' });
  });
  return join(folder, 'bin/python');
}
