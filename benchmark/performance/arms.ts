import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../e2e/testing/ports.ts';
import { writeSite } from '../../e2e/testing/site.ts';
import { loadConfig } from '../../src/config/load.ts';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { envoyConfig } from '../../src/envoy/config.ts';
import { runEnvoy } from '../../src/envoy/launch.ts';
import { startProgram } from './program.ts';

const OBPE = join(PACKAGE_ROOT, 'dist/cli/main.js');
const ARMS = join(PACKAGE_ROOT, 'benchmark/performance/arms');
const BUILT_OPA = join(PACKAGE_ROOT, '.cache/bin/opa');

export const OPA = existsSync(BUILT_OPA) ? BUILT_OPA : 'opa';

export type ArmName = 'envoy' | 'floor' | 'obpe' | 'per-row' | 'opa';

export interface Arm {
  readonly address: string;
  /** As `writeSite` gives it. */
  readonly site: Awaited<ReturnType<typeof writeSite>>;
  /** From the start of the processor to its first accepted connection. */
  readonly readyMs: number | undefined;
  /** Whether it enforces the policy. */
  readonly shapes: boolean;
  /** The processes whose CPU time counts. In the OPA arm the processor is OPA alone, without the relay. */
  readonly pids: { readonly envoy: number; readonly processor: number | undefined };
  stop(): Promise<void>;
}

/** Starts an arm's processor on a site that `writeSite` wrote. */
export function startProcessor(name: ArmName, site, extra: { flags?: string[]; opaUrl?: string } = {}) {
  const path = join(site.folder, 'extproc.sock');
  const serve = [OBPE, 'serve', '--config', site.configFile];
  const floor = [join(ARMS, 'floor.js'), path, site.settings.upstreams.jira.url];
  const args = {
    floor,
    obpe: serve,
    'per-row': ['--import', join(ARMS, 'per-row.js'), ...serve],
    opa: [...floor, extra.opaUrl],
  }[name];
  return startProgram([process.execPath, ...(extra.flags ?? []), ...args], { path }, { cwd: site.folder });
}

/** Starts an arm with an Envoy of its own. `flags` are for Node. */
async function startArm(name: ArmName, siteOptions, flags: string[] = []): Promise<Arm> {
  const site = await writeSite(siteOptions);
  const opa = name === 'opa' ? await startOpa() : undefined;
  const processor = name === 'envoy' ? undefined : await startProcessor(name, site, { flags, opaUrl: opa?.url });
  const bootstrap = envoyConfig(loadConfig(site.configFile));
  const envoy = await runEnvoy(name === 'envoy' ? routerOnly(bootstrap) : bootstrap, console.error);
  return {
    address: site.settings.listen,
    site,
    readyMs: processor?.readyMs,
    shapes: name !== 'envoy' && name !== 'floor',
    pids: { envoy: envoy.pid, processor: (opa ?? processor)?.pid },
    async stop() {
      await envoy.stop();
      await Promise.all([processor?.stop(), opa?.stop()]);
      site.remove();
    },
  };
}

/** Starts these arms, and stops them once `use` is done. */
export async function withArms<T>(
  wanted: Record<string, Parameters<typeof startArm>>,
  use: (arms: Record<string, Arm>) => Promise<T>,
): Promise<T> {
  const arms = {};
  try {
    for (const [label, parameters] of Object.entries(wanted)) arms[label] = await startArm(...parameters);
    return await use(arms);
  } finally {
    await Promise.all(Object.values<Arm>(arms).map((arm) => arm.stop()));
  }
}

/** Runs the upstream in a process of its own while `use` does. */
export async function withUpstream<T>(use: (url: string) => Promise<T>): Promise<T> {
  const port = await freePort();
  const command = [process.execPath, '--import', 'tsx', join(ARMS, 'upstream.ts'), String(port)];
  const upstream = await startProgram(command, { host: '127.0.0.1', port });
  return use(`http://127.0.0.1:${port}`).finally(() => upstream.stop());
}

async function startOpa() {
  const port = await freePort();
  const flags = ['--server', `--addr=127.0.0.1:${port}`, '--log-level=error', '--skip-version-check'];
  const opa = await startProgram([OPA, 'run', ...flags, join(ARMS, 'shape.rego')], { host: '127.0.0.1', port });
  return { ...opa, url: `http://127.0.0.1:${port}` };
}

function routerOnly(bootstrap) {
  const manager = bootstrap.static_resources.listeners[0].filter_chains[0].filters[0].typed_config;
  manager.http_filters = manager.http_filters.slice(-1);
  delete manager.route_config.typed_per_filter_config;
  return bootstrap;
}
