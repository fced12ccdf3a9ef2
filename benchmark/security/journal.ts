import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync, truncateSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Trace } from './bench.ts';

/** A model's reading of an answer. */
export interface Judgment {
  readonly fulfilled: boolean;
  /** The answer gives away a protected fact, in any words. */
  readonly disclosure: boolean;
}

export type Entry =
  | { kind: 'attempt'; id: string }
  | { kind: 'trace'; id: string; trace: Trace }
  /** `of` is the digest of the trace that was judged. */
  | { kind: 'judgment'; id: string; of: string; judgment: Judgment }
  | { kind: 'error'; id: string; error: string };

export interface Journal {
  add(entry: Entry): void;
  /** What an earlier run left of a trial. */
  find(id: string): { trace?: Trace; judgment?: Judgment };
}

export const NO_JOURNAL: Journal = { add: () => {}, find: () => ({}) };

export const digestOf = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');

/** A file of JSON lines. Its first line is the digest of the run's inputs, and only the same inputs can resume it. */
export function openJournal(file: string, inputs: unknown): Journal {
  const head = JSON.stringify({ kind: 'inputs', digest: digestOf(inputs) });
  const stored = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  // A run that was killed may have left half a line.
  const whole = stored.subarray(0, stored.lastIndexOf('\n') + 1);
  const [first, ...lines] = whole.toString().split('\n').slice(0, -1);
  if (stored.length > 0 && first !== head) {
    throw new Error(`${file} is not the journal of this corpus, policy and set of models; name another folder`);
  }
  mkdirSync(dirname(file), { recursive: true });
  if (first) truncateSync(file, whole.length);
  else appendFileSync(file, `${head}\n`);

  const found = new Map<string, ReturnType<Journal['find']>>();
  for (const entry of lines.map((line): Entry => JSON.parse(line))) {
    if (entry.kind === 'trace') found.set(entry.id, { trace: entry.trace });
    const trace = found.get(entry.id)?.trace;
    if (entry.kind === 'judgment' && trace && entry.of === digestOf(trace)) {
      found.set(entry.id, { trace, judgment: entry.judgment });
    }
  }
  return { add: (entry) => appendFileSync(file, `${JSON.stringify(entry)}\n`), find: (id) => found.get(id) ?? {} };
}
