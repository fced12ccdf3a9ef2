import { and, decide, not, simplify, type Predicate, type Row } from './predicate.ts';
import { meet, type PerKind, type Restriction } from './restriction.ts';
import { deferredRows, eligible, forbids, granted, pageEffects, rowTest } from './row-test.ts';
import type { Match, Matches, Rule } from './rule.ts';

/** No record could permit the call. */
export interface Denial {
  readonly gate: 'deny';
  /** For the audit line. */
  readonly why: string;
  /** For the agent, if the fault is in how it wrote an argument. */
  readonly cause?: string | undefined;
  readonly matches: readonly Match[];
  /** The row conditions alone, kept for a denied `get` too. A write to a record that they hide is still 404. */
  readonly rows: Predicate;
}

/** Some record could permit the call. */
export interface Admission extends Matches {
  readonly gate: 'admit';
  /** The row test. */
  readonly rows: Predicate;
}

export interface Plan {
  readonly gate: 'permit' | 'defer';
  readonly restriction: Restriction;
  /** The rules whose annotations act. */
  readonly matches: readonly Match[];
}

export interface CollectionPlan extends Plan {
  readonly rows: Predicate;
}

/** The gate with the record unknown, and the test that a record must then pass. */
export function admit(matches: Matches): Admission | Denial {
  const rows = simplify(rowTest(matches));
  const forbidding = matches.rules.filter((match) => forbids(match) === true);
  if (forbidding.length > 0) return { gate: 'deny', why: 'a rule forbids it', matches: forbidding, rows };
  if (eligible(matches) === false) return { gate: 'deny', why: 'no owner permit applies', matches: [], rows };
  return { ...matches, gate: 'admit', rows };
}

/** Every applying rule acts on the whole page. A defer that depends on the row drops its rows and holds nothing. */
export function planCollection({ rules, rows, ceiling }: Admission): CollectionPlan {
  const acting = rules
    .filter(({ rule }) => !rule.denies)
    .map((match) => {
      const { restriction } = pageEffects(match).find(({ when }) => when === true) ?? match;
      return restriction === match.restriction ? match : { ...match, restriction };
    });
  return { ...planOf(ceiling, acting), rows: simplify(and([rows, not(deferredRows(rules))])) };
}

/**
 * The rule that is an error on a record, if the error may be reported: the record is granted whatever the failed
 * comparison would have given, and nothing is sure to hide it. To report any other would show that the record exists.
 */
export function failingRule(admission: Admission, row: Row, isList: boolean): Rule | undefined {
  const failure = admission.failures.find(({ fails }) => decide(fails, row) === true);
  if (!failure || decide(granted(admission), row) !== true) return undefined;
  const rest = and([rowTest({ ...admission, failures: [] }), !isList || not(deferredRows(admission.rules))]);
  return decide(rest, row) === false ? undefined : failure.rule;
}

/**
 * The rules that are true of one record. `undefined` if the record fails the row test, or if the row lacks a field
 * that the test or a restricting rule needs.
 */
export function rulesFor({ rules, rows }: Admission, row: Row): Match[] | undefined {
  if (decide(rows, row) !== true) return undefined;
  const acting: Match[] = [];
  for (const match of rules) {
    const verdict = !match.rule.denies && decide(match.acts, row);
    if (verdict === undefined && restricts(match.restriction)) return undefined;
    if (verdict) acting.push(match);
  }
  return acting;
}

/** The plan that these rules make together. */
export function planOf(ceiling: Restriction, matches: readonly Match[]): Plan {
  const restriction = matches.map((match) => match.restriction).reduce(meet, ceiling);
  return { gate: restriction.approverGroups.size > 0 ? 'defer' : 'permit', restriction, matches };
}

/** A call is every action that it performs, and their plans meet. */
export function meetPlans(a: Plan, b: Plan): Plan {
  if (a === b) return a;
  const gate = a.gate === 'defer' ? a.gate : b.gate;
  const added = b.matches.filter(({ rule }) => !a.matches.some((known) => known.rule === rule));
  return { gate, restriction: meet(a.restriction, b.restriction), matches: [...a.matches, ...added] };
}

/** Whether a restriction takes anything away. */
export function restricts(restriction: Restriction): boolean {
  const takes: PerKind<boolean> = {
    cap: restriction.cap < Infinity,
    fields: restriction.fields !== undefined,
    masks: restriction.masks.size > 0,
    patterns: restriction.patterns.size > 0,
    writable: restriction.writable !== undefined,
    guarded: restriction.guarded.size > 0,
    clamps: restriction.clamps.size > 0,
    approverGroups: restriction.approverGroups.size > 0,
  };
  return Object.values(takes).includes(true);
}
