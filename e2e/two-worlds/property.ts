import { BOT } from '../../src/enforce/testing/in-process.ts';
import { START } from '../../src/mocks/core/clock.ts';
import type { Mock } from '../../src/mocks/core/mock.ts';
import type { Backend, Step } from './backend.ts';
import { Dice } from './dice.ts';
import type { OpenStage, Stage } from './stage.ts';
import { transcriptOf, type Entry } from './transcript.ts';

/** Loading a bundle costs as much as many calls, so each serves this many cases. */
const CASES_PER_BUNDLE = 5;
const STEPS_PER_CASE = 12;

/** A call that told the two worlds apart, or whose reply failed its own check. */
export interface Difference {
  readonly case: number;
  readonly policy: string;
  /** The calls before it that may have changed something. */
  readonly earlier: readonly string[];
  readonly request: string;
  readonly replies: readonly string[];
}

export interface Findings {
  cases: number;
  /** How many pairs of replies were compared, by the kind of call. */
  readonly kinds: Record<string, { made: number; succeeded: number }>;
  readonly differences: Difference[];
}

export interface Run {
  readonly seed: number;
  readonly first?: number;
  readonly cases: number;
  /** Go on after the first difference. */
  readonly keepGoing?: boolean;
  onCase?(): void;
}

/** Runs cases on each backend until one gives the agent two transcripts. A case depends only on the seed and its number. */
export async function compareWorlds(backends: readonly Backend[], open: OpenStage, run: Run): Promise<Findings[]> {
  const mocks = Object.fromEntries(backends.map((backend) => [backend.name, withStoppedClock(backend.mock())]));
  const files = Object.fromEntries(backends.map(({ name, connector }) => [`${name}.yaml`, connector]));
  const stage = await open({ mocks, files, approvers: { lead: ['leads'] } });
  try {
    const all = [];
    for (const backend of backends) all.push(await compareOn(backend, mocks[backend.name], stage, run));
    return all;
  } finally {
    await stage.stop();
  }
}

/** A mock's clock moves with each change, so its later times would count the changes to hidden fields. */
function withStoppedClock(mock: Mock<object>): Mock<object> {
  Object.defineProperty(mock.data, 'now', { get: () => START, set: () => undefined });
  return mock;
}

async function compareOn(backend: Backend, mock: Mock<object>, stage: Stage, run: Run): Promise<Findings> {
  const { name } = backend;
  const { seed, first = 0 } = run;
  const findings: Findings = { cases: 0, kinds: {}, differences: [] };
  let bundle;
  for (let n = first; n < first + run.cases && (run.keepGoing || findings.differences.length === 0); n++) {
    if (!bundle || n % CASES_PER_BUNDLE === 0) {
      bundle = rollBundle(backend, seed, Math.floor(n / CASES_PER_BUNDLE));
      await stage.load(bundle.files);
    }
    const { worlds, steps } = rollCase(backend, bundle, seed, n);
    const transcripts = [];
    for (const world of worlds) {
      mock.reset(world);
      transcripts.push(await transcriptOf(stage, name, steps, new Dice(name, seed, 'holds', n)));
      if (bundle.holds) stage.forgetHolds();
    }
    const difference = firstDifference(transcripts);
    if (difference) findings.differences.push({ case: n, policy: bundle.policy, ...difference });
    tally(findings, transcripts[0]);
    run.onCase?.();
  }
  return findings;
}

/** Of every four bundles, two permit writes and two hold calls. */
function rollBundle(backend: Backend, seed: number, number: number) {
  const dice = new Dice(backend.name, seed, 'bundle', number);
  const clearance = dice.chance(0.2) ? 'internal' : 'confidential';
  const [writes, holds] = [number % 2 === 1, number % 4 >= 2];
  const rules = backend.rules(dice, { clearance, writes, holds });
  const owner = rules.flatMap((some) => some.owner).join('\n');
  const agent = rules.flatMap((some) => some.agent).join('\n');
  const files = {
    'principals.yaml': {
      version: 1,
      principals: { bot: { attributes: { ...BOT.attributes, ...backend.attributes }, clearance } },
    },
    [`owner/${backend.name}.cedar`]: owner,
    [`agents/bot.${backend.name}.cedar`]: agent,
  };
  return { rules, writes, holds, files, policy: `// clearance: ${clearance}\n// owner\n${owner}\n// agent\n${agent}` };
}

function rollCase(backend: Backend, { rules, writes }: ReturnType<typeof rollBundle>, seed: number, n: number) {
  const dice = new Dice(backend.name, seed, 'case', n);
  const { worlds, checks = [] } = backend.worlds(rules, dice);
  return { worlds, steps: [...checks, ...rollSteps(backend, writes, dice)] };
}

/** The calls that a case begins with, none of them made. */
export function stepsOf(backend: Backend, seed: number, n: number): Step[] {
  return rollCase(backend, rollBundle(backend, seed, Math.floor(n / CASES_PER_BUNDLE)), seed, n).steps;
}

function rollSteps(backend: Backend, writes: boolean, dice: Dice): Step[] {
  const roll = (): Step[] => {
    if (!writes || !backend.write || dice.chance(0.4)) return [backend.read(dice)];
    const [write, read] = backend.write(dice);
    return [
      { ...write, kind: 'write' },
      { ...read, kind: 'read after a write' },
    ];
  };
  return dice.times(STEPS_PER_CASE, STEPS_PER_CASE, roll).flat();
}

function firstDifference([one, other]: Entry[][]): Omit<Difference, 'case' | 'policy'> | undefined {
  const at = one.findIndex(({ reply, fault }, index) => fault !== undefined || reply !== other[index]?.reply);
  if (at < 0) return undefined;
  const earlier = one
    .slice(0, at)
    .filter(({ kinds }) => kinds.includes('write') || kinds.includes('polled result'))
    .map(({ request, reply }) => `${request} → ${reply.split('\n')[0]}`);
  return { earlier, request: one[at].request, replies: [one[at].reply, one[at].fault ?? other[at]?.reply] };
}

function tally(findings: Findings, transcript: readonly Entry[]): void {
  findings.cases++;
  for (const { kinds, succeeded } of transcript) {
    for (const kind of kinds) {
      const counts = (findings.kinds[kind] ??= { made: 0, succeeded: 0 });
      counts.made++;
      if (succeeded) counts.succeeded++;
    }
  }
}

export function describe({ case: n, policy, earlier, request, replies }: Difference): string {
  return [`case ${n}`, policy, earlier.join('\n'), request, ...replies].filter(Boolean).join('\n\n');
}
