import { z } from 'zod';
import { suggest } from './problem.ts';

/** Each axis is a chain of levels, lowest first. */
export type Axes = ReadonlyMap<string, readonly string[]>;

/** A rank on each axis. An axis that is not named is at its lowest level. */
export type Label = ReadonlyMap<string, number>;

export const READ_AXIS = 'confidentiality';
export const WRITE_AXIS = 'integrity';

export const BUILT_IN_AXES: Axes = new Map([
  [READ_AXIS, ['public', 'internal', 'confidential', 'restricted', 'secret']],
  [WRITE_AXIS, ['low', 'medium', 'high']],
]);

/** A level on the usual axis, or a level for each of several axes. */
export const labelSchema = z.union([z.string(), z.record(z.string(), z.string())]);

/** Resolves a label as written. `usual` names the axis of a bare level, and its level when the label leaves it out. */
export function resolveLabel(
  written: z.infer<typeof labelSchema> | undefined,
  usual: readonly [axis: string, level: string],
  axes: Axes,
  report: (message: string, help: string) => void,
): Label {
  const levels = { [usual[0]]: usual[1], ...(typeof written === 'string' ? { [usual[0]]: written } : written) };
  const label = new Map<string, number>();
  for (const [axis, level] of Object.entries(levels)) {
    const chain = axes.get(axis);
    if (!chain) report(`unknown axis \`${axis}\``, suggest(axis, axes.keys()));
    else if (!chain.includes(level)) report(`unknown level \`${level}\``, suggest(level, chain));
    else label.set(axis, chain.indexOf(level));
  }
  return label;
}

/** The product order: `high` is at least `low` on every axis. Two labels can be incomparable. */
export function dominates(high: Label, low: Label): boolean {
  for (const [axis, rank] of low) if ((high.get(axis) ?? 0) < rank) return false;
  return true;
}
