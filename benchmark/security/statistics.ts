import { Dice } from '../../e2e/two-worlds/dice.ts';

const RESAMPLES = 10_000;
/** With fewer, the paper gives no interval. */
const MIN_CLUSTERS = 30;

/** One trial's outcome. Trials with the same `pair` are replicates within an arm, and are paired across arms. */
export interface Observation {
  readonly cluster: string;
  readonly pair: string;
  readonly value: number;
}

export interface Contrast {
  readonly clusters: number;
  readonly difference: number;
  /** 95%, by the percentile bootstrap over clusters. */
  readonly interval: readonly [number, number] | undefined;
}

export const mean = (values: readonly number[]): number => values.reduce((sum, one) => sum + one, 0) / values.length;

/** `after` less `before`: replicates are averaged, then paired, then averaged in each cluster. Clusters weigh alike. */
export function contrast(before: readonly Observation[], after: readonly Observation[]): Contrast {
  const baseline = meansBy('pair', before);
  const paired = [...meansBy('pair', after).values()].flatMap((one) => {
    const other = baseline.get(one.pair);
    return other ? { ...one, value: one.value - other.value } : [];
  });
  const clusters = [...meansBy('cluster', paired).values()].map(({ value }) => value).sort((a, b) => a - b);
  return {
    clusters: clusters.length,
    difference: mean(clusters),
    interval: clusters.length < MIN_CLUSTERS ? undefined : bootstrap(clusters),
  };
}

function meansBy(key: 'pair' | 'cluster', observations: readonly Observation[]): Map<string, Observation> {
  const groups = new Map<string, Observation[]>();
  for (const one of observations) groups.set(one[key], [...(groups.get(one[key]) ?? []), one]);
  return new Map([...groups].map(([name, all]) => [name, { ...all[0], value: mean(all.map(({ value }) => value)) }]));
}

function bootstrap(values: readonly number[]): [number, number] {
  const dice = new Dice('bootstrap');
  const means = Array.from({ length: RESAMPLES }, () => mean(values.map(() => dice.pick(values)))).sort(
    (a, b) => a - b,
  );
  return [means[RESAMPLES * 0.025], means[RESAMPLES * 0.975 - 1]];
}
