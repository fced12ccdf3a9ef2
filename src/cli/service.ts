import { lstatSync, mkdirSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Logger } from 'pino';
import { attempt } from '../bundle/files.ts';
import type { Config } from '../config/config.ts';
import { defaultSocket } from '../config/load.ts';
import { readSecret, readVariable } from '../config/secret.ts';
import { readSource } from '../config/text-file.ts';
import type { Problem } from '../connector/problem.ts';
import { launchEnvoy } from '../envoy/launch.ts';
import { readKeys } from '../enforce/identity.ts';
import { startProcessor, UnsafeEnvoy } from '../servers/extproc/server.ts';
import { startAdmin } from '../telemetry/admin.ts';
import { startEnforcement } from './enforcement.ts';
import { listening } from './failure.ts';
import { Site } from './site.ts';

const DRAIN_MS = 25_000;

/** What runs beside the processor. */
export interface Parts {
  readonly withEnvoy?: boolean;
  /** Whether to serve the `approvals` section, if there is one. */
  readonly approvals: boolean;
}

export interface Service {
  readonly site: Site;
  /** Resolves if the local Envoy ends. */
  readonly envoyExited: Promise<void>;
  /** Lets the calls in flight finish, and stops everything. */
  stop(): Promise<void>;
}

/** Starts the processor and all that surrounds it. If one part cannot start, the others are stopped again. */
export async function startService(config: Config, parts: Parts, log: Logger): Promise<Service> {
  const site = new Site(config, log, unreadableInputs(config, parts));
  let phase: string | undefined = 'starting';
  const unready = (): string | undefined => phase ?? (site.bundle.current ? undefined : 'no bundle is in force');
  const stops: (() => unknown)[] = [() => site.close()];
  // Last started, first stopped: Envoy drains while the processor still answers it.
  const stop = async (): Promise<void> => {
    phase = 'draining';
    for (const step of stops.splice(0).reverse()) await step();
  };

  try {
    const admin = await listening('admin', config.admin, startAdmin(config.admin, site.metrics.withProcess(), unready));
    stops.push(admin.close);
    if (parts.approvals && config.approvals) stops.push((await site.serveApprovals(config.approvals)).close);

    const { mediator, dispatcher, onError } = await startEnforcement(site, stops);

    const socket = defaultSocket(config.file);
    if ('socket' in config.processor && config.processor.socket === socket) stops.push(privateFolder(dirname(socket)));
    const processor = await startProcessor({
      address: config.processor,
      limits: config.limits,
      mediator,
      onError: (error) => (error instanceof UnsafeEnvoy ? log.error(error.message) : onError(error)),
    });
    stops.push(() => processor.drain(DRAIN_MS));

    const envoy = parts.withEnvoy ? await launchEnvoy(config, (line) => log.warn(line)) : undefined;
    if (envoy) stops.push(envoy.stop);
    dispatcher.start();
    phase = undefined;
    return { site, envoyExited: envoy?.exited ?? new Promise(() => undefined), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** These are read when a call needs them. A mistake in one should show at the start instead. */
export function unreadableInputs({ upstreams, identity, tls, approvals }: Config, { withEnvoy }: Parts): Problem[] {
  const problems: Problem[] = [];
  const secrets = [...upstreams.map(({ credential }) => credential?.source), approvals?.webhook];
  const envoys = withEnvoy ? [tls?.cert, tls?.key, identity.kind === 'mtls' ? identity.ca : undefined] : [];
  for (const value of upstreams.flatMap(({ stdio }) => Object.values(stdio?.env ?? {})))
    if (typeof value !== 'string') attempt(problems, () => readVariable(value));
  for (const source of secrets) if (source) attempt(problems, () => readSecret(source));
  for (const file of [...upstreams.map(({ ca }) => ca), ...envoys]) if (file) attempt(problems, () => readSource(file));
  if (identity.kind === 'jwt' && !/^https?:\/\//.test(identity.jwks)) attempt(problems, () => readKeys(identity.jwks));
  return problems;
}

/** The processor's answers carry the credential, and anyone could have made a folder of this name first. */
function privateFolder(folder: string): () => Promise<void> {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stat = lstatSync(folder);
  if (!stat.isDirectory() || stat.uid !== process.getuid?.() || (stat.mode & 0o077) !== 0) {
    throw new Error(`${folder} is not private to this user\n  help: remove it, or set \`processor\``);
  }
  return () => rmdir(folder).catch(() => undefined);
}
