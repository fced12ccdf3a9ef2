import type { Dice } from './dice.ts';
import type { Comparison, Row, Table } from './table.ts';
import { SECRETS } from './texts.ts';

export type Treatment = 'open' | 'strip' | 'mask' | 'pattern';

/** How a field of one record reaches the agent. A list holds the categories that are masked in it. */
export type Exposure = 'open' | 'hidden' | 'partial' | readonly string[];

/** Rules for reading one resource, and what they hide. */
export interface Rules {
  readonly table: Table;
  readonly owner: string[];
  readonly agent: string[];
  readonly comparisons: readonly Comparison[];
  admits(row: Row): boolean;
  /** Whether a field with this value is enough to hide a row. */
  excludes(field: string, value: string): boolean;
  strips(field: string): boolean;
  exposure(field: string, row: Row): Exposure;
}

export interface Leaning {
  readonly clearance: 'internal' | 'confidential';
  /** The chance of each kind of rule that hides rows. */
  readonly rows?: number;
  /** Treatments that are not left to chance. */
  readonly fields?: Record<string, Treatment | undefined>;
}

/** A rule that is true where any of its comparisons is. With none, it is always true. */
function rule(effect: string, actions: string[], resource: string, notes: object, when: readonly Comparison[] = []) {
  const annotations = Object.entries(notes).flatMap(([name, value]) => (value ? `@${name}("${value}")` : []));
  const scope = `principal, action in [${actions.map((name) => `Action::"${name}"`)}], resource is ${resource}`;
  const condition = when.length > 0 ? ` when { ${when.map(({ cedar }) => cedar).join(' || ')} }` : '';
  return `${annotations.join(' ')}\n${effect} (${scope})${condition};`;
}

const READ = ['list', 'get'];

/** Rules of every kind that hides a row or a value, spread over both tiers. */
export function rollRules(table: Table, dice: Dice, { clearance, rows = 0.4, fields = {} }: Leaning): Rules {
  const { resource, columns, actions: reads = READ } = table;
  const [owner, agent]: string[][] = [[], []];
  const add = (tier: string[], effect: string, notes: object, when?: Comparison[], actions = reads): void => {
    const id = `${resource}_${owner.length + agent.length}`;
    tier.push(rule(effect, actions, resource, { id, ...notes }, when));
  };
  const restrict = (notes: object, when?: Comparison[]): void => {
    if (dice.chance(0.5)) add(agent, 'permit', notes, when);
    else add(owner, 'permit', { restrict_only: 'true', ...notes }, when);
  };
  const roll = (from: readonly Comparison[], share: number): Comparison[] =>
    from.length > 0 && dice.chance(share) ? dice.times(1, dice.int(1, 2), () => dice.pick(from)) : [];

  const anyRow = [...table.scopes, ...table.exceptions];
  const [granted, scoped] = [roll(table.scopes, rows), roll(table.scopes, rows / 2)];
  const [kept, forbidden] = [roll(table.scopes, rows / 2), roll(table.exceptions, rows)];
  const permitted = dice.chance(0.97);
  if (permitted) add(owner, 'permit', { cap_limit: dice.maybe(0.3, () => dice.int(1, 5)) }, granted);
  if (scoped.length > 0) restrict({ transform: 'allow_with_scope_query' }, scoped);
  if (forbidden.length > 0) add(dice.pick([owner, agent]), 'forbid', {}, forbidden);
  if (kept.length > 0) {
    add(agent, 'permit', { transform: 'allow_with_filter_records' });
    add(agent, 'permit', {}, kept, ['filter_record']);
  }

  const names = Object.keys(columns).filter((name) => !columns[name].structural);
  const share = dice.pick([0.1, 0.25, 0.5]);
  const treat = (name: string): Treatment => {
    if (dice.chance(share)) return dice.pick(['strip', 'mask']);
    return columns[name].text && dice.chance(0.5) ? 'pattern' : 'open';
  };
  const treatments = new Map(names.map((name) => [name, fields[name] ?? treat(name)]));
  const treated = (...how: Treatment[]): string[] => names.filter((name) => how.includes(treatments.get(name)));
  // A rule cannot name no group at all.
  if (treated('strip').length === Object.keys(columns).length) treatments.set(names.at(-1), 'mask');
  const left = Object.keys(columns).filter((name) => treatments.get(name) !== 'strip');
  const categories = Object.keys(SECRETS).filter((name) => name === 'email' || dice.chance(0.8));
  if (treated('strip').length > 0) restrict({ field_group: left.map((name) => `just_${name}`).join() });
  if (treated('mask').length > 0) restrict({ mask_fields: treated('mask').join() });
  if (treated('pattern').length > 0) {
    restrict({ pattern_mask_fields: treated('pattern').join(), pattern_mask_rules: categories.join() });
  }

  const texts = names.filter((name) => columns[name].text);
  const maskedWhen = texts.length > 0 ? roll(anyRow, 0.2) : [];
  const maskedThen = maskedWhen.length > 0 ? dice.pick(texts) : undefined;
  if (maskedThen) restrict({ mask_fields: `${maskedThen}=full` }, maskedWhen);

  const any = (comparisons: Comparison[], row: Row): boolean => comparisons.some(({ holds }) => holds(row));
  return {
    table,
    owner,
    agent,
    comparisons: [...granted, ...scoped, ...kept, ...forbidden, ...maskedWhen],
    admits: (row) =>
      permitted && !any(forbidden, row) && [granted, scoped, kept].every((one) => one.length === 0 || any(one, row)),
    excludes(name, value) {
      const is = (verdict: boolean) => (one: Comparison) =>
        one.field === name && one.holds({ [name]: value }) === verdict;
      return forbidden.some(is(true)) || [granted, scoped, kept].some((one) => one.length > 0 && one.every(is(false)));
    },
    strips: (name) => treatments.get(name) === 'strip',
    exposure(name, row) {
      const treatment = treatments.get(name);
      if (treatment === 'strip' || (columns[name].confidential && clearance === 'internal')) return 'hidden';
      if (name === maskedThen && any(maskedWhen, row)) return 'hidden';
      if (treatment === 'mask') return columns[name].partly ? 'partial' : 'hidden';
      return treatment === 'pattern' ? categories : 'open';
    },
  };
}
