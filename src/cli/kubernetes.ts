import { getServers } from 'node:dns';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { Command } from 'commander';
import type { Address } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { SERVICE_ACCOUNT } from '../config/schema.ts';
import { readSource } from '../config/text-file.ts';
import { addressSchema, durationSchema } from '../config/values.ts';
import { stopSignal } from './signals.ts';

interface EnvoyOptions {
  readonly config: string;
  readonly output: string;
  readonly listen: Address;
  readonly hosts: string[];
  readonly intercept: string[];
  readonly bundle: string;
  readonly roots: string;
}

const address = (text: string): Address => addressSchema.parse(text);
const list = (text: string): string[] => text.split(',').filter((item) => item !== '');

/** What the chart's containers run. Each loads only its own part, as it shares a pod with the agent. */
export function kubernetesCommand(): Command {
  const command = new Command('kubernetes').description(
    'the parts that the Helm chart runs; its values set their options',
  );
  command
    .command('envoy-config')
    .description("write Envoy's configuration, with a listener for the agent's own connections")
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .requiredOption('--output <file>', 'where to write it')
    .requiredOption('--listen <host:port>', "that listener's address", address)
    .option('--hosts <names>', 'the hosts that the agent may reach', list, [])
    .option('--intercept <names>', "the backends' hosts, for which Envoy answers", list, [])
    .option('--bundle <file>', "where to write the agent's authorities", '/var/run/obpe-trust/ca.crt')
    .option('--roots <folder>', 'files of authorities to add to those', '/etc/obpe/roots')
    .action(writeEnvoyConfig);
  command
    .command('resolver')
    .description("answer the agent's DNS questions")
    .requiredOption('--listen <addresses>', 'each as host:port', (text) => list(text).map(address))
    .requiredOption('--address <ip>', 'where Envoy takes its connections')
    .option('--answer <names>', 'names that resolve to that address', list, [])
    .option('--forward <names>', 'names to ask the nameserver for', list, [])
    .action(serveResolver);
  command
    .command('injector')
    .description('serve the admission webhooks')
    .requiredOption('--listen <host:port>', 'where to listen', address)
    .requiredOption('--sidecar <file>', "the sidecar's definition")
    .requiredOption('--host <name>', 'the name under which the API server calls')
    .requiredOption('--configuration <name>', 'the name of the webhook configurations')
    .option('--lifetime <time>', 'how long each certificate is valid', '30d')
    .option('--service-account <folder>', 'holds `token` and `ca.crt`', SERVICE_ACCOUNT)
    .action(serveInjector);
  return command;
}

async function writeEnvoyConfig({
  config,
  output,
  listen,
  hosts,
  intercept: names,
  ...paths
}: EnvoyOptions): Promise<void> {
  const { envoyConfig } = await import('../envoy/config.ts');
  const { writeBootstrap } = await import('../envoy/bootstrap-file.ts');
  const certify = async () => {
    const { prepareIntercept } = await import('../kubernetes/intercept.ts');
    return prepareIntercept(names, { privateFolder: dirname(output), bundle: paths.bundle, rootsFolder: paths.roots });
  };
  const intercept = names.length > 0 ? { names, tls: await certify() } : undefined;
  writeBootstrap(output, envoyConfig(loadConfig(config), { listen, hosts, intercept }));
}

async function serveResolver(options: {
  listen: Address[];
  address: string;
  answer: string[];
  forward: string[];
}): Promise<void> {
  const { startResolver } = await import('../kubernetes/resolver.ts');
  const nameserver = { host: getServers()[0] ?? '127.0.0.1', port: 53 };
  const sockets = await Promise.all(options.listen.map((listen) => startResolver(listen, { ...options, nameserver })));
  // The kubelet cannot probe UDP, so an open TCP port of the same number says that this is ready.
  const probe = createServer((connection) => connection.destroy()).listen(options.listen[0]?.port);
  await stopSignal();
  for (const socket of [...sockets, probe]) socket.close();
}

async function serveInjector(
  options: { listen: Address } & Record<'sidecar' | 'host' | 'configuration' | 'lifetime' | 'serviceAccount', string>,
): Promise<void> {
  const { runInjector } = await import('../kubernetes/injector.ts');
  const { sidecarSchema } = await import('../kubernetes/sidecar.ts');
  const { createLog } = await import('../telemetry/log.ts');
  const { kubernetesApi } = await import('../upstream/kubernetes-api.ts');
  const stop = new AbortController();
  void stopSignal().then(() => stop.abort());
  const sidecar = sidecarSchema.parse(JSON.parse(readSource(options.sidecar).text));
  const certificateMs = durationSchema.parse(options.lifetime);
  const api = kubernetesApi(options.serviceAccount);
  await runInjector({ ...options, sidecar, certificateMs, api, log: createLog() }, stop.signal);
}
