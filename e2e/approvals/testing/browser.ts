import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findChromium } from '../../testing/chromium.ts';

export const PHONE = { viewport: { width: 360, height: 780 } };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const textOf = (page, selector = 'main') => page.locator(selector).innerText();

/** A real browser for the tests of one file. A page's error, or a breach of its content policy, fails the test. */
export function useBrowser() {
  const complaints = [];
  let browser;
  beforeAll(async () => (browser = await chromium.launch(findChromium())), 300_000);
  afterAll(() => browser?.close());
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(complaints.splice(0)).toEqual([]);
  });
  return async (url, options = DESKTOP) => {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(20_000);
    // The provider's own form asks for a font from elsewhere.
    await page.route(
      ({ hostname }) => hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (line) => line.text().includes('Content Security Policy') && complaints.push(line.text()));
    await page.goto(url);
    return page;
  };
}

/** Checks a page with axe, and that nothing widens it. Set `SCREENSHOTS` to a folder to keep a picture of it. */
export async function inspect(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  await page.evaluate(readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  expect(violations.map(({ id, nodes }) => [name, id, nodes[0].html])).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(page.viewportSize().width);
}
