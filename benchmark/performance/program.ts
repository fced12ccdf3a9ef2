import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, type NetConnectOpts } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const TICK_MICROS = 10_000;

/** The CPU time of a process so far, over all of its threads, in microseconds. */
export function cpuMicros(pid: number): number {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const [user, system] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12, 14);
  return (Number(user) + Number(system)) * TICK_MICROS;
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
