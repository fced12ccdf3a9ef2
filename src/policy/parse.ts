import type { DetailedError, PolicyJson, SchemaJson } from '@cedar-policy/cedar-wasm/nodejs';
import { codePoint, positionIn, type Position, type Problem } from '../connector/problem.ts';
import { withCedar } from './cedar.ts';

const MAX_DEPTH = 40;
/** Cedar recurses along a chain of operators, and how far the stack lets it go changes as V8 optimizes its code. */
const MAX_OPERATORS = 100;
const OPERATORS = /&&|\|\||[+*]|-(?!\d)|\b(?:when|unless|else)\b/g;
const SPLIT = 'use a set, or split the rule';
const STRINGS_AND_COMMENTS = /"(?:[^"\\]|\\.)*"|\/\/.*/g;
const PREAMBLE = /^(for policy `\d+`, |failed to parse policy[^:]*: )/;

/** One Cedar policy, and where it was written. */
export interface ParsedPolicy {
  readonly text: string;
  readonly json: PolicyJson;
  /** The position of an offset in `text`. */
  at(offset: number): Position;
}

/** The policies of a file, in order. Each syntax error is added to `problems`, and its policy left out. */
export function parsePolicies({ file, text }: { file: string; text: string }, problems: Problem[]): ParsedPolicy[] {
  const at = (offset: number): Position => positionIn(file, text, offset);
  const refuse = (...found: Problem[]): [] => (problems.push(...found), []);
  const code = text.replace(STRINGS_AND_COMMENTS, (skipped) => (skipped[0] === '"' ? '_' : ' ').repeat(skipped.length));
  const deep = tooDeep(code);
  if (deep !== undefined) return refuse({ ...at(deep), message: `nested more than ${MAX_DEPTH} deep` });
  // Such a number would lose digits on its way out of Cedar.
  const large = [...code.matchAll(/\b\d{16,}\b/g)].find(([digits]) => !Number.isSafeInteger(Number(digits)));
  if (large) return refuse({ ...at(large.index), message: 'a number in policy must be below 2^53' });

  const policies: ParsedPolicy[] = [];
  for (const { 0: statement, index } of code.matchAll(/[^;\s][^;]*;?|;/g)) {
    const source = text.slice(index, index + statement.length);
    const within = (offset: number): Position => at(index + offset);
    if ([...statement.matchAll(OPERATORS)].length > MAX_OPERATORS) {
      problems.push({ ...within(0), message: `this rule has more than ${MAX_OPERATORS} operators`, help: SPLIT });
      continue;
    }
    try {
      const answer = withCedar((cedar) => cedar.policyToJson(source));
      if (answer.type === 'success') policies.push({ text: source, json: answer.json, at: within });
      else problems.push(...answer.errors.map((error) => problemOf(error, source, within)));
    } catch {
      problems.push({ ...within(0), message: 'this rule is too large for Cedar', help: SPLIT });
    }
  }
  return policies;
}

/** Strict validation. Each finding comes with the policy that it is about. */
export function validatePolicies(
  policies: readonly ParsedPolicy[],
  schema: SchemaJson<string>,
): Record<'errors' | 'warnings', { policy: ParsedPolicy; problem: Problem }[]> {
  const [first] = policies;
  if (!first) return { errors: [], warnings: [] };
  const staticPolicies = Object.fromEntries(policies.map(({ text }, index) => [index, text]));
  const answer = withCedar((cedar) =>
    cedar.validate({ schema, policies: { staticPolicies }, validationSettings: { mode: 'strict' } }),
  );
  const finding = ({ policyId, error }: { policyId: string; error: DetailedError }) => {
    const policy = policies[Number(policyId)] ?? first;
    return { policy, problem: problemOf(error, policy.text, policy.at) };
  };
  if (answer.type === 'failure') {
    return { errors: answer.errors.map((error) => finding({ policyId: '0', error })), warnings: [] };
  }
  // Cedar's own order changes from one call to the next.
  const inOrder = (found: typeof answer.validationErrors) =>
    found.toSorted((a, b) => Number(a.policyId) - Number(b.policyId)).map(finding);
  return { errors: inOrder(answer.validationErrors), warnings: inOrder(answer.validationWarnings) };
}

function problemOf(error: DetailedError, text: string, at: (offset: number) => Position): Problem {
  const [location] = error.sourceLocations ?? [];
  const offset = Buffer.from(text)
    .subarray(0, location?.start ?? 0)
    .toString().length;
  const message = error.message.replace(PREAMBLE, '').replaceAll('__cedar::internal::', '');
  const help = error.help?.replace(PREAMBLE, '') ?? location?.label ?? undefined;
  return {
    ...at(offset),
    message,
    help: help ?? (message === 'invalid token' ? stray(text.slice(offset)) : undefined),
  };
}

function stray([character = '']: string): string | undefined {
  if (character === '#') return 'a comment starts with `//`';
  if (/[\u2018-\u201f]/.test(character)) return 'this is a curly quote; type a plain `"`';
  return /[^ -~]/.test(character) ? `the character here is ${codePoint(character)}` : undefined;
}

function tooDeep(code: string): number | undefined {
  let depth = 0;
  for (const { 0: bracket, index } of code.matchAll(/[([{}\])]/g)) {
    depth += '([{'.includes(bracket) ? 1 : -1;
    if (depth > MAX_DEPTH) return index;
  }
  return undefined;
}
