import { partsOf } from '../connector/input.ts';
import type { Resource, Value } from '../connector/model.ts';
import { and, EvaluationError, not, type Predicate } from '../plan/predicate.ts';
import type { CompiledRule } from './compile.ts';
import type { EvaluationContext } from './evaluate.ts';
import type { Attribute, AttributeType } from './principal.ts';
import { atomCondition } from './residual.ts';
import { inputsOf } from './schema.ts';
import { namesUnder, type Term } from './term.ts';

/**
 * Every comparison of the record in a rule, in the sense in which it occurs, with sample values for the principal and the
 * context. It tells at load what a dialect will be asked to express, whoever calls. Its truth means nothing. For a rule
 * that drops the rows of which it is true, each comparison is negated.
 */
export function recordConditions(
  rule: CompiledRule,
  resource: Resource,
  attributes: ReadonlyMap<string, AttributeType>,
  dropsRows = false,
): Predicate {
  const history = new Map(namesUnder('context.history.', rule.reads).map((name) => [name, 1]));
  const call: EvaluationContext = {
    principal: {
      name: '',
      attributes: new Map([...attributes].map(([name, type]): [string, Attribute] => [name, sampleOf(type)])),
      clearance: new Map(),
      writeClearance: new Map(),
      subjects: [],
      onBehalfOf: undefined,
      policyRequired: false,
    },
    action: 'list',
    resource,
    tier: rule.tier,
    context: {
      clock: { now: 1e12, hour: 1, weekday: 1 },
      input: new Map(
        inputsOf(resource).flatMap(([name, type]): [string, Value][] => [
          [name, sampleOf(type)],
          ...partsOf(type).map(([part, its]): [string, Value] => [`${name}.${part}`, sampleOf(its)]),
        ]),
      ),
      history: { owner: history, agent: history },
    },
  };
  const collect = (term: Term, negated: boolean): Predicate[] => {
    if (term.op === '!') return term.args.flatMap((arg) => collect(arg, !negated));
    if (term.op === '&&' || term.op === '||') return term.args.flatMap((arg) => collect(arg, negated));
    if (term.op === 'if-then-else') {
      return term.args.flatMap((arg, index) => [...collect(arg, negated), ...(index ? [] : collect(arg, !negated))]);
    }
    if (!term.reads.some((path) => path.startsWith('resource.'))) return [];
    try {
      const { when, acts } = atomCondition(term, call);
      const left = negated ? not(acts) : when;
      return typeof left === 'boolean' ? [] : [left];
    } catch (error) {
      // The rule guards this comparison with `resource is`, and it is about another resource.
      if (error instanceof EvaluationError) return [];
      throw error;
    }
  };
  return and(rule.conditions.flatMap((condition) => collect(condition, dropsRows)));
}

function sampleOf(type: string): Value {
  if (type === 'long' || type === 'datetime') return 1;
  return type === 'boolean' ? true : type.startsWith('set') ? ['1'] : '1';
}
