import { spawn } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { findEnvoy } from './binary.ts';
import { writeBootstrap } from './bootstrap-file.ts';
import { envoyConfig, type EnvoySettings } from './config.ts';

const START_MS = 60_000;
const DRAIN_MS = 30_000;
const EXIT_MS = 5000;
const QUIET_MS = 1000;
const POLL_MS = 15;

/**
 * A shell script that starts a watcher and then execs Envoy. The watcher's input closes when `obpe` ends, even by
 * SIGKILL. It then removes the temporary folder and ends its process group, Envoy included.
 */
const TETHER = 'exec 3<&0; (read -r _ <&3; rm -rf "$0"; kill 0) >/dev/null 2>&1 & exec "$@" 3<&- </dev/null';
const FLAGS = ['--disable-hot-restart', '--concurrency', '1', '--log-level', 'error', '--log-format', '%v'];
const LOAD = '/stats?filter=^http.obpe.downstream_(rq_active|cx_active|cx_tx_bytes_buffered)$';

export interface RunningEnvoy {
  readonly pid: number;
  /** Resolves when Envoy has ended, for whatever reason. */
  readonly exited: Promise<void>;
  /** Closes the listener, gives the calls in flight 30 seconds to finish, and ends Envoy. */
  stop(): Promise<void>;
}

/** Starts a local Envoy in front of the processor. Resolves once its listener accepts. */
export function launchEnvoy(config: EnvoySettings, notice: (line: string) => void): Promise<RunningEnvoy> {
  return runEnvoy(envoyConfig(config), notice);
}

/** Starts Envoy on a bootstrap configuration. Its admin interface is a socket in a folder private to this user. */
export async function runEnvoy(bootstrap: object, notice: (line: string) => void): Promise<RunningEnvoy> {
  const binary = await findEnvoy(notice);
  const folder = await mkdtemp(join(tmpdir(), 'obpe-envoy-'));
  const file = join(folder, 'envoy.json');
  const admin = join(folder, 'admin');
  try {
    writeBootstrap(file, { ...bootstrap, admin: { address: { pipe: { path: admin } } } });
  } catch (error) {
    await rm(folder, { recursive: true });
    throw error;
  }

  // Detached, so that Ctrl-C reaches only this process, which drains first.
  const child = spawn('/bin/sh', ['-c', TETHER, folder, binary, '--config-path', file, ...FLAGS], {
    detached: true,
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  let running = true;
  const log: string[] = [];
  let onLine = (line: string): void => void log.push(line);
  createInterface(child.stderr).on('line', (line) => onLine(line));
  const exited = new Promise<void>((resolve) => {
    child.on('error', (error) => onLine(error.message)).on('close', () => resolve());
  }).then(() => {
    running = false;
    return rm(folder, { recursive: true, force: true });
  });

  const until = async (done: () => Promise<boolean>, timeoutMs: number): Promise<boolean> => {
    for (const deadline = Date.now() + timeoutMs; running && Date.now() < deadline; await sleep(POLL_MS)) {
      if (await done()) return true;
    }
    return false;
  };
  const end = async (): Promise<void> => {
    child.kill('SIGTERM');
    const timer = setTimeout(() => child.kill('SIGKILL'), EXIT_MS);
    await exited;
    clearTimeout(timer);
  };

  const ready = await until(async () => (await ask(admin, 'GET', '/ready')).startsWith('LIVE'), START_MS);
  if (!ready || child.pid === undefined) {
    await end();
    throw new Error(startFailure(log));
  }
  onLine = (line) => notice(`envoy: ${line}`);

  const stop = async (): Promise<void> => {
    // The first makes each reply close its connection, the second stops new connections.
    await ask(admin, 'POST', '/healthcheck/fail');
    await ask(admin, 'POST', '/drain_listeners');
    let busyAt = -Infinity;
    await until(async () => {
      const stats = await ask(admin, 'GET', LOAD);
      if (/(rq_active|buffered): [1-9]/.test(stats)) busyAt = performance.now();
      // A reply that has just ended is not yet counted as buffered, so for a moment a busy connection looks idle.
      return performance.now() - busyAt > QUIET_MS || !/: [1-9]/.test(stats);
    }, DRAIN_MS);
    await end();
  };
  let stopping: Promise<void> | undefined;
  return { pid: child.pid, exited, stop: () => (stopping ??= stop()) };
}

/** The admin interface's answer, or nothing if it gives none. */
function ask(socketPath: string, method: string, path: string): Promise<string> {
  return new Promise<string>((resolve, reject) => {
    const options = { socketPath, method, path, agent: false, signal: AbortSignal.timeout(EXIT_MS) };
    request(options, (response) => resolve(text(response)))
      .on('error', reject)
      .end();
  }).catch(() => '');
}

function startFailure(log: readonly string[]): string {
  const bind = /cannot bind '([^']+)': (.*)/.exec(log.join('\n'));
  if (bind) return `Envoy cannot listen on ${bind[1]}: ${bind[2]?.toLowerCase()}\n  help: change \`listen\``;
  return `Envoy did not start: ${log.findLast((line) => line.trim() !== '') ?? 'it gave no reason'}`;
}
