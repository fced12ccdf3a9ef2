import { Command } from 'commander';
import { widens } from '../authoring/diff/change.ts';
import { diff, diffText } from '../authoring/diff/diff.ts';
import { loadPolicySet } from '../authoring/policy-set.ts';
import { chosenConfig, formatOption, printJson, VERDICT_NO } from './authoring.ts';

export function diffCommand(): Command {
  return new Command('diff')
    .description('show what a change of policy widens or narrows')
    .argument('<old>', 'the path of obpe.yaml, or its folder, before the change')
    .argument('[new]', 'and after it (default: the candidate that `shadow` names in the first)')
    .addOption(formatOption('text', 'json'))
    .option('--fail-on-widening', `exit with ${VERDICT_NO} if anything widens, or may`)
    .action(compare);
}

function compare(old: string, now: string | undefined, options: { format: string; failOnWidening?: boolean }): void {
  const before = loadPolicySet(chosenConfig({ config: old }));
  const after = loadPolicySet(chosenConfig({ config: now ?? old, shadow: now === undefined }));
  const changes = diff(before, after);
  if (options.format === 'text') console.log(diffText(changes));
  else printJson({ old: before.bundle.digest, new: after.bundle.digest, widens: widens(changes), changes });
  if (options.failOnWidening && widens(changes)) process.exitCode = VERDICT_NO;
}
