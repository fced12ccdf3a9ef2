import { join, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { mcpAddress } from '../authoring/import/mcp-address.ts';
import { mcpStarter, TOKEN_FILE, UPSTREAM } from '../authoring/init-mcp.ts';
import { MOCK_URL, starterFiles, writeNew } from '../authoring/init.ts';
import { columns } from '../authoring/layout.ts';
import { credentialOf, withServerOptions, type ServerOptions } from './server-options.ts';

interface Options extends ServerOptions {
  readonly connector?: string;
  readonly url: string;
  readonly mcp?: string;
}

export function initCommand(): Command {
  const command = new Command('init')
    .description('write a configuration, a principal and a first policy to a folder')
    .argument('<folder>')
    .addOption(new Option('--connector <name>', 'a shipped connector').conflicts(['mcp', 'env', 'credentialFile']))
    .addOption(new Option('--url <url>', "that backend's base URL").default(MOCK_URL).conflicts('mcp'))
    .option('--mcp <server>', 'an MCP server to import: its URL, or the command that starts it, in quotes');
  return withServerOptions(command).action(async (folder: string, options: Options) => {
    const { connector, url, mcp } = options;
    if (mcp !== undefined) return initMcp(folder, mcp, options);
    if (connector === undefined) throw new Error('give `--connector NAME` or `--mcp "COMMAND or URL"`');
    write(folder, starterFiles(connector, url));
    console.log(`next: obpe test --config ${join(folder, 'obpe.yaml')}`);
  });
}

async function initMcp(folder: string, server: string, options: Options): Promise<void> {
  const { files, draft } = await mcpStarter(mcpAddress(server, credentialOf(options), options.env));
  write(folder, files);
  for (const note of draft.notes) console.error(note);
  const tools = (reads: boolean): string =>
    [...draft.actions].flatMap(([name, action]) => ((action === 'get') === reads ? name : [])).join(', ') || 'none';
  const config = join(folder, 'obpe.yaml');
  const lines = columns([
    ['pass, masked:', tools(true)],
    ['held:', tools(false)],
    [
      'review:',
      `a tool passes because the server says that it only reads; correct that in ${join(folder, `${UPSTREAM}.yaml`)}`,
    ],
    ['approve at:', `http://127.0.0.1:8081, with the token in ${join(folder, TOKEN_FILE)}`],
  ]);
  console.log(`${lines.join('\n')}\n`);
  console.log(`next: obpe serve --config ${config} --with-envoy`);
  console.log(`      and point the agent at http://127.0.0.1:8080/${UPSTREAM}`);
  console.log(`or, as a desktop host's command: obpe mcp --config ${resolve(config)}`);
}

function write(folder: string, files: ReadonlyMap<string, string>): void {
  writeNew(folder, files);
  console.log(`${[...files.keys()].map((name) => join(folder, name)).join('\n')}\n`);
}
