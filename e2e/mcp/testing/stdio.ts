import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The command of the server beside this file. */
export const SERVER = [process.execPath, join(__dirname, 'stdio-server.mjs')];

/** A zombie has ended, though nobody has asked for its status yet. */
export const isRunning = (pid) => /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`]).stdout.toString());

/** The messages that the server wrote to this file. */
export const journalIn = (file) =>
  (existsSync(file) ? readFileSync(file, 'utf8') : '')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
