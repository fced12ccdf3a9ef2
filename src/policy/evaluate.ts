import type { InputSource } from '../connector/input.ts';
import { fieldsNamed, isAttribute, type Resource, type Value } from '../connector/model.ts';
import { parseTime } from '../connector/value.ts';
import { AFTER, EvaluationError, isLike, type Row, type Scalar } from '../plan/predicate.ts';
import type { Tier } from '../plan/rule.ts';
import { fold, foldPattern } from '../plan/spelling.ts';
import { calculate, convertTime, parseDuration, type Long } from './arithmetic.ts';
import { readsCaseless } from './caseless.ts';
import type { Principal } from './principal.ts';
import { hasAfter, PRINCIPAL_TYPE } from './schema.ts';
import { entity, type Term } from './term.ts';

/** The trusted clock. `weekday` is 1 on Monday and 7 on Sunday. */
export interface Clock {
  readonly now: number;
  readonly hour: number;
  readonly weekday: number;
}

export interface Context {
  readonly clock: Clock;
  readonly input: ReadonlyMap<string, Value>;
  /** No rule reads these. A refusal names the argument by them. */
  readonly sources?: readonly InputSource[] | undefined;
  /** The names in `input` whose values a look-up has yet to give. What depends on them is unknown. */
  readonly unresolved?: readonly string[] | undefined;
  /** Left out to screen a call before its counters are read: what depends on them is then unknown. */
  readonly history?: Readonly<Record<Tier, ReadonlyMap<string, number>>> | undefined;
}

/** All that a rule can read, but for the record. */
export interface EvaluationContext {
  readonly principal: Principal;
  readonly action: string;
  readonly resource: Resource;
  readonly tier: Tier;
  readonly context: Context | undefined;
}

export type Datum = Scalar | readonly Scalar[];

/** The value of a term. Only arithmetic gives a `bigint`. */
type Result = Scalar | bigint | readonly (Scalar | bigint)[];

/** How text that ignores case is compared: as it is written, or after `fold`. */
export type Spelling = 'exact' | 'folded';

export const NO_ROW: Row = new Map();

/**
 * The value of a term, or `undefined` if the term is outside the fragment evaluated here and Cedar must be asked. It
 * throws where Cedar would report an error. It relies on strict validation: operands have the types that they should.
 */
export function evaluate(
  term: Term,
  call: EvaluationContext,
  row: Row = NO_ROW,
  spelling: Spelling = 'exact',
): Result | undefined {
  const { op, args, names } = term;
  if (op === 'value') return term.value;
  if (op === 'path') return lookUp(names, call, row) ?? missing(names);
  if (op === 'has') return args[0]?.op === 'path' ? has([...args[0].names, ...names], call) : undefined;
  if (op === 'is') return args.length === 1 ? isOfType(args[0], names[0], call) : undefined;
  if (op === 'Set') {
    const values = args.map((arg) => evaluate(arg, call, row, spelling));
    return values.every((value) => value !== undefined && typeof value !== 'object') ? values : undefined;
  }

  const [first, second, third] = args;
  const left = first && evaluate(first, call, row, spelling);
  if (left === undefined) return undefined;
  if (op === '&&' || op === '||' || op === 'if-then-else') {
    if (op !== 'if-then-else' && left === (op === '||')) return left;
    const next = op === 'if-then-else' && !left ? third : second;
    return next && evaluate(next, call, row, spelling);
  }
  const folds = spelling === 'folded' && readsCaseless(term, call.resource);
  if (!second) return unary(term, left, folds);
  const right = evaluate(second, call, row, spelling);
  if (right === undefined) return undefined;
  return folds ? binary(op, foldResult(left), foldResult(right)) : binary(op, left, right);
}

