import { followPage } from '../testing/follow-page.ts';

test('the commands of the tutorial give what it shows', async () => {
  expect(await followPage('docs/tutorial.md')).toBeGreaterThan(5);
}, 300_000);
