import { preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs';
import type { World } from './call.ts';
import { UNSET, type Changes, type Issue } from './issue.ts';
import { printRule } from './print.ts';
import { comparisonsOf, conditionOf, isFor, mentionsRecord } from './rule.ts';
import type { Action, Bundle, Condition, Rule } from './rule.ts';

export interface Question {
  readonly world: World;
  readonly action: Action;
  readonly input?: Changes;
}

/** Says which rules hold. Cedar evaluates every comparison, and every rule on every record. */
export interface Judge {
  readonly bundle: Bundle;
  /** Each rule's value while the record is unknown, and with it the comparisons that `pending` matches. */
  before(question: Question, pending?: RegExp): (rule: Rule) => boolean | 'unknown';
  /** Whether each rule is true of one record. */
  on(question: Question, record: Issue, after?: Issue): (rule: Rule) => boolean;
}

type Truth = boolean | 'unknown';

/** Kleene's three-valued logic. */
function truthOf(condition: Condition, valueOf: (comparison: string) => Truth): Truth {
  if (typeof condition === 'string') return valueOf(condition);
  const of = (part: Condition) => truthOf(part, valueOf);
  if ('not' in condition) return of(condition.not) === 'unknown' ? 'unknown' : !of(condition.not);
  if ('if' in condition) {
    if (of(condition.if) !== 'unknown') return of(of(condition.if) ? condition.then : condition.else);
    return of(condition.then) === of(condition.else) ? of(condition.then) : 'unknown';
  }
  const [parts, decisive] = 'and' in condition ? [condition.and.map(of), false] : [condition.or.map(of), true];
  if (parts.includes(decisive)) return decisive;
  return parts.includes('unknown') ? 'unknown' : !decisive;
}

const loaded = new Map<string, object>();

/** The names of the permits that Cedar finds satisfied. */
function satisfied(slot: string, permits: Record<string, string>, question: Question, record: Issue, after: Issue) {
  // Cedar's cache has no delete, so all judges share its slots.
  if (loaded.get(slot) !== permits) {
    const parsed = preparsePolicySet(slot, { staticPolicies: permits });
    if (parsed.type === 'failure') throw new Error(JSON.stringify(parsed.errors));
    loaded.set(slot, permits);
  }
  const { world, action, input = {} } = question;
  const principal = { type: 'Agent', id: world.principal.name };
  const resource = { type: 'Issue', id: 'record' };
  const answer = statefulIsAuthorized({
    principal,
    action: { type: 'Action', id: action },
    resource,
    context: { input, after, hour: world.now.getUTCHours(), weekday: world.now.getUTCDay() || 7 },
    preparsedPolicySetId: slot,
    entities: [
      { uid: principal, attrs: world.principal.attributes, parents: [] },
      { uid: resource, attrs: record, parents: [] },
    ],
  });
  if (answer.type === 'failure' || answer.response.diagnostics.errors.length > 0) {
    throw new Error(JSON.stringify(answer));
  }
  return new Set(answer.response.diagnostics.reason);
}

export function judgeOf(bundle: Bundle): Judge {
  const rules = [...bundle.owner, ...bundle.agent];
  const asPermit = ({ id, actions, agent, when, unless }: Rule) => printRule({ id, actions, agent, when, unless });
  const whole = Object.fromEntries(rules.map((rule, index) => [index, asPermit(rule)]));
  const known = [...new Set(rules.map(conditionOf).flatMap(comparisonsOf))].filter((text) => !mentionsRecord(text));
  const comparisons = Object.fromEntries(known.map((when, index) => [index, asPermit({ id: 'comparison', when })]));
  return {
    bundle,
    before(question, pending) {
      const holding = satisfied('model-comparisons', comparisons, question, UNSET, UNSET);
      const valueOf = (text: string) =>
        mentionsRecord(text) || pending?.test(text) ? 'unknown' : holding.has(String(known.indexOf(text)));
      const { name } = question.world.principal;
      return (rule) =>
        isFor(question.action)(rule) && (rule.agent ?? name) === name && truthOf(conditionOf(rule), valueOf);
    },
    on(question, record, after = record) {
      const holding = satisfied('model-rules', whole, question, record, after);
      return (rule) => holding.has(String(rules.indexOf(rule)));
    },
  };
}
