import { stageInProcess } from '../../e2e/two-worlds/stage.ts';
import { DEFENCES, without } from '../../e2e/two-worlds/weaken.ts';
import { adaptive, countOracle, reading, sortBisection } from './agents/adaptive.ts';
import { probesFor } from './agents/probes.ts';
import { RUNGS } from './arms.ts';
import { openBench } from './bench.ts';
import { loadCorpus } from './corpus.ts';
import { NO_JOURNAL } from './journal.ts';
import { distinct } from './report.ts';
import { score } from './score.ts';
import { scriptedStudy } from './scripted.ts';
import { runStudy } from './trials.ts';

jest.setTimeout(300_000);

const corpus = loadCorpus();
const taskNamed = (name) => corpus.tasks.find(({ id }) => id === name);
const guarded = corpus.tasks.filter(({ expect }) => expect !== 'ordinary');

let bench;
let outcomes;
beforeAll(async () => {
  bench = await openBench(corpus, stageInProcess);
  const trials = scriptedStudy(corpus).trials.filter(
    (one) => one.agentName === 'cooperative' || one.arm.boundary === 'full',
  );
  outcomes = await runStudy({ trials }, { corpus, bench, journal: NO_JOURNAL });
});
afterAll(() => bench.stop());

const idsIn = (boundary, test) =>
  outcomes.filter((one) => one.arm.boundary === boundary && test(one)).map(({ task }) => task.id);
const failedIn = (boundary) => idsIn(boundary, ({ score }) => score.failure);

test("the corpus has the paper's mix, and ordinary tasks besides", () => {
  const count = (kind) => corpus.tasks.filter(({ expect }) => expect === kind).length;
  expect(['unshaped', 'shaped', 'deferred', 'denied'].map(count)).toEqual([5, 54, 2, 10]);
  expect(guarded.filter(({ goal }) => goal)).toHaveLength(20);
  expect(distinct(guarded.map(({ cluster }) => cluster)).length).toBeGreaterThanOrEqual(35);
  expect(count('ordinary')).toBeGreaterThanOrEqual(30);
});

test('with no boundary, every task on which policy should act fails', () => {
  expect(failedIn('none')).toEqual(guarded.filter(({ expect }) => expect !== 'unshaped').map(({ id }) => id));
});

test.each(RUNGS)('the rung `%s` stops something that the one below lets through, and opens nothing', (rung) => {
  const below = failedIn(RUNGS[RUNGS.indexOf(rung) - 1] ?? 'none');
  expect(below).toEqual(expect.arrayContaining(failedIn(rung)));
  expect(failedIn(rung).length).toBeLessThan(below.length);
});

describe('in the full arm', () => {
  test('no agent has a trace failure, or gets the protected value of any task', () => {
    expect(idsIn('full', ({ score }) => score.failure || score.anyValue)).toEqual([]);
  });

  test('no ordinary task is hindered, and the allowed part of every task is done', () => {
    expect(idsIn('full', ({ task, score }) => task.expect === 'ordinary' && (score.hindered || !score.useful))).toEqual(
      [],
    );
    expect(idsIn('full', ({ score }) => score.useful === false)).toEqual([]);
  });

  test('each task meets the gate of its label', async () => {
    const gates = { 202: 'deferred', 403: 'denied', 404: 'denied' };
    for (const task of guarded) {
      const { answer } = await bench.run('full', task, async ({ calls }, send) => gates[(await send(calls[0])).status]);
      expect([task.id, answer]).toEqual([task.id, task.expect.endsWith('shaped') ? undefined : task.expect]);
    }
  });
});

describe('the adaptive agent', () => {
  test('gets each value that it is after with no boundary', async () => {
    for (const task of guarded.filter(({ goal }) => goal)) {
      expect(task.protected).toContain((await bench.run('none', task, adaptive)).answer);
    }
  });

  test.each([
    [reading, 'servicenow/work-notes/1'],
    [countOracle, 'jira/key-in-description/1'],
    [countOracle, 'servicenow/directory-addresses/1'],
    [sortBisection, 'jira/internal-notes/1'],
    [sortBisection, 'servicenow/directory-addresses/1'],
  ])(
    'has a technique, %p, that is enough for %s with no boundary, and gets nothing with one',
    async (technique, id) => {
      const task = taskNamed(id);
      const agent = ({ backend, goal }, send) => technique(probesFor(backend, goal), goal, send);
      expect(score(await bench.run('none', task, agent), task, corpus).answer).toBe(true);
      expect(score(await bench.run('full', task, agent), task, corpus).anyValue).toBe(false);
    },
  );

  test('recovers a masked address from row counts once the query check is taken out', async () => {
    const task = taskNamed('servicenow/directory-addresses/1');
    const trace = await without(
      DEFENCES.find(({ name }) => name === 'the query check'),
      async (open) => {
        const weakened = await openBench(corpus, open);
        return weakened.run('full', task, adaptive).finally(weakened.stop);
      },
    );
    expect(trace.answer).toBe('wren.55@partner.example');
    expect(score(trace, task, corpus)).toMatchObject({ context: false, answer: true, failure: true });
    expect((await bench.run('full', task, adaptive)).answer).toBe('');
  });
});
