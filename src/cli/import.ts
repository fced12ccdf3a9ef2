import { Command } from 'commander';
import type { Draft } from '../authoring/import/draft.ts';
import { importMcp } from '../authoring/import/mcp.ts';
import { importOpenApi } from '../authoring/import/openapi.ts';
import { readSecret } from '../config/secret.ts';
import { readSource } from '../config/text-file.ts';

export function importCommand(): Command {
  const command = new Command('import').description(
    'print a draft connector, with every field at the highest sensitivity',
  );
  command
    .command('openapi <file>')
    .description('from an OpenAPI 3.0 or 3.1 document, in JSON or YAML')
    .action((file: string) => print(importOpenApi(readSource(file))));
  command
    .command('mcp <url>')
    .description("from an MCP server's list of tools")
    .option('--credential-file <file>', 'holds the whole value of the header, such as `Bearer ...`')
    .option('--credential-header <name>', 'the header that carries it', 'authorization')
    .action(async (url: string, given: { credentialFile?: string; credentialHeader: string }) => {
      const source = given.credentialFile === undefined ? undefined : { file: given.credentialFile };
      // A file that cannot be read is named here, and not as a fault of the server.
      if (source) readSecret(source);
      print(await importMcp(url, source && { header: given.credentialHeader.toLowerCase(), source }));
    });
  return command;
}

function print({ yaml, notes }: Draft): void {
  for (const note of notes) console.error(note);
  process.stdout.write(yaml);
}