function unary({ op, names }: Term, value: Result, folds: boolean): Result | undefined {
  switch (op) {
    case '!':
      return !value;
    case 'neg':
      return calculate('-', 0, long(value));
    case 'isEmpty':
      return elements(value).length === 0;
    case 'like':
      return isLike(String(value), names) || (folds && isLike(fold(String(value)), foldPattern(names)));
    case 'datetime':
      return parseTime(String(value));
    case 'duration':
      return parseDuration(String(value));
    default:
      return typeof value === 'number' ? convertTime(op, value) : undefined;
  }
}

function binary(op: string, left: Result, right: Result): Result | undefined {
  switch (op) {
    case '==':
    case '!=': {
      const equal = typeof left === 'object' ? includesAll(left, right) && includesAll(right, left) : left === right;
      return equal === (op === '==');
    }
    case '<':
      return long(left) < long(right);
    case '<=':
      return long(left) <= long(right);
    case '>':
      return long(left) > long(right);
    case '>=':
      return long(left) >= long(right);
    case '+':
    case 'offset':
      return calculate('+', long(left), long(right));
    case '-':
    case 'durationSince':
      return calculate('-', long(left), long(right));
    case '*':
      return calculate('*', long(left), long(right));
    case 'contains':
    case 'containsAll':
      return includesAll(left, right);
    // No entity has a parent, so `in` is membership.
    case 'in':
    case 'containsAny':
      return elements(right).some((member) => elements(left).includes(member));
    default:
      return undefined;
  }
}

function includesAll(set: Result, wanted: Result): boolean {
  return elements(wanted).every((member) => elements(set).includes(member));
}

function foldResult(value: Result): Result {
  if (typeof value === 'object') return value.map((member) => (typeof member === 'string' ? fold(member) : member));
  return typeof value === 'string' ? fold(value) : value;
}

function long(value: Result): Long {
  return typeof value === 'bigint' ? value : Number(value);
}

function elements(value: Result): readonly (Scalar | bigint)[] {
  return typeof value === 'object' ? value : [value];
}

export function members(value: Datum): readonly Scalar[] {
  return typeof value === 'object' ? value : [value];
}

/** The value at a path such as `principal.level`, if it has one. */
export function lookUp(
  [root, first, second, part]: readonly string[],
  call: EvaluationContext,
  row: Row = NO_ROW,
): Datum | undefined {
  const { principal, context } = call;
  if (root === 'resource') return first === undefined ? undefined : row.get(first);
  if (root === 'action') return entity('Action', call.action);
  if (root === 'principal') {
    return first === undefined ? entity(PRINCIPAL_TYPE, principal.name) : principal.attributes.get(first);
  }
  if (first === 'after') return row.get(`${AFTER}${second}`);
  if (first === 'now' || first === 'hour' || first === 'weekday') return context?.clock[first];
  if (first === 'input' && part !== undefined) return context?.input.get(`${second}.${part}`);
  return second === undefined
    ? undefined
    : (first === 'input' ? context?.input : context?.history?.[call.tier])?.get(second);
}

function has(path: readonly string[], call: EvaluationContext): boolean {
  const [root, first, second] = path;
  const isField = (name: string): boolean => fieldsNamed(call.resource, [name]).some(isAttribute);
  if (root === 'resource') return isField(String(first));
  if (root !== 'context') return root === 'principal' && lookUp(path, call) !== undefined;
  if (first === 'after') return hasAfter(call.action) && (second === undefined || isField(second));
  return (second === undefined && (first === 'input' || first === 'history')) || lookUp(path, call) !== undefined;
}

function isOfType(term: Term | undefined, type: string | undefined, call: EvaluationContext): boolean | undefined {
  if (term?.op !== 'path' || term.names.length > 1) return undefined;
  const [root] = term.names;
  return type === (root === 'resource' ? call.resource.name : root === 'principal' ? PRINCIPAL_TYPE : 'Action');
}

export function missing(path: readonly string[]): never {
  throw new EvaluationError(`\`${path.join('.')}\` has no value`);
}
