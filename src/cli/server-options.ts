import type { Command } from 'commander';
import type { Credential } from '../authoring/import/backend.ts';
import { readSecret } from '../config/secret.ts';

/** How a command reaches a backend that no `obpe.yaml` names yet. */
export interface ServerOptions {
  readonly credentialFile?: string;
  readonly credentialHeader: string;
  readonly env?: string[];
}

export function withCredentialOptions(command: Command): Command {
  return command
    .option('--credential-file <file>', 'holds the whole value of the header, such as `Bearer ...`')
    .option('--credential-header <name>', 'the header that carries it', 'authorization');
}

/** For an MCP server, which can be a command. */
export function withServerOptions(command: Command): Command {
  const add = (name: string, earlier: string[] = []): string[] => [...earlier, name];
  return withCredentialOptions(command).option(
    '--env <name>',
    "a variable for the server's command; repeat it for more",
    add,
  );
}

export function credentialOf({ credentialFile, credentialHeader }: ServerOptions): Credential {
  if (credentialFile === undefined) return undefined;
  const source = { file: credentialFile };
  // A file that cannot be read is named here, and not as a fault of the server.
  readSecret(source);
  return { header: credentialHeader.toLowerCase(), source };
}
