import { Command } from 'commander';
import { loadBundle } from '../bundle/load.ts';
import { loadConfig } from '../config/load.ts';
import { formatProblem } from '../connector/problem.ts';

export function checkCommand(): Command {
  return new Command('check')
    .description('report every problem in the configuration and the policies')
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .action(({ config }: { config: string }) => {
      const { warnings, digest } = loadBundle(loadConfig(config));
      for (const warning of warnings) console.error(formatProblem(warning, 'warning'));
      console.log(`ok: bundle ${digest}`);
    });
}
