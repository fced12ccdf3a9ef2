import { barred, type Bundle, type Upstream } from '../../bundle/bundle.ts';
import { featureActions } from '../../connector/features.ts';
import { dominates } from '../../connector/label.ts';
import type { Resource } from '../../connector/model.ts';
import { digest } from '../../enforce/digest.ts';
import { ceilingOf } from '../../plan/ceiling.ts';
import { and, assuming, not, or, UNKNOWN, type Predicate } from '../../plan/predicate.ts';
import { UNRESTRICTED, type Restriction } from '../../plan/restriction.ts';
import { deferredRows, eligible, forbids, keeperCounts, pageEffects, rowTest } from '../../plan/row-test.ts';
import type { Match, Matches } from '../../plan/rule.ts';
import { permitsFor, restrictionInScope, type CompiledRule } from '../../policy/compile.ts';
import { recordFieldsOf, type Counter } from '../../policy/counter.ts';
import type { Principal } from '../../policy/principal.ts';
import { inputsOf } from '../../policy/schema.ts';
import { conditionOf, type OpenCondition } from './condition.ts';
import { solve } from './solve.ts';
import { versioned } from './variable.ts';

const HISTORY = /^context\.history/;

/** One principal doing one action to one of an upstream's resources. */
export interface Cell {
  readonly bundle: Bundle;
  readonly timezone: string;
  readonly upstream: Upstream;
  readonly principal: Principal;
  readonly resource: Resource;
  readonly action: string;
}

export interface Clause extends Match, OpenCondition {
  readonly rule: CompiledRule;
}

/** A restriction, and the calls on which it acts. */
export interface Effect {
  readonly when: Predicate;
  readonly restriction: Restriction;
  /** None for a clearance. */
  readonly rule?: CompiledRule;
}

/** What the pipeline would decide for a cell, as predicates over every record and every context. */
export interface Grant extends Cell {
  /** The rules for the action, whether or not they can be true. */
  readonly clauses: readonly Clause[];
  /** The `filter_record` rules that count. */
  readonly keepers: readonly Clause[];
  /** The gate with the record unknown. */
  readonly admits: Predicate;
  /** The gate and the row test. */
  readonly rows: Predicate;
  readonly effects: readonly Effect[];
}

/** Every cell of a bundle. `filter_record` is no call's action. */
export function cellsOf(bundle: Bundle, timezone: string): Cell[] {
  return [...bundle.principals.byName.values()].flatMap((principal) =>
    [...bundle.upstreams.values()].flatMap((upstream) =>
      [...upstream.connector.resources.values()].flatMap((resource) =>
        upstream.connector.actions
          .filter(
            (action) =>
              featureActions(upstream.connector.features).get(resource.name)?.includes(action) ??
              action !== 'filter_record',
          )
          .map((action) => ({ bundle, timezone, upstream, principal, resource, action })),
      ),
    ),
  );
}

export function isWrite(action: string): boolean {
  return action !== 'list' && action !== 'get' && action !== 'filter_record';
}

export function grantOf(cell: Cell): Grant {
  const { action, resource, principal } = cell;
  const final = stageOf(cell, undefined);
  const { clauses, keepers } = final;
  // A call is screened before its counters are read.
  const screen = readsHistory(final) ? stageOf(cell, HISTORY) : undefined;
  const admits = and([final.admits, screen?.admits ?? true]);
  const rows = [admits, final.rows, screen && isWrite(action) ? unrefuted(screen.rows) : true];
  if (action === 'list') rows.push(not(deferredRows(clauses)));

  const effects: Effect[] = [{ when: true, restriction: ceilingOf(resource, principal) }];
  for (const clause of clauses.filter(({ rule, acts }) => !rule.denies && acts !== false)) {
    const { rule, acts, restriction } = clause;
    const own = action === 'list' ? pageEffects(clause) : [{ when: acts, restriction }];
    effects.push(...own.map((effect) => ({ ...effect, rule })));
  }
  return { ...cell, clauses, keepers, admits, rows: and(rows), effects };
}

/** Whether a principal can do anything with the records that a child belongs to. If not, it never meets the child. */
export function reachesParent(cell: Cell): boolean {
  const { resources, actions } = cell.upstream.connector;
  const resource = resources.get(cell.resource.parent ?? '');
  const isPermitted = (action: string): boolean =>
    resource !== undefined &&
    action !== 'filter_record' &&
    solve(grantOf({ ...cell, resource, action }).rows) !== undefined;
  return resource?.inherits ? reachesParent({ ...cell, resource }) : actions.some(isPermitted);
}

