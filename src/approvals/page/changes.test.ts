import { REVIEW } from '../testing/fixture.ts';
import { printable } from '../text.ts';
import { drawCall } from './changes.ts';

const draw = (...list) =>
  drawCall({ ...REVIEW, changes: list.map((change) => ({ field: 'text', operation: 'set', ...change })) });
const marks = (change) => [...draw(change).html.markup.matchAll(/<mark>(.*?)<\/mark>/g)].map(([, words]) => words);

test('each edit in a long text is marked by itself, and the rest is folded', () => {
  const words = Array.from({ length: 2000 }, (_, n) => `w${n}`);
  const change = { stored: words.join(' '), proposed: words.with(5, 'a').with(1000, 'b').with(1990, 'c').join(' ') };
  expect(marks(change)).toEqual(['w5', 'w1000', 'w1990', 'a', 'b', 'c']);
  expect(draw(change).html.markup.match(/unchanged characters/g)).toHaveLength(4);
});

test('an edit in Japanese is marked, although no space sets it off', () => {
  const sentence = (day) => `${'この変更は本番環境に影響します。'.repeat(30)}${day}曜日に公開します。`;
  expect(marks({ stored: sentence('月'), proposed: sentence('金') })).toEqual(['月', '金']);
});

test('two long texts with nothing in common are still drawn whole', () => {
  const text = (prefix) => Array.from({ length: 20_000 }, (_, n) => prefix + n).join(' ');
  expect(marks({ stored: text('a'), proposed: text('b') })).toEqual([text('a'), text('b')]);
});

test.each(['👩‍💻 ❤️ 👍🏽 1️⃣ 🏴󠁧󠁢󠁳󠁣󠁴󠁿 🇳🇴 👨‍👩‍👧', 'می‌خواهم کتاب‌ها', 'क्‍ष'])('%s has no code labels', (text) => {
  expect(printable(text)).toBe(text);
});

test.each([
  ['a\u200db', 'a<U+200D>b'],
  ['a\ufe0f', 'a<U+FE0F>'],
  ['❤\ufe0f\ufe0f', '❤\ufe0f<U+FE0F>'],
  ['🏴\u{e0068}\u{e0069}\u{e007f}', '🏴<U+E0068><U+E0069><U+E007F>'],
  ['ب\u200c\u200cب', 'ب<U+200C><U+200C>ب'],
  ['a\rb\r\nc', 'a<U+000D>b\nc'],
])('what %j hides is named', (text, printed) => {
  expect(printable(text)).toBe(printed);
});

test('a removal from an older release is not drawn as a proposed value', () => {
  const { markup } = draw({ operation: 'remove', stored: 'a, urgent', proposed: 'urgent' }).html;
  expect([markup.includes('Removed'), markup.includes('side proposed')]).toEqual([true, false]);
});

test('a change behind a tall value is named before it', () => {
  const { markup } = draw({ proposed: `fine${'\n'.repeat(80)}` }, { field: 'security', proposed: '' }).html;
  expect(markup.indexOf('security')).toBeLessThan(markup.indexOf('fine'));
});

test('what is left out is announced', () => {
  expect(draw({ proposed: 'x'.repeat(399_000) }).whole).toBe(true);
  expect(draw({ stored: 'x'.repeat(200_001), proposed: 'x'.repeat(200_000) }).html.markup).toContain('too long');
  expect(draw(...Array(201).fill({ proposed: 'x' })).whole).toBe(false);
});
