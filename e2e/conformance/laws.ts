import { isDeepStrictEqual } from 'node:util';
import { CALLS, check } from './check.ts';
import { bundles, permutationsOf, restrictions } from './generate/bundles.ts';
import { scenes, type Scene } from './generate/calls.ts';
import type { Call, Outcome, World } from './model/call.ts';
import { changesOf, isWithin } from './model/order.ts';
import { comparisonsOf, conditionOf, type Bundle } from './model/rule.ts';

/** The model or the product: a bundle and a world give the outcome of each call. */
export type Subject = (bundle: Bundle, world: World) => (call: Call) => Outcome | Promise<Outcome>;

const readsArguments = ({ owner, agent }: Bundle) =>
  [...owner, ...agent]
    .flatMap((rule) => comparisonsOf(conditionOf(rule)))
    .some((text) => /\.(input|after)\b/.test(text));

async function expectRefinement(subject: Subject, narrower: Bundle, wider: Bundle, { world, calls }: Scene) {
  const [underNarrower, underWider] = [subject(narrower, world), subject(wider, world)];
  for (const call of calls) {
    const narrow = await underNarrower(call);
    const changes = changesOf(narrow);

    // A shaped write is matched again. Where rules read its arguments, two bundles can shape one call into two writes
    // that the rules tell apart, which O4 excludes. There the claim is the owner ceiling alone, checked below.
    const reshaped = changes && 'changes' in call && !isDeepStrictEqual(changes, call.changes);
    if (!reshaped || !readsArguments(wider)) expectWithin(call, narrow, await underWider(call));
    if (reshaped) expectWithin(call, narrow, await underWider({ ...call, changes }));
  }
}

function expectWithin(call: Call, narrow: Outcome, wide: Outcome) {
  if (!isWithin(narrow, wide)) throw new Error(`a restriction gave more: ${JSON.stringify({ call, narrow, wide })}`);
}

/** Propositions 1 to 3 of the paper, as tests of one subject. */
export function testLaws(subject: Subject, cases: number) {
  const permuted = bundles.chain((bundle) => permutationsOf(bundle).map((other) => [bundle, other]));

  test('permutation invariance: the order of rules changes no outcome', () =>
    check(cases, [permuted, scenes(CALLS)], async ([bundle, other], { world, calls }) => {
      const [first, second] = [subject(bundle, world), subject(other, world)];
      for (const call of calls) expect({ call, ...(await second(call)) }).toEqual({ call, ...(await first(call)) });
    }));

  test('monotonicity: one more restriction never gives more', () =>
    check(cases, [bundles, restrictions, scenes(CALLS)], (bundle, { tier, rule }, scene) =>
      expectRefinement(subject, { ...bundle, [tier]: [...bundle[tier], rule] }, bundle, scene),
    ));

  test('tier refinement: the agent tier never gives more than the owner tier alone', () =>
    check(cases, [bundles.filter(({ agent }) => agent.length > 0), scenes(CALLS)], (bundle, scene) =>
      expectRefinement(subject, bundle, { ...bundle, agent: [] }, scene),
    ));
}