/** The stored records that a write can reach: not those that a row condition hides from `get`. */
export function reachOf(cell: Cell): Predicate {
  const getting = { ...cell, action: 'get' };
  const final = stageOf(getting, undefined);
  const stages = readsHistory(final) ? [final, stageOf(getting, HISTORY)] : [final];
  return and(stages.map(({ rows }) => unrefuted(rows)));
}

/** The writes that pass the gate while their arguments are unknown, as those given by id are until a look-up. */
export function outlineOf(cell: Cell): Predicate {
  const { admits, rows } = stageOf(cell, /^context\.(input|history)/);
  return and([admits, unrefuted(rows)]);
}

function unrefuted(rows: Predicate): Predicate {
  return assuming(rows, true, (leaf) => leaf === UNKNOWN);
}

function readsHistory({ clauses, keepers }: Pick<Grant, 'clauses' | 'keepers'>): boolean {
  return [...clauses, ...keepers].some(({ rule }) => rule.reads.some((path) => HISTORY.test(path)));
}

/** The gate and the row test of `plan/`, for every context at once, while the paths in `unread` are not read yet. */
function stageOf(cell: Cell, unread: RegExp | undefined): Omit<Grant, keyof Cell | 'effects'> {
  const { bundle, upstream, principal, resource, action } = cell;
  const clauses = clausesOf(cell, action, unread);
  const applying = clauses.filter(({ acts }) => acts !== false).map(({ rule }) => rule);
  const keepers = clausesOf(cell, 'filter_record', unread).filter(({ rule }) => keeperCounts(rule, applying));
  const permits = permitsFor(bundle.owner.rules.get(upstream.name) ?? [], action, resource);
  const all = [...clauses, ...keepers];
  const matches: Matches = { rules: clauses, keepers, failures: all, permits, ceiling: UNRESTRICTED };
  const evaluates = not(or(all.map(({ unevaluable }) => unevaluable)));
  const open = barred(bundle, upstream, principal) === undefined;
  const admits = and([open, evaluates, not(or(clauses.map(forbids))), eligible(matches)]);
  return { clauses, keepers, admits, rows: and([evaluates, rowTest(matches)]) };
}

export function anyOf(parts: readonly { readonly when: Predicate }[]): Predicate {
  return or(parts.map(({ when }) => when));
}

function clausesOf(cell: Cell, action: string, unread: RegExp | undefined): Clause[] {
  const { bundle, upstream, principal, resource } = cell;
  return [bundle.owner, bundle.agents.get(principal.name)].flatMap((tier) =>
    (tier?.rules.get(upstream.name) ?? []).flatMap((rule) => {
      const restriction = restrictionInScope(rule, principal.name, action, resource);
      if (!restriction) return [];
      const variable = (path: string): string | undefined => variableFor(path, cell, tier?.counters ?? []);
      return { rule, restriction, ...conditionOf(rule, { principal, action, resource, unread, variable }) };
    }),
  );
}

function variableFor(path: string, cell: Cell, counters: readonly Counter[]): string | undefined {
  const { action, resource } = cell;
  const [, part, name = ''] = path.split('.');
  if (part === 'hour' || part === 'weekday') return versioned(path, cell.timezone);
  if (part === 'input') {
    const written = name !== 'limit' && isWrite(action) && inputsOf(resource).some(([input]) => input === name);
    return written || resource.inputs.has(name) || (name === 'limit' && action === 'list') ? path : undefined;
  }
  const counter = part === 'history' ? counters.find((one) => one.name === name) : undefined;
  if (!counter) return path;
  const keyed = recordFieldsOf(counter.per).every((field) => action !== 'list' && resource.fields.has(field));
  return keyed ? versioned(path, meaningOf(counter, cell)) : undefined;
}

/** Equal for two counters that count the same events of a principal. */
export function meaningOf(counter: Counter, { bundle, principal }: Pick<Cell, 'bundle' | 'principal'>): string {
  const { released, per } = counter;
  const labelled =
    released &&
    [...bundle.upstreams.values()].flatMap(({ name, connector }) =>
      [...connector.resources.values()].flatMap((resource) =>
        [...resource.fields.values()]
          .filter(({ sensitivity }) => dominates(sensitivity, released))
          .map((field) => [name, resource.name, field.name]),
      ),
    );
  const sharers = [...(per.includes('on_behalf_of') ? bundle.principals.byName.values() : [])]
    .filter(({ onBehalfOf }) => onBehalfOf?.toLowerCase() === principal.onBehalfOf?.toLowerCase())
    .map(({ name, onBehalfOf }) => [name, onBehalfOf]);
  return digest([{ ...counter, released: labelled }, sharers]).slice(0, 12);
}
