import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect, type NetConnectOpts } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The CPU time of a process's threads so far, in microseconds. `/proc/<pid>/stat` would count in steps of 10 ms. */
export function cpuMicros(pid: number): number {
  const nanos = (thread: string): number => parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'));
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanos(thread), 0) / 1000;
}

/** Resident memory in MiB: now, or at its peak. */
export function memoryOf(pid: number, which: 'VmRSS' | 'VmHWM'): number {
  return Number(new RegExp(`${which}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

/** Starts a server and waits until it accepts a connection at `place`. */
export async function startProgram([command, ...args]: string[], place: NetConnectOpts, options: SpawnOptions = {}) {
  const started = performance.now();
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-10_000)));
  let running = true;
  const ended = once(child, 'close').finally(() => (running = false));
  while (!(await accepts(place))) {
    if (!running) throw new Error(`${command} ended:\n${log}`);
    await Promise.race([ended, sleep(3)]);
  }
  return {
    pid: child.pid,
    readyMs: performance.now() - started,
    log: () => log,
    stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended),
  };
}

function accepts(place: NetConnectOpts): Promise<boolean> {
  const socket = connect(place);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
