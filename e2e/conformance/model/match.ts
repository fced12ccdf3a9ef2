import type { Outcome, World } from './call.ts';
import type { Issue } from './issue.ts';
import type { Judge, Question } from './judge.ts';
import { defers, denies, grants, type Action, type Rule } from './rule.ts';

const DEFAULT_TIMEOUT = 3600;

/** One action's rules, matched with the record unknown. */
export interface Match {
  /** No record could permit the action. */
  readonly refused: boolean;
  readonly applying: readonly Rule[];
  /** The rules that are true whatever the record. */
  readonly certain: readonly Rule[];
  /** The row test: the rules that are true of a record that passes, or undefined for one that fails. */
  test(record: Issue, after?: Issue): Rule[] | undefined;
  /** Whether a row condition fails the record. A refusal of the whole action is no row condition. */
  hides(record: Issue): boolean;
}

export function match(judge: Judge, question: Question, pending?: RegExp): Match {
  const { owner, agent } = judge.bundle;
  const rules = [...owner, ...agent];
  const truth = judge.before(question, pending);
  const applying = rules.filter((rule) => truth(rule) !== false);
  const certain = rules.filter((rule) => truth(rule) === true);
  const applyingWith = (transform: string, among: readonly Rule[]) =>
    among.filter((rule) => applying.includes(rule) && rule.transform === `allow_with_${transform}`);

  const granting = owner.filter((rule) => grants(rule) && applying.includes(rule));

  function meetsRowConditions(record: Issue, isTrue: (rule: Rule) => boolean): boolean {
    const isTrueOfFilter = judge.on({ world: question.world, action: 'filter_record' }, record);
    const keeps = (tier: readonly Rule[]) =>
      applyingWith('filter_records', tier).length === 0 || tier.filter(grants).some(isTrueOfFilter);
    return (
      (granting.length === 0 || granting.some(isTrue)) &&
      !rules.filter(denies).some((rule) => (isTrue(rule) && !certain.includes(rule)) || isTrueOfFilter(rule)) &&
      applyingWith('scope_query', rules).every(isTrue) &&
      keeps(owner) &&
      keeps(agent)
    );
  }

  const refused = granting.length === 0 || certain.some(denies);
  return {
    refused,
    applying,
    certain,
    test(record, after) {
      const isTrue = judge.on(question, record, after);
      return !refused && meetsRowConditions(record, isTrue) ? rules.filter(isTrue) : undefined;
    },
    hides: (record) => !meetsRowConditions(record, judge.on(question, record)),
  };
}

/** The rules that can bear on an action of this principal, at some time and with some arguments. */
export function bearingOn(judge: Judge, world: World, action: Action): Rule[] {
  const possible = (tier: readonly Rule[], on: Action) => {
    const truth = judge.before({ world, action: on }, /\bcontext\./);
    return tier.filter((rule) => truth(rule) !== false);
  };
  return [judge.bundle.owner, judge.bundle.agent].flatMap((tier) => {
    const acting = possible(tier, action);
    const filters = acting.some(({ transform }) => transform === 'allow_with_filter_records');
    return [...acting, ...possible(tier, 'filter_record').filter((rule) => filters || denies(rule))];
  });
}

/** The hold that some rules ask for, if any does. */
export function holdOf(rules: readonly Rule[]): Extract<Outcome, { is: 'held' }> | undefined {
  const deferring = rules.filter(defers);
  if (deferring.length === 0) return undefined;
  return {
    is: 'held',
    approvers: [...new Set(deferring.flatMap((rule) => rule.approver ?? []))].sort(),
    timeout: Math.min(...deferring.map((rule) => rule.timeout ?? DEFAULT_TIMEOUT)),
  };
}
