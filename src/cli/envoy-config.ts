import { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { unwritable } from '../config/text-file.ts';
import { LoadError } from '../connector/problem.ts';
import { writeBootstrap } from '../envoy/bootstrap-file.ts';
import { envoyConfig } from '../envoy/config.ts';

export function envoyConfigCommand(): Command {
  return new Command('envoy-config')
    .description("print Envoy's whole configuration, as JSON")
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .option('--output <file>', 'write it to a file, with which Envoy also picks up a renewed certificate')
    .action(({ config, output }: { config: string; output?: string }) => {
      const bootstrap = envoyConfig(loadConfig(config));
      if (output === undefined) return void process.stdout.write(`${JSON.stringify(bootstrap, undefined, 2)}\n`);
      try {
        writeBootstrap(output, bootstrap);
      } catch (error) {
        throw error instanceof LoadError ? error : unwritable(output, error);
      }
    });
}
