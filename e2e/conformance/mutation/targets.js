import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const FOLDERS = ['src/plan', 'src/policy', 'src/shape', 'src/enforce'];

/** The one folder or file to mutate. */
export const TARGET = (process.env.MUTATE ?? '').replace(/\/$/, '');

const folder = FOLDERS.find((name) => `${TARGET}/`.startsWith(`${name}/`));
if (!folder) throw new Error(`set MUTATE to one of ${FOLDERS.join(', ')}, or to a file or folder in one`);

const testsIn = (root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith('.test.ts') && !name.endsWith('.fuzz.test.ts'))
    .map((name) => join(root, name))
    .sort();

/** What a file in `e2e/` imports, itself and through the other files there. */
function importsOf(file, found = new Set()) {
  for (const [, name] of readFileSync(file, 'utf8').matchAll(/^(?:import|\}) [^\n]*'([^']+)';$/gm)) {
    const path = name.startsWith('.') ? join(dirname(file), name) : name;
    if (!found.has(path) && found.add(path) && path.startsWith('e2e/')) importsOf(path, found);
  }
  return found;
}

/**
 * A mutant is active in one process only, so a test that starts others cannot kill it. Those of `e2e/core/` get `obpe.js`
 * in the program's place. Properties and load cost too much.
 */
function isInProcess(file) {
  if (file.startsWith('e2e/load/')) return false;
  if (file.startsWith('e2e/core/')) return !readFileSync(file, 'utf8').includes('replicas: ');
  const imports = importsOf(file);
  const costly = ['node:child_process', 'fast-check', 'pure-rand'];
  return imports.has('src/enforce/testing/in-process.ts') && !costly.some((name) => imports.has(name));
}

/** The test files that the target's mutants meet. Most of those for `enforce/` are filed under their backend. */
export function testFiles() {
  if (folder === 'src/enforce') return [...testsIn(folder), ...testsIn('e2e').filter(isInProcess)];
  return FOLDERS.filter((name) => name !== 'src/enforce').flatMap(testsIn);
}

/** Those that a mutant meets if it acts while its module loads, since the modules must then be loaded for each. */
export const isNear = (file) => folder === 'src/enforce' || file.startsWith(`${folder}/`);
