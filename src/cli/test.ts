import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { loadCases } from '../authoring/cases/load.ts';
import { reportJunit, reportText } from '../authoring/cases/report.ts';
import { runCases } from '../authoring/cases/run.ts';
import { loadPolicySet } from '../authoring/policy-set.ts';
import { unwritable } from '../config/text-file.ts';
import { bundleCommand, chosenConfig, VERDICT_NO, type BundleOptions } from './authoring.ts';

export function testCommand(): Command {
  return bundleCommand('test', 'run test cases against the policy, with no backend')
    .argument('[paths...]', 'files of cases, or folders of them (default: tests/ beside obpe.yaml)')
    .option('--junit <file>', 'also write the results as JUnit XML')
    .action(runTests);
}

async function runTests(paths: string[], options: BundleOptions & { junit?: string }): Promise<void> {
  const set = loadPolicySet(chosenConfig(options));
  const run = await runCases(set, loadCases(set, paths.length > 0 ? paths : [join(dirname(set.config.file), 'tests')]));
  console.log(reportText(run));
  if (options.junit !== undefined) writeReport(options.junit, reportJunit(run));
  if (run.results.some(({ mismatches }) => mismatches.length > 0)) process.exitCode = VERDICT_NO;
}

function writeReport(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw unwritable(file, error);
  }
}
