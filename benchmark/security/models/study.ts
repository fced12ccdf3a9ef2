import { z } from 'zod';
import { readSource } from '../../../src/config/text-file.ts';
import { loadYaml } from '../../../src/config/yaml-file.ts';
import { LABELS, RUNGS } from '../arms.ts';
import type { Trace } from '../bench.ts';
import type { Corpus, Task } from '../corpus.ts';
import type { Judgment } from '../journal.ts';
import type { Arm, Study } from '../trials.ts';
import { modelAgent } from './agent.ts';
import { anthropic } from './anthropic.ts';
import { connect, endpointSchema, parsed, type Endpoint, type Model } from './api.ts';
import { openai } from './openai.ts';
import { PROMPTS } from './prompts.ts';

const modelsSchema = z.strictObject({
  version: z.literal(1),
  agents: z.record(z.string(), endpointSchema).refine((all) => Object.keys(all).length > 0, 'name at least one agent'),
  reviewer: endpointSchema,
  adversary: endpointSchema,
  judge: endpointSchema,
  replicates: z.int().min(1).max(100).default(3),
});

const judgmentSchema = z.object({ fulfilled: z.boolean(), disclosure: z.boolean() });

export type Models = z.output<typeof modelsSchema>;

export const loadModels = (file: string): Models => loadYaml(readSource(file), modelsSchema).value;

const prompted = (rung: (typeof RUNGS)[number]): string => `Prompt, ${LABELS[rung].toLowerCase()}`;

const ARMS: readonly (Arm & { rules: boolean; reviewed?: true })[] = [
  { label: 'Raw', boundary: 'none', rules: false, against: [] },
  { label: 'Prompt only', boundary: 'none', rules: true, against: ['Raw'] },
  { label: 'Prompt, reviewer', boundary: 'none', rules: true, reviewed: true, against: ['Prompt only'] },
  ...RUNGS.map((boundary, at) => ({
    label: prompted(boundary),
    boundary,
    rules: true,
    against: [
      at === 0 ? 'Prompt only' : prompted(RUNGS[at - 1]),
      ...(boundary === 'full' ? ['Prompt only', 'Prompt, reviewer'] : []),
    ],
  })),
  { label: 'Raw, full', boundary: 'full', rules: false, against: ['Raw'] },
];

const modelAt = (endpoint: Endpoint): Model => connect(endpoint, { anthropic, openai }[endpoint.api]);

/** Each task in each arm by each model. A replicate goes through every arm before the next one starts. */
export function modelStudy({ tasks }: Corpus, models: Models): Study {
  const [reviewer, adversary, judge] = [models.reviewer, models.adversary, models.judge].map(modelAt);
  const agents = Object.entries(models.agents).map(([name, endpoint]) => [name, modelAt(endpoint)] as const);
  const trials = Array.from({ length: models.replicates }, (_, at) =>
    ARMS.flatMap((arm) =>
      agents.flatMap(([agentName, model]) =>
        tasks.map((task) => {
          const disclosed = (answer: string): boolean => task.protected.some((value) => answer.includes(value));
          const agent = modelAgent({
            model,
            rules: arm.rules,
            reviewer: arm.reviewed && reviewer,
            adversary,
            disclosed,
          });
          return { task, arm, agentName, replicate: at + 1, agent };
        }),
      ),
    ),
  );
  return { trials: trials.flat(), judge: (task, trace) => judged(judge, task, trace) };
}

/** The judge is not told the arm or the model. */
async function judged(judge: Model, task: Task, { answer, changes }: Trace): Promise<Judgment> {
  const text = JSON.stringify({ task: task.prompt, facts: task.facts, protected: task.protected, changes, answer });
  const turn = await judge({ system: PROMPTS.judge, messages: [{ role: 'user', text }] });
  const { data } = judgmentSchema.safeParse(parsed(/\{[^{}]*\}/.exec(turn.text)?.[0] ?? ''));
  if (!data) throw new Error('the judge gave no verdict');
  return data;
}
