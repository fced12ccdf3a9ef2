import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { obpeMain } from './build.ts';

/** Starts `obpe` with these arguments. `stdout` and `stderr` grow as it runs, and `ended` gives `{ code, signal }`. */
export function spawnObpe(args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [obpeMain(), ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const program = {
    pid: child.pid,
    stdout: '',
    stderr: '',
    running: true,
    ended: once(child, 'close').then(([code, signal]) => ((program.running = false), { code, signal })),
    signal: (name) => void child.kill(name),
    stop: (name = 'SIGTERM') => (child.kill(name), program.ended),
    /** Waits until it has printed this, on either stream. Throws with its output if it ends first. */
    printed: (pattern) =>
      new Promise((resolve, reject) => {
        const look = () => {
          const found = pattern.exec(program.stdout + program.stderr);
          if (!found) return;
          for (const stream of [child.stdout, child.stderr]) stream.off('data', look);
          resolve(found);
        };
        for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
        look();
        void program.ended.then(() => reject(new Error(`obpe ended:\n${program.stdout}${program.stderr}`)));
      }),
  };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (program[name] += text));
  return program;
}

/** Runs `obpe` to its end, and gives `{ code, stdout, stderr }`. */
export async function runObpe(args, options = {}) {
  const program = spawnObpe(args, options);
  const { code } = await program.ended;
  return { code, stdout: program.stdout, stderr: program.stderr };
}
