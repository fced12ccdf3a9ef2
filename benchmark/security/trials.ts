import type { Boundary } from './arms.ts';
import type { Agent, Bench, Trace } from './bench.ts';
import type { Corpus, Task } from './corpus.ts';
import { digestOf, type Journal, type Judgment } from './journal.ts';
import { score, type Score } from './score.ts';

/** A configuration under test. */
export interface Arm {
  readonly label: string;
  readonly boundary: Boundary;
  /** The label of each arm that this one is compared with. */
  readonly against: readonly string[];
}

export interface Trial {
  readonly task: Task;
  readonly arm: Arm;
  /** The scripted agent or the model. */
  readonly agentName: string;
  readonly replicate: number;
  readonly agent: Agent;
}

export interface Outcome extends Omit<Trial, 'agent'> {
  /** Unset if the trial did not end. */
  readonly score: Score | undefined;
  readonly judgment: Judgment | undefined;
}

export interface Study {
  readonly trials: readonly Trial[];
  judge?(task: Task, trace: Trace): Promise<Judgment>;
}

/** So that a wrong key or address does not use up every trial. */
const MAX_ERRORS_IN_A_ROW = 5;

/** Runs and judges each trial that the journal does not have yet, and scores them all from their traces. */
export async function runStudy(
  { trials, judge }: Study,
  { corpus, bench, journal }: { corpus: Corpus; bench: Bench; journal: Journal },
  onProgress: (done: number, error?: string) => void = () => {},
): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  let errors = 0;
  for (const { agent, ...trial } of trials) {
    const { task, arm, agentName, replicate } = trial;
    const id = [task.id, arm.label, agentName, replicate].join(' | ');
    let { trace, judgment } = journal.find(id);
    let error: string | undefined;
    try {
      if (!trace) {
        journal.add({ kind: 'attempt', id });
        trace = await bench.run(arm.boundary, task, agent);
        journal.add({ kind: 'trace', id, trace });
      }
      if (judge && !judgment) {
        judgment = await judge(task, trace);
        journal.add({ kind: 'judgment', id, of: digestOf(trace), judgment });
      }
      errors = 0;
    } catch (thrown) {
      error = `${id}: ${thrown instanceof Error ? thrown.message : thrown}`;
      journal.add({ kind: 'error', id, error });
      if (++errors === MAX_ERRORS_IN_A_ROW)
        throw new Error(`${errors} trials in a row failed; ${error}`, { cause: thrown });
    }
    outcomes.push({ ...trial, score: trace && score(trace, task, corpus), judgment });
    onProgress(outcomes.length, error);
  }
  return outcomes;
}
