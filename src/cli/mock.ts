import { Argument, Command, InvalidArgumentError } from 'commander';
import type { Address } from '../config/config.ts';
import { addressSchema } from '../config/values.ts';
import { listening } from './failure.ts';
import { stopSignal } from './signals.ts';

type Start = (address: Address) => Promise<{ url: string; close(): Promise<void> }>;

const MOCKS = {
  jira: async (address) => (await import('../mocks/jira/index.ts')).startJiraMock(address),
  servicenow: async (address) => (await import('../mocks/servicenow/index.ts')).startServiceNowMock(address),
  github: async (address) => (await import('../mocks/github/index.ts')).startGitHubMock(address),
  mcp: async (address) => (await import('../mocks/mcp/index.ts')).startMcpMock(address),
} satisfies Record<string, Start>;

export function mockCommand(): Command {
  return new Command('mock')
    .description('run a mock backend, which takes the credential `Bearer mock-token`')
    .addArgument(new Argument('<backend>').choices(Object.keys(MOCKS)))
    .option('--listen <host:port>', 'where to listen (default: a free port of 127.0.0.1)', parseAddress)
    .action(async (backend: keyof typeof MOCKS, { listen = { host: '127.0.0.1', port: 0 } }: { listen?: Address }) => {
      const start: Start = MOCKS[backend];
      const mock = await listening('--listen', listen, start(listen));
      const signalled = stopSignal();
      console.log(`mock ${backend} on ${mock.url}`);
      await signalled;
      await mock.close();
    });
}

function parseAddress(text: string): Address {
  const { data, error } = addressSchema.safeParse(text);
  if (!data) throw new InvalidArgumentError(`It ${error?.issues[0]?.message}.`);
  return data;
}
