import { Command } from 'commander';
import { ApprovalsClient } from '../approvals/client.ts';
import { holdTable, holdText } from '../approvals/terminal.ts';
import { printable } from '../approvals/text.ts';
import type { DecisionInput, HoldSummary } from '../approvals/view.ts';
import { readSecret } from '../config/secret.ts';

interface ClientOptions {
  readonly url: string;
  readonly tokenFile?: string;
}

interface DecisionOptions extends ClientOptions {
  readonly digest?: string;
  readonly comment?: string;
  readonly tellAgent?: boolean;
}

/** `obpe approvals`: the service alone, and the clients of its API. */
export function approvalsCommand(): Command {
  const approvals = new Command('approvals').description('review and decide held calls');
  approvals
    .command('serve')
    .description('run the approval service alone')
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .action(async ({ config }: { config: string }) => (await import('./approvals-serve.ts')).serveApprovals(config));
  const client = (usage: string, description: string): Command =>
    approvals
      .command(usage)
      .description(description)
      .requiredOption('--url <url>', "the approval service's base URL")
      .option('--token-file <file>', 'holds your token (default: $OBPE_TOKEN)');

  client('list', 'list the pending holds that you may see')
    .option('--all', 'list the most recent holds, in any state')
    .action(list);
  client('show <id>', 'show a held call and its digest').action(async (id: string, options: ClientOptions) => {
    console.log(holdText(await connect(options).show(id)));
  });
  client('approve <id>', 'approve a held call')
    .requiredOption('--digest <digest>', 'the digest that `show` printed')
    .option('--comment <text>', 'a note for other approvers')
    .option('--tell-agent', 'let the agent read the comment too')
    .action((id: string, options: DecisionOptions) => decide(id, 'approve', options));
  client('reject <id>', 'reject a held call')
    .option('--comment <text>', 'a note for other approvers')
    .option('--tell-agent', 'let the agent read the comment too')
    .action((id: string, options: DecisionOptions) => decide(id, 'reject', options));
  return approvals;
}

function connect({ url, tokenFile }: ClientOptions): ApprovalsClient {
  return new ApprovalsClient(url, readSecret(tokenFile === undefined ? { env: 'OBPE_TOKEN' } : { file: tokenFile }));
}

async function list(options: ClientOptions & { all?: boolean }): Promise<void> {
  const client = connect(options);
  const holds: HoldSummary[] = [];
  let after: string | undefined;
  do {
    const page = await client.list(options.all ? undefined : 'pending', after);
    holds.push(...page.holds);
    after = page.next;
  } while (after !== undefined && !options.all);
  console.log(holds.length > 0 ? holdTable(holds) : `no ${options.all ? '' : 'pending '}holds`);
}

async function decide(id: string, verdict: DecisionInput['verdict'], options: DecisionOptions): Promise<void> {
  const client = connect(options);
  const digest = options.digest ?? (await client.show(id)).digest;
  const { state } = await client.decide(id, {
    verdict,
    digest,
    comment: options.comment ?? '',
    tell_agent: options.tellAgent,
  });
  console.log(
    printable(`${id}: ${state === 'pending' ? 'your approval is recorded; another route must approve too' : state}`),
  );
}
