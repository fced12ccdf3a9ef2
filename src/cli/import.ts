import { Command } from 'commander';
import type { Draft } from '../authoring/import/draft.ts';
import { importJira } from '../authoring/import/jira.ts';
import { mcpAddress } from '../authoring/import/mcp-address.ts';
import { importMcp } from '../authoring/import/mcp.ts';
import { importOpenApi } from '../authoring/import/openapi.ts';
import { importServiceNow } from '../authoring/import/servicenow.ts';
import { readSource } from '../config/text-file.ts';
import { credentialOf, withCredentialOptions, withServerOptions, type ServerOptions } from './server-options.ts';

export function importCommand(): Command {
  const command = new Command('import').description(
    'print a draft connector, with every field at the highest sensitivity',
  );
  command
    .command('openapi <file>')
    .description('from an OpenAPI 3.0 or 3.1 document, in JSON or YAML')
    .action((file: string) => print(importOpenApi(readSource(file))));
  withServerOptions(command.command('mcp <server>'))
    .description("from an MCP server's list of tools; give its URL, or the command that starts it")
    .action(async (server: string, given: ServerOptions) =>
      print(await importMcp(mcpAddress(server, credentialOf(given), given.env), 'review')),
    );
  fromUrl(command, 'jira', "an extension with a Jira site's custom fields").action(
    async (url: string, given: ServerOptions) => print(await importJira(url, credentialOf(given))),
  );
  fromUrl(command, 'servicenow', "an extension with a ServiceNow instance's own tables and columns")
    .option('--tables <names>', 'the tables to add, with commas (default: those whose names start with u_ or x_)')
    .action(async (url: string, given: ServerOptions & { tables?: string }) =>
      print(await importServiceNow(url, credentialOf(given), given.tables?.split(/[\s,]+/).filter(Boolean))),
    );
  return command;
}

function fromUrl(parent: Command, name: string, description: string): Command {
  return withCredentialOptions(parent.command(`${name} <url>`).description(description));
}

function print({ yaml, notes }: Draft): void {
  for (const note of notes) console.error(note);
  process.stdout.write(yaml);
}
