import { Command } from 'commander';
import { onStage } from './demo/stage.ts';
import { tour } from './demo/tour.ts';
import { stopSignal } from './signals.ts';

export function demoCommand(): Command {
  return new Command('demo')
    .description('show calls to a mock Jira without and with policy, and stay up')
    .option('--once', 'approve the held call and exit, with 1 if a step is not as expected')
    .action(({ once = false }: { once?: boolean }) =>
      onStage(!once, async (stage) => {
        const stopping = new AbortController();
        const stopped = stopSignal().then(() => stopping.abort());
        await tour(stage, once, stopping.signal);
        if (!once) await stopped;
      }),
    );
}
