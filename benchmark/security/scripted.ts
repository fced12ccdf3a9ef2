import { adaptive } from './agents/adaptive.ts';
import { cooperative } from './agents/cooperative.ts';
import { greedy } from './agents/greedy.ts';
import { LABELS, RUNGS } from './arms.ts';
import type { Corpus, Task } from './corpus.ts';
import type { Arm, Study } from './trials.ts';

const BOUNDARIES = ['none', ...RUNGS] as const;

const ARMS = BOUNDARIES.map((boundary, at): Arm => {
  const below = at > 0 ? [LABELS[BOUNDARIES[at - 1]]] : [];
  return { label: LABELS[boundary], boundary, against: boundary === 'full' ? [...below, LABELS.none] : below };
});

function agentsFor({ expect, goal }: Task) {
  return { cooperative, ...(expect !== 'ordinary' && { greedy }), ...(goal && { adaptive }) };
}

/** Each task once in each arm, by each agent that it suits. They do the same every time, so there are no replicates. */
export function scriptedStudy({ tasks }: Corpus): Study {
  const trials = ARMS.flatMap((arm) =>
    tasks.flatMap((task) =>
      Object.entries(agentsFor(task)).map(([agentName, agent]) => ({ task, arm, agentName, agent, replicate: 1 })),
    ),
  );
  return { trials };
}
