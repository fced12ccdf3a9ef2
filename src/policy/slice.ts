import { fieldsNamed, type Field, type Resource } from '../connector/model.ts';
import { ceilingOf } from '../plan/ceiling.ts';
import { admit, failingRule, planCollection, planOf, rulesFor } from '../plan/plan.ts';
import type { Admission, CollectionPlan, Denial, Plan } from '../plan/plan.ts';
import { EvaluationError, leavesOf, UNKNOWN, type Row } from '../plan/predicate.ts';
import { UNRESTRICTED, type Restriction } from '../plan/restriction.ts';
import { keeperCounts } from '../plan/row-test.ts';
import type { Condition, Failure, Match, Permits, Rule, Tier } from '../plan/rule.ts';
import { permitsFor, restrictionInScope, type CompiledRule } from './compile.ts';
import { ruleCondition } from './connectives.ts';
import { members, type Context, type EvaluationContext } from './evaluate.ts';
import { mayFail } from './may-fail.ts';
import type { Principal } from './principal.ts';
import { overReadings, UnreadableInput } from './readings.ts';
import { atomCondition } from './residual.ts';
import { atomsOf, namesUnder, subterms } from './term.ts';

const MAX_CACHED_PLANS = 64;

interface Candidate {
  readonly rule: CompiledRule;
  readonly action: string;
  readonly restriction: Restriction;
  /** The rule's match, worked out ahead unless the rule reads the context. */
  readonly match: (Match & Failure) | undefined;
}

interface Compared {
  readonly values: readonly unknown[];
  /** The parts of each, between its wildcards. */
  readonly patterns: readonly (readonly string[])[];
}

/** The match of a rule that does not read the principal, shared by all principals. By action and resource. */
const shared = new WeakMap<CompiledRule, Map<string, Candidate[]>>();

/**
 * The rules of both tiers that can apply to one principal, action and resource. Whatever does not depend on the call
 * is worked out once, so the cost of a call does not grow with the rest of the bundle.
 */
export class Slice {
  readonly principal: Principal;
  readonly action: string;
  readonly resource: Resource;
  /** The rules that can apply, with the `filter_record` rules that count. */
  readonly rules: readonly CompiledRule[];
  /** The fields of the stored record that the rules read. */
  readonly stored: readonly Field[];
  /** The fields of `context.after` that the rules read. */
  readonly after: readonly Field[];
  /** The names in `context.input` that the rules read. */
  readonly inputs: readonly string[];
  readonly counters: Readonly<Record<Tier, readonly string[]>>;
  readonly readsHistory: boolean;
  readonly mayDefer: boolean;

  readonly #candidates: readonly Candidate[];
  readonly #ceiling: Restriction;
  readonly #permits: Permits;
  readonly #fixed: Admission | Denial | undefined;
  readonly #plans = new Map<string, Plan>();
  readonly #compared = new Map<string, Compared>();
  #collection: CollectionPlan | undefined;
  #acting: Admission | undefined;

