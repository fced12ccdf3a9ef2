import { isDocument, readDocument } from './rich-text.ts';
import { BOLD, doc, paragraph, text } from './testing/rich-text.ts';

const CARD = { type: 'inlineCard', attrs: { url: 'https://example.com' } };

test.each([
  [[paragraph(text('a'), text('b', BOLD))], 'ab'],
  [[paragraph(text('a')), paragraph(text('b'))], 'a\nb'],
  [[paragraph(text('a')), text('b')], 'a\nb'],
  [[paragraph(text('a'), { type: 'hardBreak' }, text('b'))], 'a\nb'],
  [[paragraph(text('a'), CARD, text('b'))], 'a b'],
  [[paragraph(text('a')), paragraph(CARD, text('b'))], 'a\nb'],
  [[paragraph(text('a'), { type: 'mention', attrs: { text: 'b' } })], 'ab'],
])('a reader sees %j as %j', (nodes, seen) => {
  const reading = readDocument(doc(...nodes));
  expect(reading.text).toBe(seen);
  expect([reading.runs[0], reading.runs.at(-1)]).toEqual([
    [0, 1],
    [seen.length - 1, seen.length],
  ]);
});

test('only a `doc` with children is a document', () => {
  expect([doc(), paragraph(), { type: 'doc' }].map(isDocument)).toEqual([true, false, false]);
});
