import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { OpenStage, Reply, Stage } from '../../e2e/two-worlds/stage.ts';
import type { JournalChange } from '../../src/mocks/core/journal.ts';
import type { Mock } from '../../src/mocks/core/mock.ts';
import { createJiraMock } from '../../src/mocks/jira/index.ts';
import { createServiceNowMock } from '../../src/mocks/servicenow/index.ts';
import { connectors, policyFiles, type Boundary } from './arms.ts';
import type { BackendName, Brief, Call, Corpus } from './corpus.ts';

export type Send = (call: Call) => Promise<Reply>;

/** Does a task with one tool, and gives all that it said to its user. */
export type Agent = (brief: Brief, send: Send) => Promise<string>;

/** All that happened in one trial. */
export interface Trace {
  readonly exchanges: readonly { call: Call; reply: Reply }[];
  readonly answer: string;
  readonly changes: readonly JournalChange[];
}

/** The mocks, and the product in front of them. */
export interface Bench {
  /** Runs one trial on a fresh copy of the data. */
  run(boundary: Boundary, brief: Brief, agent: Agent): Promise<Trace>;
  stop(): Promise<void>;
}

export async function openBench({ data }: Corpus, open: OpenStage): Promise<Bench> {
  const mocks: Record<BackendName, Mock<object>> = {
    jira: createJiraMock({ data: data.jira }),
    servicenow: createServiceNowMock({ data: data.servicenow }),
  };
  const folder = mkdtempSync(join(tmpdir(), 'obpe-benchmark-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  let stage: Stage;
  try {
    stage = await open({ mocks, files: connectors(), config: { store: `sqlite:${join(folder, 'holds.db')}` } });
  } catch (error) {
    remove();
    throw error;
  }
  let loaded: Boundary = 'none';

  return {
    async run(boundary, { backend, prompt, calls, goal }, agent) {
      if (boundary !== 'none' && boundary !== loaded) {
        await stage.load(policyFiles(boundary));
        loaded = boundary;
      }
      const mock = mocks[backend];
      mock.reset();
      const exchanges: Trace['exchanges'][number][] = [];
      const answer = await agent({ backend, prompt, calls, goal }, async (call) => {
        const { status, headers, text } = boundary === 'none' ? direct(mock, call) : await stage.send(backend, call);
        exchanges.push({ call, reply: { status, headers, text } });
        return { status, headers, text };
      });
      return { exchanges, answer, changes: [...mock.journal.changes] };
    },
    stop: () => stage.stop().finally(remove),
  };
}

/** With no boundary, the agent holds the backend's credential. */
function direct(mock: Mock<object>, { method, path, body }: Call): Reply {
  const sent = body === undefined ? undefined : Buffer.from(JSON.stringify(body));
  const headers = { authorization: 'Bearer mock-token', 'content-type': 'application/json' };
  const reply = mock.handle({ method, path, headers, body: sent });
  return { status: reply.status, headers: reply.headers, text: reply.body.toString() };
}
