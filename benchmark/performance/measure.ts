import assert from 'node:assert/strict';
import type { Arm } from './arms.ts';
import { closedLoop, openLoop, type Load, type Reply } from './generator.ts';
import { cpuMicros } from './program.ts';
import type { Workload } from './workloads.ts';

const CONNECTIONS = 32;
/** Checking a page takes longer than serving it, so one reply in this many is kept, and checked once the clock stops. */
const CHECK_EVERY = 97;

export interface Run {
  readonly arm: Arm;
  readonly workload: Workload;
  readonly connections?: number;
  /** Calls a second, open loop. Without it, the load is as much as the arm takes. */
  readonly rate?: number;
}

/** Latencies are in ms, and CPU times in µs a call. */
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

/** Throws at a wrong reply. */
export async function measure(run: Run, seconds: number): Promise<Sample> {
  const { arm, workload, connections = CONNECTIONS, rate } = run;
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
    ? openLoop(load, connections, rate, seconds)
    : closedLoop(load, connections, () => performance.now() - started < seconds * 1000));
  const elapsed = (performance.now() - started) / 1000;
  const [cpu, envoyCpu] = clocks().map((after, index) => (after - before[index]) / replies);

  assert(!wrong, `a reply was ${wrong?.status}, not ${workload.status}: ${wrong?.body().toString().slice(0, 200)}`);
  for (const [n, reply] of kept) workload.check(n, reply, arm.shapes);
  return { rate: replies / elapsed, p50: quantile(latencies, 0.5), p99: quantile(latencies, 0.99), cpu, envoyCpu };
}

/** Warms each run up, and then takes them in turn, in an order that reverses each round. Gives each one's samples. */
export async function interleave(
  runs: Record<string, Run>,
  { warmUp, warmCalls = 0, rounds, seconds }: { warmUp: number; warmCalls?: number; rounds: number; seconds: number },
): Promise<Record<string, Sample[]>> {
  const names = Object.keys(runs);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (const name of warmUp > 0 ? names : []) {
    const enough = calls + warmCalls;
    await measure(runs[name], warmUp);
    while (calls < enough) await measure(runs[name], seconds);
  }
  for (let round = 0; round < rounds; round++) {
    for (const name of round % 2 ? names : names.toReversed()) samples[name].push(await measure(runs[name], seconds));
  }
  return samples;
}
