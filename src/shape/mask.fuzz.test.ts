import fc from 'fast-check';
import { maskText } from './mask-text.ts';
import { maskValue } from './mask-value.ts';
import { BUILT_IN_PATTERNS, customPattern } from './patterns.ts';
import { fuzz, mutated, textOf } from './testing/fuzz.ts';
import { BOLD, doc, paragraph, text } from './testing/rich-text.ts';

const BUILT_IN = [...BUILT_IN_PATTERNS.values()];
const ALL = [
  ...BUILT_IN,
  customPattern('caps', ['[A-Z]{3}', String.raw`\ba`]),
  customPattern('wide', [String.raw`\s.:`]),
];
const VALUES = [
  'ann@example.com',
  '4111 1111 1111 1111',
  '123-45-6789',
  '(415) 555-0132',
  '+4420794601',
  `ghp_${'X7'.repeat(9)}`,
];
const PIECES = [...VALUES, ...'a1 \n.-:@"[]', 'password=', '://u:', 'Bearer ', 'SSN ', '[REDACTED', '[REDACTED:email]'];

const texts = mutated(textOf(PIECES), PIECES);
const patternSets = fc.shuffledSubarray(ALL, { minLength: 1 });
const cuts = fc.array(fc.nat(60), { maxLength: 5 });

/** The text as nodes cut at the given places, every second one in bold. */
function split(whole, places) {
  const edges = [...new Set([0, ...places.filter((place) => place < whole.length)])].sort((a, b) => a - b);
  return edges.map((edge, index) => text(whole.slice(edge, edges[index + 1]), ...(index % 2 ? [BOLD] : [])));
}

test('masking text is idempotent, and the order of the patterns does not matter', () => {
  fuzz(fc.tuple(texts, patternSets), ([source, patterns]) => {
    const masked = maskText(source, patterns);
    expect(maskText(masked, patterns)).toBe(masked);
    expect(maskText(source, patterns.toReversed())).toBe(masked);
  });
});

test('a built-in pattern finds nothing in masked text', () => {
  fuzz(texts, (source) => {
    const visible = maskText(source, BUILT_IN).replace(
      /\[REDACTED(:(secrets|email|phone|card|ssn))?\]/g,
      (placeholder) => '\0'.repeat(placeholder.length),
    );
    const found = BUILT_IN.flatMap((pattern) => pattern.find(visible)).map((span) => visible.slice(...span));
    expect(found.join('').replaceAll('\0', '')).toBe('');
  });
});

test('masking rich text is idempotent, changes no input and leaves no empty text node', () => {
  const paragraphs = fc.array(fc.tuple(texts.filter(Boolean), cuts), { minLength: 1, maxLength: 2 });
  fuzz(fc.tuple(paragraphs, patternSets), ([parts, patterns]) => {
    const value = doc(...parts.map(([whole, places]) => paragraph(...split(whole, places))));
    const before = JSON.stringify(value);
    const masked = maskValue(value, patterns);
    expect(maskValue(masked, patterns)).toBe(masked);
    expect(JSON.stringify(value)).toBe(before);
    expect(masked.content.flatMap(({ content }) => content).filter((node) => !node.text)).toEqual([]);
  });
});

test('where a value was split cannot be told from the masked document', () => {
  fuzz(fc.tuple(fc.constantFrom(...VALUES), cuts), ([value, places]) => {
    const masked = maskValue(doc(paragraph(text('see '), ...split(value, places), text(' now'))), BUILT_IN);
    expect(masked).toEqual(doc(paragraph(text(`see ${maskText(value, BUILT_IN)} now`))));
  });
});
