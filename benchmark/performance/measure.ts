import assert from 'node:assert/strict';
import type { Arm } from './arms.ts';
import { closedLoop, openLoop, type Load, type Reply } from './generator.ts';
import { cpuMicros } from './program.ts';
import type { Workload } from './workloads.ts';

export const CONNECTIONS = 32;
/** Checking a page takes longer than serving it, so one reply in this many is kept, and checked once the clock stops. */
const CHECK_EVERY = 97;

/** One run of one workload on one arm. Latencies are in ms, and CPU times in µs a call. */
export interface Sample {
  readonly rate: number;
  readonly p50: number;
  readonly p99: number;
  readonly cpu: number;
  readonly envoyCpu: number;
}

/** No number is used twice, so no query is. */
let calls = 0;

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(Math.ceil(values.length * share) - 1, 0)];
}

/** As fast as the arm goes, or open loop at a given rate. Throws at a wrong reply. */
export async function measure(arm: Arm, workload: Workload, seconds: number, rate?: number): Promise<Sample> {
  const kept: [number, Reply][] = [];
  let replies = 0;
  let wrong: Reply | undefined;
  const load: Load = {
    address: arm.address,
    next() {
      const n = ++calls;
      const onReply = (reply: Reply): void => {
        if (reply.status !== workload.status) wrong ??= reply;
        if (replies++ % CHECK_EVERY === 0) kept.push([n, reply]);
      };
      return { request: workload.request(n), onReply };
    },
  };
  const clocks = () => [arm.pids.processor, arm.pids.envoy].map((pid) => (pid ? cpuMicros(pid) : 0));

  const before = clocks();
  const started = performance.now();
  const latencies = await (rate
    ? openLoop(load, CONNECTIONS, rate, seconds)
    : closedLoop(load, CONNECTIONS, () => performance.now() - started < seconds * 1000));
  const elapsed = (performance.now() - started) / 1000;
  const [cpu, envoyCpu] = clocks().map((after, index) => (after - before[index]) / replies);

  assert(!wrong, `a reply was ${wrong?.status}, not ${workload.status}: ${wrong?.body().toString().slice(0, 200)}`);
  for (const [n, reply] of kept) workload.check(n, reply, arm.shapes);
  return { rate: replies / elapsed, p50: quantile(latencies, 0.5), p99: quantile(latencies, 0.99), cpu, envoyCpu };
}
