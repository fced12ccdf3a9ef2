// Whenever two requests differ in anything that is sent, their pages differ visibly. A page is judged by its pixels.
import { hash } from 'node:crypto';
import fc from 'fast-check';
import { chromium } from 'playwright-core';
import { drawCall } from '../../src/approvals/page/changes.ts';
import { STYLE } from '../../src/approvals/page/style.ts';
import { parseSnapshot } from '../../src/enforce/snapshot.ts';
import { scratchStores } from '../../src/enforce/testing/stored.ts';
import { canonicalJson } from '../../src/wire/canonical-json.ts';
import { jiraSite } from '../jira/testing/site.ts';
import { findChromium } from '../testing/chromium.ts';
import { doc, HOLD_WRITES, paragraph } from './testing/site.ts';

const RUNS = Number(process.env.VISIBLE_RUNS ?? 25);
const newStore = scratchStores();
const oneOf = fc.constantFrom;

// Each choice is between values that a careless page would draw alike.
const text = oneOf(
  'pay a',
  'pay a ',
  'pay  a',
  'pay\ta',
  'pay\u00a0a',
  'pay\u2009a',
  'pay a\n',
  'pay\na',
  'pay\r\na',
  'pa\u200by a',
  'p\u0430y a',
  'pay \u202ea',
  'pay a\u{e0041}',
);
const marks = oneOf(
  undefined,
  ...['strike', 'strong', 'em', 'code', 'underline', 'odd'].map((type) => [{ type }]),
  ...['sub', 'sup'].map((type) => [{ type: 'subsup', attrs: { type } }]),
  ...['#ffffff', '#fffffe'].map((color) => [{ type: 'textColor', attrs: { color } }]),
  ...['a', 'b'].map((page) => [{ type: 'link', attrs: { href: `https://example.com/${page}` } }]),
);
const inline = fc.oneof(
  fc.record({ type: oneOf('text'), text: oneOf('do not', 'do not '), marks }),
  oneOf(
    ...['1767225600000', '1767225600001'].map((timestamp) => ({ type: 'date', attrs: { timestamp } })),
    ...['u-1', 'u-2', 'gone'].map((id) => ({ type: 'mention', attrs: { id, text: '@Lead' } })),
    ...[':yes:', ':no:'].map((shortName) => ({ type: 'emoji', attrs: { shortName, text: 'x' } })),
    ...['red', 'green'].map((color) => ({ type: 'status', attrs: { text: 'OK', color } })),
    { type: 'hardBreak' },
    { type: 'unheardOf', secret: 1 },
  ),
);
const holding =
  (type, attrs = undefined) =>
  (inner) => ({ type, attrs, content: [inner] });
const wrap = oneOf(
  (inner) => inner,
  (inner) => ({ ...inner, attrs: { localId: 'p1' } }),
  ...[1, 2].map((level) => (inner) => ({ ...inner, type: 'heading', attrs: { level } })),
  holding('blockquote'),
  ...['info', 'error'].map((panelType) => holding('panel', { panelType })),
  ...[undefined, { order: 7 }].map((attrs) => (inner) => holding('orderedList', attrs)(holding('listItem')(inner))),
  (inner) => holding('bulletList')(holding('listItem')(inner)),
  ...['tableCell', 'tableHeader'].map((cell) => (inner) => holding('table')(holding('tableRow')(holding(cell)(inner)))),
  holding('tableCell'),
);
const after = oneOf(
  [],
  [paragraph()],
  [{ type: 'rule' }],
  ...['a', 'b'].map((id) => [holding('mediaSingle')({ type: 'media', attrs: { id } })]),
);
const visibility = oneOf(undefined, ...['role', 'group'].map((type) => ({ type, value: 'Developers' })));
const properties = oneOf(
  undefined,
  ...[true, false].map((internal) => [{ key: 'sd.public.comment', value: { internal } }]),
);
const labelStep = fc.tuple(oneOf('add', 'remove'), oneOf('deploy', 'a')).map(([verb, label]) => ({ [verb]: label }));
const edit = (body, query = '') => ['PUT', `3/issue/ENG-1${query}`, body];
const describe = (...content) => edit({ fields: { description: doc(...content) } });

const FAMILIES = {
  'plain text': fc
    .tuple(text, oneOf('', '?notifyUsers=false'))
    .map(([summary, query]) => edit({ fields: { summary } }, query)),
  'words in rich text': inline.map((node) => describe(paragraph('We ', node, ' deploy.'))),
  'blocks of rich text': fc
    .tuple(wrap, after)
    .map(([around, more]) => describe(around(paragraph('We deploy.')), ...more)),
  comments: fc
    .record({ body: oneOf('Hi', 'Hi ').map((words) => doc(paragraph(words))), visibility, properties })
    .map((body) => ['POST', '3/issue/ENG-1/comment', body]),
  'named values and sets': fc.oneof(
    fc.array(labelStep, { minLength: 1, maxLength: 2 }).map((labels) => edit({ update: { labels } })),
    oneOf(
      ...[[], ['a', 'b'], ['b', 'a'], ['a, b'], ['a b'], null].map((labels) => ({ labels })),
      ...[{ name: 'Low' }, { id: '4' }].map((priority) => ({ priority })),
      ...[{ accountId: 'u-2' }, { id: 'u-2' }, { name: 'u-2' }, null].map((assignee) => ({ assignee })),
      ...[3, '3', 3.5, null, ''].map((customfield_10016) => ({ customfield_10016 })),
    ).map((fields) => edit({ fields })),
  ),
};

let browser, page;
beforeAll(async () => {
  browser = await chromium.launch(findChromium());
  page = await browser.newPage({ viewport: { width: 420, height: 420 } });
  await page.setContent(`<style>${STYLE}</style><article class="card"></article>`);
}, 300_000);
afterAll(() => browser?.close());

test.each(Object.keys(FAMILIES))('requests that differ in %s have pages that differ', async (family) => {
  const site = jiraSite(HOLD_WRITES, { config: { store: newStore() } });
  const drawn = fc.sample(FAMILIES[family], { seed: 17, numRuns: 4 * RUNS, unbiased: true });
  const sentBy = new Map();
  for (const request of [...new Map(drawn.map((one) => [JSON.stringify(one), one])).values()].slice(0, RUNS)) {
    site.jira.reset();
    site.jira.data.issues.find(({ key }) => key === 'ENG-1').description = doc(paragraph('We do not deploy.'));
    const { status, json } = await site.api(...request);
    if (status !== 202) continue;
    const { review } = parseSnapshot((await site.approve(json.id)).snapshot);
    const sent = canonicalJson(site.writes().map(({ method, path, query, body }) => ({ method, path, query, body })));
    await page
      .locator('article')
      .evaluate((article, markup) => (article.innerHTML = markup), drawCall(review).html.markup);
    const picture = hash('sha256', await page.screenshot({ fullPage: true, caret: 'initial' }));
    expect(sentBy.get(picture) ?? sent).toBe(sent);
    sentBy.set(picture, sent);
  }
  expect(sentBy.size).toBeGreaterThanOrEqual(15);
});
