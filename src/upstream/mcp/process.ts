import { spawn } from 'node:child_process';
import type { Program, SecretSource } from '../../config/config.ts';
import { readVariable } from '../../config/secret.ts';
import { Fault } from '../../wire/fault.ts';
import type { Pipe, Read } from './duplex.ts';
import { serverFailure } from './faults.ts';
import { readLines, writeLine } from './lines.ts';

/** All that a server gets of our own environment. */
const INHERITED = ['PATH', 'HOME', 'TMPDIR', 'LANG'];
/** How long the last lines of a server that has exited are waited for. A process that it started may hold its output open. */
const DRAIN_MS = 200;
const KILL_MS = 4000;

/**
 * Ends the process group `$0` once its own input ends. That happens however `obpe` ends, SIGKILL included. A server
 * has a second to exit by itself, as its input ends too, and two more after SIGTERM.
 */
const REAPER = `read _
kill -s 0 -- "-$0" && sleep 1 && kill -s TERM -- "-$0" && sleep 2 && kill -s KILL -- "-$0"`;

/** Starts a server in a process group of its own, so that what it starts ends with it. Its stderr is discarded. */
export function processPipe({ command, env, folder }: Program, limit: number, read: Read): Pipe {
  const [file = '', ...args] = command;
  const options = { cwd: folder, env: environmentOf(env), detached: true };
  const child = spawn(file, args, { ...options, stdio: ['pipe', 'pipe', 'ignore'] });
  const ended = new Promise<Fault>((resolve) => {
    child.on('error', (error) => resolve(serverFailure(`could not be started (${Reflect.get(error, 'code')})`)));
    child.once('exit', (code, signal) => {
      const fault = serverFailure(signal ? `was ended by ${signal}` : `exited with code ${code}`);
      child.once('close', () => resolve(fault));
      setTimeout(() => resolve(fault), DRAIN_MS).unref();
    });
  });
  const group = child.pid;
  if (group === undefined)
    return { ended, write: async () => Promise.reject(await ended), close: async () => undefined };

  const reaper = spawn('/bin/sh', ['-c', REAPER, String(group)], {
    env: { PATH: '/usr/bin:/bin' },
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  reaper.unref();
  // Without a shell, `close` still ends the server.
  for (const part of [reaper, reaper.stdin, child.stdin, child.stdout]) part?.on('error', () => undefined);
  const release = (): void => [child.stdin, reaper.stdin].forEach((input) => input?.destroy());
  void ended.then(release).then(() => child.stdout.destroy());
  readLines(child.stdout, limit, read);

  return {
    ended,
    write: async (message) => void writeLine(child.stdin, limit, message),
    async close() {
      release();
      const timer = setTimeout(() => child.kill('SIGKILL'), KILL_MS);
      await ended;
      clearTimeout(timer);
    },
  };
}

function environmentOf(given: Program['env']): NodeJS.ProcessEnv {
  return Object.fromEntries([
    ...INHERITED.map((name) => [name, process.env[name]]),
    ...Object.entries(given).map(([name, value]) => [name, typeof value === 'string' ? value : secretFor(name, value)]),
  ]);
}

function secretFor(name: string, source: SecretSource): string {
  try {
    return readVariable(source);
  } catch {
    throw new Fault('unavailable', 'The service is not available.', {
      why: `the secret for \`${name}\` cannot be read`,
    });
  }
}
