import { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { createLog } from '../telemetry/log.ts';
import { formatAddress } from './failure.ts';
import { startService, type Parts, type Service } from './service.ts';
import { stopSignal } from './signals.ts';

export function serveCommand(): Command {
  return new Command('serve')
    .description('run the processor')
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .option('--with-envoy', 'also run a local Envoy in front of it')
    .option('--no-approvals', 'leave the approval service to `obpe approvals serve`')
    .action(serve);
}

async function serve(options: Parts & { config: string }): Promise<void> {
  const config = loadConfig(options.config);
  const log = createLog();
  const running: { service?: Service } = {};
  process.on('SIGHUP', () => running.service?.site.reload());
  const service = (running.service = await startService(config, options, log));
  const { processor, approvals } = config;
  const addresses = {
    listen: options.withEnvoy && formatAddress(config.listen),
    admin: formatAddress(config.admin),
    processor: 'socket' in processor ? `unix:${processor.socket}` : formatAddress(processor),
    approvals: options.approvals ? approvals?.url : undefined,
  };
  const signalled = stopSignal().then(() => true);
  log.info({ ...addresses, bundle: service.site.bundle.current?.digest }, 'ready');

  const asked = await Promise.race([signalled, service.envoyExited]);
  log.info('draining');
  await service.stop();
  if (!asked) throw new Error('Envoy ended by itself');
  // A call that was cut off may still be waiting for its backend.
  process.exit();
}
