import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npmPackages } from '../../testing/npm.ts';

/** The suite needs Node 22. This package is that program and nothing else. */
const NODE = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
const SUITE = '@modelcontextprotocol/conformance';

/** Runs the official suite against a server. Gives, by scenario, why it failed: an empty list is a pass. */
export async function runSuite(url) {
  const modules = npmPackages([`${SUITE}@0.1.16`, `${NODE}@22.23.3`]);
  const output = mkdtempSync(join(tmpdir(), 'obpe-conformance-'));
  try {
    const args = [join(modules, SUITE, 'dist/index.js'), 'server', '--url', url, '--output-dir', output];
    // It exits with 1 if a scenario fails, and the files say which.
    await new Promise((resolve) => execFile(join(modules, NODE, 'bin/node'), args, resolve));
    return new Map(readdirSync(output).map((folder) => [scenarioOf(folder), failuresIn(join(output, folder))]));
  } finally {
    rmSync(output, { recursive: true });
  }
}

const scenarioOf = (folder) => folder.replace(/^server-|-\d{4}-\d\d-\d\dT.*$/g, '');

/** A warning counts as a failure: the suite warns where it could not run a scenario. */
function failuresIn(folder) {
  const [file] = readdirSync(folder);
  const checks = file ? JSON.parse(readFileSync(join(folder, file), 'utf8')) : [];
  const failed = checks.filter(({ status }) => status === 'FAILURE' || status === 'WARNING');
  if (failed.length === 0 && !checks.some(({ status }) => status === 'SUCCESS')) return ['no check passed'];
  return failed.map(({ id, errorMessage, details }) => errorMessage ?? details?.message ?? id);
}
