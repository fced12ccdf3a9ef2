import { DEFENCES, differenceWithout } from './weaken.ts';

jest.setTimeout(300_000);

test.each(DEFENCES)('without $name, the worlds can be told apart', async (defence) => {
  const difference = await differenceWithout(defence, defence.case);
  expect(difference).toBeDefined();
});
