import { join } from 'node:path';
import { Command } from 'commander';
import { MOCK_URL, starterFiles, writeNew } from '../authoring/init.ts';

export function initCommand(): Command {
  return new Command('init')
    .description('write a configuration, a principal, a policy and its tests to a folder')
    .argument('<folder>')
    .requiredOption('--connector <name>', 'a shipped connector')
    .option('--url <url>', "the backend's base URL", MOCK_URL)
    .action((folder: string, { connector, url }: { connector: string; url: string }) => {
      const files = starterFiles(connector, url);
      writeNew(folder, files);
      for (const name of files.keys()) console.log(join(folder, name));
      console.log(`\nnext: obpe test --config ${join(folder, 'obpe.yaml')}`);
    });
}
