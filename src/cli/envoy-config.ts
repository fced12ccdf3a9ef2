import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { unwritable } from '../config/text-file.ts';
import { envoyConfig } from '../envoy/config.ts';

export function envoyConfigCommand(): Command {
  return new Command('envoy-config')
    .description("print Envoy's whole configuration, as JSON")
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .option('--output <file>', 'write it to a file')
    .action(({ config, output }: { config: string; output?: string }) => {
      const text = `${JSON.stringify(envoyConfig(loadConfig(config)), undefined, 2)}\n`;
      if (output === undefined) return void process.stdout.write(text);
      try {
        writeFileSync(output, text);
      } catch (error) {
        throw unwritable(output, error);
      }
    });
}
