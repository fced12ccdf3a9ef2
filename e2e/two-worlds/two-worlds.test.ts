import { BACKENDS } from './backends.ts';
import { compareWorlds } from './property.ts';
import { stageBehindEnvoy, stageInProcess } from './stage.ts';

jest.setTimeout(300_000);

test.each(BACKENDS)('$name gives the agent one transcript in both worlds', async (backend) => {
  const [found] = await compareWorlds([backend], stageInProcess, { seed: 1, first: 5, cases: 10 });
  expect(found.difference).toBeUndefined();
  // Two transcripts of nothing but refusals would be equal too.
  expect(found.statuses[200]).toBeGreaterThan(40);
  if (backend.name !== 'a2a') expect(found.laterPages).toBeGreaterThan(0);
});

test('and so does each through Envoy', async () => {
  const all = await compareWorlds(BACKENDS, stageBehindEnvoy, { seed: 3, cases: 2 });
  expect(all.map(({ difference }) => difference)).toEqual(BACKENDS.map(() => undefined));
  for (const { statuses } of all) expect(statuses[200]).toBeGreaterThan(0);
});
