import { createHash } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { cached } from './cache.ts';

const SRC = join(PACKAGE_ROOT, 'src');
const UNUSED_MS = 3_600_000;
const SWC = { swcrc: false, jsc: { target: 'es2023', rewriteRelativeImportExtensions: true } };

let main;

/** The path of the `obpe` program, compiled once for each state of `src/`. */
export function obpeMain(): string {
  return (main ??= join(build(), 'dist/cli/main.js'));
}

function build() {
  const sources = readdirSync(SRC, { recursive: true })
    .filter((path) => path.endsWith('.ts') && !/\.test\.ts$|(^|\/)testing\//.test(path))
    .sort()
    .map((path) => [path, readFileSync(join(SRC, path), 'utf8')]);
  const key = createHash('sha256')
    .update(JSON.stringify([SWC, sources]))
    .digest('hex')
    .slice(0, 16);
  const folder = cached(`build/${key}`, (scratch) => {
    removeUnused(dirname(scratch));
    const { transformSync } = createRequire(import.meta.url)('@swc/core');
    for (const [path, text] of sources) {
      const target = join(scratch, 'dist', path.replace(/\.ts$/, '.js'));
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, transformSync(text, { ...SWC, filename: path }).code);
    }
    for (const name of ['package.json', 'proto', 'connectors', 'policies', 'schemas']) {
      symlinkSync(join('../../..', name), join(scratch, name));
    }
  });
  utimesSync(folder, new Date(), new Date());
  return folder;
}

function removeUnused(builds) {
  for (const path of readdirSync(builds).map((name) => join(builds, name))) {
    const usedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    if (usedAt < Date.now() - UNUSED_MS) rmSync(path, { recursive: true, force: true });
  }
}
