import { loadConfig } from '../config/load.ts';
import { LoadError } from '../connector/problem.ts';
import { createLog } from '../telemetry/log.ts';
import { stopSignal } from './signals.ts';
import { Site } from './site.ts';

/** The approval service alone. It reads no backend's credential: the processors send what is approved. */
export async function serveApprovals(file: string): Promise<void> {
  const config = loadConfig(file);
  if (!config.approvals) throw new LoadError([{ file, message: 'there is no `approvals` section' }]);
  const site = new Site(config, createLog());
  process.on('SIGHUP', () => site.reload());
  try {
    const service = await site.serveApprovals(config.approvals);
    const signalled = stopSignal();
    site.log.info({ approvals: config.approvals.url }, 'ready');
    await signalled;
    await service.close();
  } finally {
    await site.close();
  }
}
