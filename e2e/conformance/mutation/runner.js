import { readdirSync } from 'node:fs';
import { collectTests } from './suite.js';

export const FOLDERS = ['src/plan', 'src/policy', 'src/shape'];

/** Where instrumented code finds the active mutant, and leaves its coverage. */
const stryker = (globalThis.__stryker__ ??= {});

async function failureOf({ run }) {
  try {
    await run();
    return undefined;
  } catch (error) {
    return String(error?.message ?? error).slice(0, 500);
  }
}

/**
 * A Stryker test runner that runs the unit tests in its own process. Jest would build a sandbox and compile cedar-wasm
 * for each test file of each mutant, which takes far longer than the tests do.
 */
function createRunner() {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.endsWith('.test.ts') ? [`${folder}/${name}`] : [])),
  );
  const killers = new Map();
  return {
    capabilities: () => ({ reloadEnvironment: true }),

    async dryRun() {
      const tests = [];
      for (const test of collectTests(files)) {
        stryker.currentTestId = test.id;
        const start = performance.now();
        const failureMessage = await failureOf(test);
        const status = failureMessage === undefined ? 0 : 1;
        tests.push({
          id: test.id,
          name: test.name,
          fileName: test.file,
          status,
          failureMessage,
          timeSpentMs: performance.now() - start,
        });
      }
      stryker.currentTestId = undefined;
      return { status: 'complete', tests, mutantCoverage: stryker.mutantCoverage };
    },

    async mutantRun({ activeMutant, mutantActivation, testFilter, hitLimit }) {
      Object.assign(stryker, {
        hitLimit,
        hitCount: 0,
        activeMutant: mutantActivation === 'static' ? activeMutant.id : undefined,
      });
      let tests;
      try {
        tests = collectTests(files).filter(({ id }) => testFilter?.includes(id) ?? true);
      } catch (error) {
        return { status: 'killed', killedBy: [], failureMessage: String(error), nrOfTests: 0 };
      }
      stryker.activeMutant = activeMutant.id;
      // Neighbouring mutants tend to fall to one test, so the latest killers go first.
      tests.sort((a, b) => (killers.get(b.id) ?? 0) - (killers.get(a.id) ?? 0));
      for (const [before, test] of tests.entries()) {
        const failureMessage = await failureOf(test);
        if (failureMessage === undefined) continue;
        killers.set(test.id, performance.now());
        if (stryker.hitCount > hitLimit) return { status: 'timeout', reason: 'hit limit' };
        return { status: 'killed', killedBy: [test.id], failureMessage, nrOfTests: before + 1 };
      }
      return { status: 'survived', nrOfTests: tests.length };
    },
  };
}
createRunner.inject = [];

export const strykerPlugins = [{ kind: 'TestRunner', name: 'in-process', factory: createRunner }];
