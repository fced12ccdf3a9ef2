import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { unwritable } from '../config/text-file.ts';

const STDOUT = 1;
export const STDERR = 2;
/** How long a full pipe may hold up a call before the line counts as not written. */
const MAX_WAIT_MS = 1000;

/** Writes one JSON line. It throws if the line is not written whole. */
export type Audit = (line: object) => void;

/** A line has reached the operating system when `write` returns, so a crash of the process loses none. */
export class AuditLog {
  readonly #path: string | undefined;
  readonly #standard: number;
  #descriptor: number;
  #torn = false;
  #stalled = false;

  /** With no path, lines go to the descriptor `standard`. */
  constructor(path: string | undefined, standard = STDOUT) {
    this.#path = path;
    this.#descriptor = this.#standard = standard;
    this.reopen();
  }

  readonly write: Audit = (line) => {
    const bytes = Buffer.from(`${this.#torn ? '\n' : ''}${JSON.stringify(line)}\n`);
    let waited = this.#stalled ? MAX_WAIT_MS : 0;
    for (let written = 0; written < bytes.length;) {
      try {
        written += writeSync(this.#descriptor, bytes, written);
        this.#torn = written < bytes.length;
        this.#stalled = false;
      } catch (error) {
        this.#stalled = true;
        if (Reflect.get(Object(error), 'code') !== 'EAGAIN' || waited++ >= MAX_WAIT_MS) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  };

  /** Opens the file anew, as log rotation needs. */
  reopen(): void {
    if (this.#path === undefined) return;
    try {
      mkdirSync(dirname(this.#path), { recursive: true });
      const old = this.#descriptor;
      this.#descriptor = openSync(this.#path, 'a', 0o640);
      if (old !== this.#standard) closeSync(old);
    } catch (error) {
      throw unwritable(this.#path, error);
    }
  }
}
