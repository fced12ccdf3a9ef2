import type { Field, Resource } from '../../connector/model.ts';
import { and, EvaluationError, not, or, type Leaf, type Predicate } from '../../plan/predicate.ts';
import type { CompiledRule } from '../../policy/compile.ts';
import type { Principal } from '../../policy/principal.ts';
import { residual } from '../../policy/residual.ts';
import { namesUnder, subterms, type Term } from '../../policy/term.ts';
import { flag, readsRecord, type Atom } from './variable.ts';

/** Stands for a part of the context that is not read yet. Like the record, it leaves a rule applying. */
export const UNREAD: Leaf = { kind: 'opaque', fields: ['unread'], test: () => undefined };

/** A rule's conditions over every record and every context. */
export interface Condition {
  readonly when: Predicate;
  /** The contexts in which the rule cannot be evaluated, and so denies the call. */
  readonly fails: Predicate;
}

export interface Setting {
  readonly principal: Principal;
  readonly action: string;
  readonly resource: Resource;
  /** The paths that are `UNREAD`. */
  readonly unread: RegExp | undefined;
  /** The variable for a path of the context. There is none if the call has no such value. */
  variable(path: string): string | undefined;
}

export function conditionOf(rule: CompiledRule, setting: Setting): Condition {
  const walk = (term: Term): Condition => {
    const isConnective = ['!', '&&', '||', 'if-then-else'].includes(term.op);
    const [a, b, c] = isConnective ? term.args.map(walk) : [];
    if (!a) return atom(term, rule, setting);
    if (!b) return { when: not(a.when), fails: a.fails };
    if (term.op === '&&') return both(a, b);
    const otherwise = and([not(surely(a.when)), (c ?? b).fails]);
    if (!c) return { when: or([a.when, b.when]), fails: or([a.fails, otherwise]) };
    // The last alternative adds no truth, but makes the rule sure where both branches are.
    const when = or([both(a, b).when, and([not(a.when), c.when]), and([b.when, c.when])]);
    return { when, fails: or([both(a, b).fails, otherwise]) };
  };
  return rule.conditions.map(walk).reduce(both, { when: true, fails: false });
}

/** Cedar evaluates the second only if the first is not false. */
function both(a: Condition, b: Condition): Condition {
  return { when: and([a.when, b.when]), fails: or([a.fails, and([possibly(a.when), b.fails])]) };
}

/** The contexts in which a condition is not false while the record is unknown: those in which its rule applies. */
export function possibly(predicate: Predicate, isOpen: (leaf: Leaf) => boolean = readsRecord): Predicate {
  return assuming(predicate, true, isOpen);
}

/** The contexts in which a condition is true whatever the record. */
export function surely(predicate: Predicate): Predicate {
  return assuming(predicate, false, readsRecord);
}

function assuming(predicate: Predicate, truth: boolean, isOpen: (leaf: Leaf) => boolean): Predicate {
  if (typeof predicate === 'boolean') return predicate;
  if (predicate.kind === 'not') return not(assuming(predicate.of, !truth, isOpen));
  if (predicate.kind !== 'and' && predicate.kind !== 'or') return isOpen(predicate) ? truth : predicate;
  return (predicate.kind === 'and' ? and : or)(predicate.of.map((part) => assuming(part, truth, isOpen)));
}

const FAILS: Condition = { when: false, fails: true };

function atom(term: Term, { tier }: CompiledRule, setting: Setting): Condition {
  const { principal, action, resource, unread, variable } = setting;
  const paths = term.reads.filter(isContext);
  if (paths.some((path) => unread?.test(path))) return { when: UNREAD, fails: false };
  const [input] = namesUnder('context.input.', term.op === 'has' ? paths : []);
  if (input !== undefined) {
    return { when: variable(`context.input.${input}`) !== undefined && flag(given(input)), fails: false };
  }
  const record = [...namesUnder('resource.', term.reads), ...namesUnder('context.', term.reads.filter(isAfter))];
  const attributes = namesUnder('principal.', term.reads).map((name) => principal.attributes.get(name));
  const lacks = attributes.includes(undefined) || paths.some((path) => variable(path) === undefined);
  if (lacks && record.length === 0 && !subterms(term).some(({ op }) => op === 'has')) return FAILS;

  const variables = new Map(paths.map((path) => [path, variable(path) ?? path]));
  try {
    const scene = { principal, action, resource: withVariables(resource, variables), tier, context: undefined };
    const when = residual(lifted(term, variables), scene);
    if (typeof when === 'boolean' || when.kind !== 'opaque') return { when, fails: false };
    const fields = [...record, ...variables.values()];
    const names = [term.reads.includes('principal') && principal.name, term.reads.includes('action') && action];
    const named: Atom = { ...when, fields, term, key: JSON.stringify([term.json, attributes, fields, names]) };
    return { when: named, fails: false };
  } catch (error) {
    if (error instanceof EvaluationError) return FAILS;
    throw error;
  }
}

/** The variable that says whether a call has an argument. */
export function given(input: string): string {
  return `context.input has ${input}`;
}

function isAfter(path: string): boolean {
  return path.startsWith('context.after.');
}

function isContext(path: string): boolean {
  return path.startsWith('context.') && !isAfter(path);
}

/** Partial evaluation leaves the record open. With the context dressed as fields of it, it leaves that open too. */
function lifted(term: Term, variables: ReadonlyMap<string, string>): Term {
  const variable = term.op === 'path' ? variables.get(term.names.join('.')) : undefined;
  if (variable !== undefined) return { ...term, names: ['resource', variable], reads: [`resource.${variable}`] };
  if (variables.size === 0 || term.args.length === 0 || term.op === 'has' || term.op === 'is') return term;
  const args = term.args.map((arg) => lifted(arg, variables));
  return { ...term, args, reads: [...new Set(args.flatMap(({ reads }) => reads))] };
}

function withVariables(resource: Resource, variables: ReadonlyMap<string, string>): Resource {
  const [model] = resource.fields.values();
  if (variables.size === 0 || !model) return resource;
  const added = [...variables.values()].map((name): [string, Field] => [
    name,
    { ...model, type: 'string', path: [name] },
  ]);
  return { ...resource, fields: new Map([...resource.fields, ...added]) };
}
