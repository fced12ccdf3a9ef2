#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { PACKAGE_ROOT } from '../config/package-root.ts';
import { explainFailure } from './failure.ts';

/** In the order of the help text. Only the command that runs is loaded. */
const COMMANDS: Readonly<Record<string, () => Promise<Command>>> = {
  demo: async () => (await import('./demo.ts')).demoCommand(),
  serve: async () => (await import('./serve.ts')).serveCommand(),
  mcp: async () => (await import('./mcp.ts')).mcpCommand(),
  'envoy-config': async () => (await import('./envoy-config.ts')).envoyConfigCommand(),
  init: async () => (await import('./init.ts')).initCommand(),
  check: async () => (await import('./check.ts')).checkCommand(),
  test: async () => (await import('./test.ts')).testCommand(),
  explain: async () => (await import('./explain.ts')).explainCommand(),
  access: async () => (await import('./access.ts')).accessCommand(),
  diff: async () => (await import('./diff.ts')).diffCommand(),
  schema: async () => (await import('./schema.ts')).schemaCommand(),
  import: async () => (await import('./import.ts')).importCommand(),
  approvals: async () => (await import('./approvals.ts')).approvalsCommand(),
  kubernetes: async () => (await import('./kubernetes.ts')).kubernetesCommand(),
  mock: async () => (await import('./mock.ts')).mockCommand(),
};

async function main(): Promise<void> {
  const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
  const program = new Command('obpe')
    .description("Enforces Cedar policy on an AI agent's tool calls, from outside the agent.")
    .version(version, '--version');
  const word = process.argv[2] ?? '';
  const all = !Object.hasOwn(COMMANDS, word) && word !== '--version';
  for (const [name, load] of Object.entries(COMMANDS)) if (all || name === word) program.addCommand(await load());
  await program.parseAsync();
}

// A reader that has gone, such as `head`, wants no more.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

main().catch((error: unknown) => {
  console.error(explainFailure(error));
  process.exitCode = 1;
});
