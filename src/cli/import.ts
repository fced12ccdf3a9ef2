import { Command } from 'commander';
import type { Draft } from '../authoring/import/draft.ts';
import { importOpenApi } from '../authoring/import/openapi.ts';
import { readSource } from '../config/text-file.ts';

export function importCommand(): Command {
  const command = new Command('import').description(
    'print a draft connector, with every field at the highest sensitivity',
  );
  command
    .command('openapi <file>')
    .description('from an OpenAPI 3.0 or 3.1 document, in JSON or YAML')
    .action((file: string) => print(importOpenApi(readSource(file))));
  return command;
}

function print({ yaml, notes }: Draft): void {
  for (const note of notes) console.error(note);
  process.stdout.write(yaml);
}