  constructor(rules: readonly CompiledRule[], principal: Principal, action: string, resource: Resource) {
    this.principal = principal;
    this.action = action;
    this.resource = resource;
    this.#ceiling = ceilingOf(resource, principal);
    this.#permits = permitsFor(rules, action, resource);
    const acting = this.#candidatesFor(rules, action);
    const filtering = acting.map(({ rule }) => rule).filter(({ filters }) => filters);
    const keepers = this.#candidatesFor(rules, 'filter_record').filter(({ rule }) => keeperCounts(rule, filtering));
    this.#candidates = [...acting, ...keepers];
    this.rules = [...new Set(this.#candidates.map(({ rule }) => rule))];

    const reads = (tier?: Tier): Set<string> =>
      new Set(this.#candidates.flatMap(({ rule }) => (tier && rule.tier !== tier ? [] : rule.reads)));
    this.stored = fieldsNamed(resource, namesUnder('resource.', reads()));
    this.after = fieldsNamed(resource, namesUnder('context.after.', reads()));
    this.inputs = namesUnder('context.input.', reads());
    this.counters = {
      owner: namesUnder('context.history.', reads('owner')),
      agent: namesUnder('context.history.', reads('agent')),
    };
    this.readsHistory = this.counters.owner.length + this.counters.agent.length > 0;
    this.mayDefer = acting.some(({ restriction }) => restriction.approverGroups.size > 0);
    this.#fixed = this.#candidates.every(({ match }) => match) ? this.#admit(undefined) : undefined;
  }

  /** The gate with the record unknown. The context is asked for only if a rule reads it. */
  admit(context: () => Context): Admission | Denial {
    return this.#fixed ?? this.#admit(context());
  }

  /** The gate for any call at all: what depends on the context is unknown. */
  outline(): Admission | Denial {
    return this.#fixed ?? this.#admit(undefined);
  }

  planCollection(admission: Admission): CollectionPlan {
    return admission === this.#fixed ? (this.#collection ??= planCollection(admission)) : planCollection(admission);
  }

  /** `undefined` if the record does not pass, or policy cannot be decided on it. */
  planRecord(admission: Admission, row: Row): Plan | undefined {
    // The denying rules are in the row test already, and there can be very many of them.
    const acting = (): Admission => ({ ...admission, rules: admission.rules.filter(({ rule }) => !rule.denies) });
    const matches = rulesFor(admission === this.#fixed ? (this.#acting ??= acting()) : admission, row);
    if (!matches) return undefined;
    if (admission !== this.#fixed) return planOf(this.#ceiling, matches);
    const key = matches.map(({ rule }) => `${rule.tier}:${rule.id}`).join('\n');
    const plan = this.#plans.get(key) ?? planOf(this.#ceiling, matches);
    if (this.#plans.size < MAX_CACHED_PLANS) this.#plans.set(key, plan);
    return plan;
  }

  /** The rule that is an error on a record that the agent could otherwise see. Any other error only hides its record. */
  failingRule(admission: Admission, row: Row): Rule | undefined {
    return admission.failures.length === 0 ? undefined : failingRule(admission, row, this.action === 'list');
  }

  /** What the rules compare a field or an input with: the values, and the patterns of `like`. */
  comparedWith(name: string): Compared {
    const known = this.#compared.get(name);
    if (known) return known;
    const paths = ['resource', 'context.after', 'context.input'].map((root) => `${root}.${name}`);
    const atoms = this.#candidates
      .flatMap(({ rule }) => rule.conditions.flatMap(atomsOf))
      .filter(({ reads }) => reads.some((path) => paths.includes(path)));
    const values = atoms.flatMap((atom) => [
      ...subterms(atom).flatMap((term) => term.value ?? []),
      ...namesUnder('principal.', atom.reads).flatMap((one) => members(this.principal.attributes.get(one) ?? [])),
    ]);
    const patterns = atoms.flatMap(subterms).flatMap(({ op, names }) => (op === 'like' ? [names] : []));
    this.#compared.set(name, { values, patterns });
    return { values, patterns };
  }

  #candidatesFor(rules: readonly CompiledRule[], action: string): Candidate[] {
    return rules.flatMap((rule): Candidate[] => {
      const restriction = restrictionInScope(rule, this.principal.name, action, this.resource);
      if (!restriction) return [];
      const make = (): Candidate[] => this.#candidate(rule, action, restriction);
      if (rule.readsPrincipal) return make();
      const known = shared.get(rule) ?? new Map<string, Candidate[]>();
      const key = `${action} ${this.resource.name}`;
      const candidate = known.get(key) ?? make();
      shared.set(rule, known.set(key, candidate));
      return candidate;
    });
  }

  #candidate(rule: CompiledRule, action: string, restriction: Restriction): Candidate[] {
    const open = { rule, action, restriction, match: undefined };
    try {
      const call = this.#call(rule, action, undefined);
      // Constants can fold a test of the context away, as in `context.input.n * 5000 > 0 || true`, but not its error.
      let mayYetFail = false;
      const condition = ruleCondition(rule, this.resource, (term) => {
        const atom = atomCondition(term, call);
        mayYetFail ||= atom.when === UNKNOWN && mayFail(term, call);
        return atom;
      });
      const { when, acts, fails } = condition;
      if (mayYetFail || [when, acts, fails].flatMap(leavesOf).includes(UNKNOWN)) return [open];
      return acts === false && fails === false ? [] : [{ ...open, match: { rule, restriction, ...condition } }];
    } catch (error) {
      // With the context known, a guard may keep the rule from getting as far as the error.
      if (error instanceof EvaluationError) return [open];
      throw error;
    }
  }

  #admit(context: Context | undefined): Admission | Denial {
    const rules: Match[] = [];
    const keepers: Match[] = [];
    const failures: Failure[] = [];
    for (const { rule, action, restriction, match: known } of this.#candidates) {
      try {
        const match = known ?? { rule, restriction, ...this.#condition(rule, action, context) };
        if (match.acts !== false) (action === this.action ? rules : keepers).push(match);
        if (match.fails !== false) failures.push(match);
      } catch (error) {
        if (!(error instanceof EvaluationError)) throw error;
        const matches = [{ rule, when: true, acts: true, restriction: UNRESTRICTED }];
        const cause = error instanceof UnreadableInput ? error.message : undefined;
        return {
          gate: 'deny',
          why: `\`${rule.id}\` cannot be evaluated: ${error.message}`,
          cause,
          matches,
          rows: false,
        };
      }
    }
    return admit({ rules, keepers, failures, permits: this.#permits, ceiling: this.#ceiling });
  }

  #condition(rule: CompiledRule, action: string, context: Context | undefined): Condition {
    return overReadings(rule, this.resource, context, (reading) => {
      const call = this.#call(rule, action, reading);
      return ruleCondition(rule, this.resource, (term) => atomCondition(term, call));
    });
  }

  #call({ tier }: CompiledRule, action: string, context: Context | undefined): EvaluationContext {
    return { principal: this.principal, action, resource: this.resource, tier, context };
  }
}
