import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { isMcp, type Bundle } from '../bundle/bundle.ts';
import type { ApprovalSettings } from '../config/approvals.ts';
import type { Config } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { DEFAULT_TIMEOUTS, memberOf } from '../config/mcp-endpoints.ts';
import { quoted, suggest } from '../connector/problem.ts';
import { sentTo } from '../servers/mcp/address.ts';
import { serveStdio, type StdioOptions } from '../servers/mcp/stdio.ts';
import { STDERR } from '../telemetry/audit.ts';
import { createLog } from '../telemetry/log.ts';
import { startEnforcement } from './enforcement.ts';
import { unreadableInputs } from './service.ts';
import { stopSignal } from './signals.ts';
import { Site } from './site.ts';

const APPROVALS_RETRY_MS = 1000;
const STANDARD_STREAM = /^\/(dev\/std(out|err)|(dev|proc\/self)\/fd\/[12])$/;
/** No upstream can list this host, and no prefix can be this path. */
const UNNAMED = { authority: '(stdio)', path: '/.all' };

interface Options {
  readonly config: string;
  readonly server?: string;
  readonly agent?: string;
}

export function mcpCommand(): Command {
  return new Command('mcp')
    .description('speak MCP on standard input and output, for a desktop host')
    .requiredOption('--config <file>', 'the path of obpe.yaml')
    .option(
      '--server <name>',
      'an endpoint or an MCP upstream (default: the only endpoint, or else every MCP upstream)',
    )
    .option('--agent <name>', 'the principal that makes the calls (default: `identity.static`)')
    .action(run);
}

async function run(options: Options): Promise<void> {
  const config = forStdio(loadConfig(options.config), options.agent);
  const site = new Site(config, createLog(), unreadableInputs(config, { approvals: true }), STDERR);
  const stops: (() => unknown)[] = [() => site.close()];
  try {
    const { principals } = bundleOf(site);
    if (options.agent !== undefined && !principals.byName.has(options.agent))
      throw new Error(
        `unknown principal \`${options.agent}\`\n  help: ${suggest(options.agent, principals.byName.keys())}`,
      );
    const { address, mcpEndpoints } = chooseServer(config, bundleOf(site), options.server);
    const { mediator, dispatcher, onError } = await startEnforcement(site, stops, mcpEndpoints);
    if (config.approvals) stops.push(shareApprovals(site, config.approvals));
    dispatcher.start();
    const inner = { mediate: mediator.mediate.bind(mediator), onError };
    const streams = { input: process.stdin, output: process.stdout };
    await serveStdio(inner, { ...streams, address, lineBytes: config.limits.bodyBytes, stopped: stopSignal() });
  } finally {
    for (const step of stops.reverse()) await step();
  }
  // A call that was cut off may still be waiting for its backend.
  process.exit();
}

/** Whoever starts the program can read its configuration, so there is nothing to verify. Standard output is the client's. */
function forStdio(config: Config, agent: string | undefined): Config {
  const principal = agent ?? (config.identity.kind === 'static' ? config.identity.principal : undefined);
  if (principal === undefined)
    throw new Error('stdio carries no token or certificate\n  help: name the principal with `--agent`');
  const audit = STANDARD_STREAM.test(config.audit ?? '') ? undefined : config.audit;
  return { ...config, identity: { kind: 'static', principal }, audit };
}

function bundleOf({ bundle: { current } }: Site): Bundle {
  if (!current) throw new Error('no bundle is in force');
  return current;
}

function chooseServer(
  { mcpEndpoints }: Config,
  bundle: Bundle,
  name: string | undefined,
): Pick<StdioOptions, 'address'> & Pick<Config, 'mcpEndpoints'> {
  const upstreams = [...bundle.upstreams.values()].filter(isMcp).map(({ config }) => config);
  const request = { ...UNNAMED, method: 'POST', scheme: 'http', headers: [] };
  const addresses = new Map([
    ...upstreams.map((upstream) => [upstream.name, sentTo(upstream, request)] as const),
    ...mcpEndpoints.map((endpoint) => [endpoint.name, { ...request, path: endpoint.prefix || '/' }] as const),
  ]);
  const usual = (mcpEndpoints.length > 0 ? mcpEndpoints : upstreams).map((one) => one.name);
  if (usual.length === 0) throw new Error('no upstream has a connector of the `mcp` dialect');
  if (name === undefined && mcpEndpoints.length > 1)
    throw new Error(`name an endpoint with \`--server\`: there are ${quoted(usual)}`);
  if (name === undefined && usual.length > 1) {
    const members = upstreams.map(memberOf);
    const all = { name: 'all', prefix: UNNAMED.path, members, ...DEFAULT_TIMEOUTS };
    return { address: UNNAMED, mcpEndpoints: [{ ...all, agentRevision: undefined }] };
  }
  const chosen = name ?? usual.join();
  const address = addresses.get(chosen);
  if (!address)
    throw new Error(`no endpoint or MCP upstream is named \`${chosen}\`\n  help: ${suggest(chosen, addresses.keys())}`);
  return { address, mcpEndpoints };
}

/**
 * Serves approvals whenever their address is free. Another process on this configuration may have it now, and shows our
 * holds too, as the store is shared. Gives what stops it.
 */
function shareApprovals(site: Site, settings: ApprovalSettings): () => Promise<void> {
  const stopping = new AbortController();
  const serve = async (): Promise<{ close(): Promise<void> } | undefined> => {
    for (let first = true; !stopping.signal.aborted; first = false) {
      try {
        const service = await site.serveApprovals(settings);
        site.log.info({ approvals: settings.url }, 'serving approvals');
        return service;
      } catch (error) {
        const cause = error instanceof Error ? error.message : String(error);
        if (first) site.log.warn({ cause }, 'not serving approvals for now');
        await sleep(APPROVALS_RETRY_MS, undefined, { signal: stopping.signal }).catch(() => undefined);
      }
    }
    return undefined;
  };
  const serving = serve();
  return async () => {
    stopping.abort();
    await (await serving)?.close();
  };
}
