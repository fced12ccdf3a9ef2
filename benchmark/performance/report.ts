import { quantile, type Sample } from './measure.ts';

export const ARM_NAMES = {
  envoy: 'Envoy alone',
  floor: 'floor',
  obpe: 'obpe',
  'per-row': 'Cedar for each row',
  opa: 'OPA',
};

export const median = (values: readonly number[]): number => quantile(values, 0.5);

export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: value < 1 ? 2 : 3 });
}

export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** The median, with the least and the most. */
function spread(values: readonly number[]): string {
  const range = values.length > 1 ? ` (${figure(Math.min(...values))}–${figure(Math.max(...values))})` : '';
  return figure(median(values)) + range;
}

const all = (samples: Sample[], key: keyof Sample): number[] => samples.map((sample) => sample[key]);

/** Each round gives a ratio of its own, so that a slow spell of the machine falls on both sides of it. */
const ratios = (over: number[], under: number[]): number[] => over.map((value, round) => value / under[round]);

function targets({ closed, open, peak, ready, bundles, inputs }): string[][] {
  const ratio = (arms, over, under, key) => ratios(all(arms[over], key), all(arms[under], key));
  const row = (what: string, values: number[], bound: '≥' | '≤', limit: number): string[] => {
    const met = bound === '≥' ? median(values) >= limit : median(values) <= limit;
    return [what, `${bound} ${limit}`, spread(values), met ? 'met' : '**missed**'];
  };
  const throughput = (name, limit) =>
    row(`${name}: throughput, to the floor's`, ratio(closed[name], 'obpe', 'floor', 'rate'), '≥', limit);
  const each = (samples, toRow) => Object.entries(samples).map(([name, arms]) => toRow(name, arms));
  return [
    ...['get', 'update', 'denial'].map((name) => throughput(name, 0.8)),
    throughput('search', 0.7),
    row("search: CPU time, to OPA's", ratio(closed.search, 'obpe', 'opa', 'cpu'), '≤', 0.2),
    ...each(open, (name, arms) =>
      row(`${name}: open-loop p99, to the floor's`, ratio(arms, 'obpe', 'floor', 'p99'), '≤', 1.5),
    ),
    ...each(bundles.samples, (name, arms) =>
      row(`${name}: CPU time with 1,000 rules and principals, to 10`, ratio(arms, 'many', 'few', 'cpu'), '≤', 1.2),
    ),
    ...each(bundles.samples, (name, arms) =>
      row(`${name}: the same, if every rule binds every caller`, ratio(arms, 'everyone', 'few', 'cpu'), '≤', 1.2),
    ),
    ...each(inputs, (name, arms) => row(`CPU time, ${name}`, ratio(arms, 'large', 'small', 'cpu'), '≤', 12)),
    row("peak RSS, to the floor's", [peak.obpe / peak.floor], '≤', 2),
    row("time to ready, to the floor's", ratios(ready.obpe, ready.floor), '≤', 4),
  ];
}

function byArm(samples, columns: (keyof Sample)[]): string[][] {
  return Object.entries(samples).flatMap(([workload, arms]) =>
    Object.entries<Sample[]>(arms).map(([arm, rounds], index) => [
      index === 0 ? workload : '',
      ARM_NAMES[arm],
      ...columns.map((key) => (rounds[0][key] === 0 ? '' : spread(all(rounds, key)))),
    ]),
  );
}

/** The results of a run, as Markdown tables. */
export function report(results): string {
  const { machine, closed, open, resting, peak, envoyPeak, ready, bundles } = results;
  const footprint = Object.entries(ARM_NAMES).map(([arm, name]) => [
    name,
    ...[resting, peak].map((memory) => (memory[arm] ? figure(memory[arm]) : '')),
    figure(envoyPeak[arm]),
    ready[arm] ? spread(ready[arm]) : '',
  ]);
  const large = (name: string, one): string[] => [name, '', figure(one.peak), '', figure(one.readyMs)];
  const latency = ['workload', 'arm', 'calls a second', 'p50 (ms)', 'p99 (ms)'];
  return [
    machine,
    table(['ratio', 'target', 'measured', ''], targets(results)),
    table([...latency, 'processor (µs)', 'Envoy (µs)'], byArm(closed, ['rate', 'p50', 'p99', 'cpu', 'envoyCpu'])),
    table([...latency, 'processor (µs)', 'Envoy (µs)'], byArm(open, ['rate', 'p50', 'p99', 'cpu', 'envoyCpu'])),
    table(
      ['arm', 'RSS at rest (MiB)', 'peak RSS (MiB)', "Envoy's peak (MiB)", 'time to ready (ms)'],
      [
        ...footprint,
        large('obpe, 1,000 rules and principals', bundles.many),
        large('the same, binding every caller', bundles.everyone),
      ],
    ),
  ].join('\n\n');
}
