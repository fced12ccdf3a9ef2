// Every arm on every workload, in one run. Prints the tables, and writes them, the samples and the chart to reports/.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { findEnvoy } from '../../src/envoy/binary.ts';
import { OPA, withUpstream } from './arms.ts';
import { chart } from './chart.ts';
import { report } from './report.ts';
import { bundleSizes, inputSizes, sideBySide, timeToReady } from './stages.ts';

const versionOf = (program: string, flag: string): string =>
  /\d+\.\d+\.\d+/.exec(execFileSync(program, [flag], { encoding: 'utf8' }))[0];

const machine = [
  `${cpus().length} × ${cpus()[0].model}`,
  `Node ${process.versions.node}`,
  `Envoy ${versionOf(await findEnvoy(console.error), '--version')}`,
  `OPA ${versionOf(OPA, 'version')}`,
].join(', ');

const results = await withUpstream(async (url) => ({
  machine,
  ready: await timeToReady(url),
  ...(await sideBySide(url)),
  bundles: await bundleSizes(url),
  inputs: await inputSizes(url),
}));

const tables = report(results);
mkdirSync('reports', { recursive: true });
writeFileSync('reports/performance.json', JSON.stringify(results));
writeFileSync('reports/performance.md', `${tables}\n`);
writeFileSync('reports/performance.svg', chart(results.closed));
console.log(tables);
