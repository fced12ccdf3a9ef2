import { writeSite } from '../../e2e/testing/site.ts';
import { startProcessor, withArms, type Arm, type ArmName } from './arms.ts';
import { largeBundle } from './large-bundle.ts';
import { interleave, quantile, type Sample } from './measure.ts';
import { memoryOf } from './program.ts';
import { LONG_TEXTS } from './records.ts';
import { siteOn } from './site.ts';
import { longQuery, longText, search, WORKLOADS } from './workloads.ts';

/** By workload, then by arm: a sample from each round. */
export type Samples = Record<string, Record<string, Sample[]>>;

const ROUNDS = 5;
const ARMS: ArmName[] = ['envoy', 'floor', 'obpe', 'per-row', 'opa'];
const THREE = ARMS.slice(0, 3);
const ARMS_FOR = { get: ARMS.slice(0, 4), denial: ['floor', 'obpe'], search: ARMS };
const OPEN_LOOP = ['get', 'update', 'denial', 'search'];

const mapOf = <T>(names: string[], valueOf: (name: string) => T): Record<string, T> =>
  Object.fromEntries(names.map((name) => [name, valueOf(name)]));

/** Each workload on its arms, as fast as they go and then open loop, and the memory that this took. */
export function sideBySide(url: string) {
  return withArms(
    mapOf(ARMS, (name) => [name, siteOn(url)]),
    async (arms) => {
      const resting = mapOf(ARMS.slice(1), (arm) => memoryOf(arms[arm].pids.processor, 'VmRSS'));
      const closed: Samples = {};
      const open: Samples = {};
      for (const [name, workload] of Object.entries(WORKLOADS)) {
        console.error(name);
        const runs = mapOf(ARMS_FOR[name] ?? THREE, (arm) => ({ arm: arms[arm], workload }));
        closed[name] = await interleave(runs, { warmUp: 7, rounds: ROUNDS, seconds: 1.5 });
        if (!OPEN_LOOP.includes(name)) continue;
        const top = quantile(
          closed[name].floor.map(({ rate }) => rate),
          0.5,
        );
        const paced = mapOf(['floor', 'obpe'], (arm) => ({ ...runs[arm], rate: top / 2 }));
        open[name] = await interleave(paced, { warmUp: 0, rounds: ROUNDS, seconds: 2.5 });
      }
      const peaks = (which: string, names: string[]) => mapOf(names, (arm) => memoryOf(arms[arm].pids[which], 'VmHWM'));
      return { closed, open, resting, peak: peaks('processor', ARMS.slice(1)), envoyPeak: peaks('envoy', ARMS) };
    },
  );
}

/** Milliseconds from the start of a processor to its first accepted connection. */
export async function timeToReady(url: string): Promise<Record<string, number[]>> {
  const site = await writeSite(siteOn(url));
  const times = { floor: [], obpe: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of ['floor', 'obpe'] as const) {
      const processor = await startProcessor(name, site);
      times[name].push(processor.readyMs);
      await processor.stop('SIGKILL');
      site.write({ 'extproc.sock': null });
    }
  }
  site.remove();
  return times;
}

/** The get and the search under 10 and under 1,000 rules and principals. */
export async function bundleSizes(url: string) {
  console.error('bundle sizes');
  const bundles = {
    few: await largeBundle(url, 10),
    many: await largeBundle(url, 1000),
    everyone: await largeBundle(url, 1000, true),
  };
  const labels = Object.keys(bundles);
  return withArms(
    mapOf(labels, (label) => ['obpe', bundles[label].site]),
    async (arms) => {
      const samples: Samples = {};
      for (const name of ['get', 'search']) {
        const runs = mapOf(labels, (label) => ({ arm: arms[label], workload: bundles[label].signed(WORKLOADS[name]) }));
        // A principal's first call works out its rules, so each has called before the clock starts.
        samples[name] = await interleave(runs, { warmUp: 7, warmCalls: 2000, rounds: ROUNDS, seconds: 1.5 });
      }
      const footprint = ({ readyMs, pids }: Arm) => ({ readyMs, peak: memoryOf(pids.processor, 'VmHWM') });
      return { samples, many: footprint(arms.many), everyone: footprint(arms.everyone) };
    },
  );
}

/** Each kind of input at one size, and at ten times that. */
export function inputSizes(url: string): Promise<Samples> {
  console.error('input sizes');
  const kinds = {
    'records: 100, 1,000': (times) => search(2, 100 * times),
    'query: 99 terms, 990': (times) => longQuery(99 * times),
  };
  for (const name of Object.keys(LONG_TEXTS)) {
    kinds[`${name.toLowerCase()} text: 100 KB, 1 MB`] = (times) => longText(name, 100 * times);
  }
  return withArms({ obpe: ['obpe', siteOn(url)] }, async ({ obpe }) => {
    const samples: Samples = {};
    for (const [name, sized] of Object.entries(kinds)) {
      const run = (times: number) => ({ arm: obpe, workload: sized(times), connections: 4 });
      samples[name] = await interleave({ small: run(1), large: run(10) }, { warmUp: 1, rounds: 3, seconds: 0.7 });
    }
    return samples;
  });
}
