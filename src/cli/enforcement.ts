import { announcer } from '../approvals/webhook.ts';
import { isMcp } from '../bundle/bundle.ts';
import { clockIn } from '../enforce/clock.ts';
import { Dispatcher } from '../enforce/dispatcher.ts';
import { Pipeline } from '../enforce/pipeline.ts';
import { inBatch } from '../servers/extproc/batch.ts';
import { McpFront } from '../servers/mcp/front.ts';
import type { HoldHead } from '../store/store.ts';
import { withoutMessage } from '../telemetry/log.ts';
import { directClient } from '../upstream/http-client.ts';
import type { Mediator } from '../wire/transport.ts';
import type { Site } from './site.ts';

export interface Enforcement {
  readonly mediator: Mediator;
  /** Not yet started. */
  readonly dispatcher: Dispatcher;
  onError(error: unknown): void;
}

/** What `obpe serve` and `obpe mcp` both run behind their transports. It adds to `stops` what ends each part. */
export async function startEnforcement(
  site: Site,
  stops: (() => unknown)[],
  mcpEndpoints = site.config.mcpEndpoints,
): Promise<Enforcement> {
  const { config, log } = site;
  const client = directClient(config.limits.bodyBytes);
  const onError = (error: unknown): void => log.error({ error: withoutMessage(error) }, 'an exception closed a call');
  const shared = { store: site.store, audit: site.audit.write, metrics: site.metrics, onError };
  const pipeline = new Pipeline({
    ...shared,
    ...(config.shadow && (await import('./shadow.ts')).startShadow(site, config.shadow, stops)),
    config,
    bundle: () => site.bundle.current,
    send: (...sent) => client.send(...sent).then(inBatch),
    clock: clockIn(config.timezone),
    onHold: announcer(config.approvals, log),
  });
  const dispatcher = new Dispatcher({
    ...shared,
    pipeline,
    agent: config.identity.kind === 'static' ? config.identity.principal : undefined,
    serves: (hold) => serves(site, hold),
    retentionMs: config.retentionMs,
    deleteHoldsAfterMs: config.deleteHoldsAfterMs,
    onStore: (error) =>
      error ? log.warn({ cause: error.message }, 'the store is down') : log.info('the store is back'),
  });
  stops.push(
    client.close,
    () => pipeline.close(),
    () => dispatcher.stop(),
  );
  const mediator = new McpFront({
    config: { ...config, mcpEndpoints },
    pipeline,
    isMcp: (name) => isMcp(site.bundle.current?.upstreams.get(name)),
    onError,
  });
  return { mediator, dispatcher, onError };
}

/** Processors with other agents or other upstreams may share the store. Their holds are left to them. */
function serves({ config, bundle }: Site, { agent, upstream }: HoldHead): boolean {
  const known = config.identity.kind === 'static' || !!bundle.current?.principals.byName.get(agent)?.subjects.length;
  return known && config.upstreams.some(({ name }) => name === upstream);
}
