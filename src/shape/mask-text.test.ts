import { holdsPlaceholder, maskText } from './mask-text.ts';
import { BUILT_IN_PATTERNS, customPattern } from './patterns.ts';
import { findRedactions } from './redaction.ts';

const ALL = [...BUILT_IN_PATTERNS.values()];

test('overlapping matches become one placeholder, named for the first category', () => {
  const patterns = [customPattern('b', ['123']), customPattern('a', ['345', 'com/x']), ...ALL];
  const text = '12345 ann@example.com/x ftp://u:pw@example.com';
  expect(maskText(text, patterns)).toBe('[REDACTED:a] [REDACTED:email] ftp://u:[REDACTED:secrets]');
  expect(maskText(text, patterns.toReversed())).toBe(maskText(text, patterns));
});

test('matches that touch become one placeholder, so that they cannot be counted', () => {
  expect(maskText('pin 1234', [customPattern('digit', [String.raw`\d`])])).toBe('pin [REDACTED:digit]');
});

test('no pattern matches a placeholder', () => {
  const text = 'password=[REDACTED:secrets] [REDACTED] [REDACTED:caps]';
  expect(maskText(text, [...ALL, customPattern('caps', ['[A-Z]+'])])).toBe(text);
});

test.each([
  ['[REDACTED:4111111111111111]', '[REDACTED:[REDACTED:card]]'],
  ['password=[REDACTED]hunter2', 'password=[REDACTED][REDACTED:secrets]'],
])('a secret cannot shelter behind a placeholder: %s', (text, masked) => expect(maskText(text, ALL)).toBe(masked));

test('a match that masking brings to light is masked too', () => {
  expect(maskText('ann@example.com123-45-6789', ALL)).toBe('[REDACTED:email][REDACTED:ssn]');
});

test('a text that keeps firing gives way whole', () => {
  expect(maskText(`${'a'.repeat(50)} end`, [customPattern('x', [String.raw`\ba`])])).toBe('[REDACTED:x]');
});

test.each([
  ['a [REDACTED] b', true],
  ['a [REDACTED:ema', true],
  ['REDACTED: [REDACTEDLY]', false],
])('holdsPlaceholder(%j) is %s', (text, holds) => expect(holdsPlaceholder(text)).toBe(holds));

test.each([
  ['<a[REDACTED]b>', '#[REDACTED]#'],
  ['<a[REDACTED]b[REDACTED]c> <d[REDACTED]e>', '#[REDACTED]#[REDACTED]# #[REDACTED]#'],
  ['[REDACTED] <a> [REDACTED]', '[REDACTED] # [REDACTED]'],
])('a match gives way on each side of the placeholders in it: %s', (text, masked) => {
  expect(maskText(text, [customPattern('x', ['<[^>]*>'])])).toBe(masked.replaceAll('#', '[REDACTED:x]'));
});

test('a placeholder that two matches reach into stays whole', () => {
  const patterns = [customPattern('x', [String.raw`a\W\W`, String.raw`\W\Wb`])];
  const spans = findRedactions('a[REDACTED]b', patterns).map(({ start, end }) => [start, end]);
  expect(spans).toEqual([
    [0, 1],
    [11, 12],
  ]);
});

test('a placeholder keeps its neighbours apart', () => {
  expect(maskText('ann@[REDACTED]example.com', ALL)).toBe('ann@[REDACTED]example.com');
});

test('a hint that fails spares the search, and is asked once for the patterns that share it', () => {
  const asked = [];
  const hint = () => void asked.push('hint');
  const hinted = (category) => ({ category, hint, find: () => (asked.push(category), []) });
  expect([maskText('text', [hinted('a'), hinted('b')]), asked]).toEqual(['text', ['hint']]);
});

test('a text with no long number is not searched for phones, cards or Social Security numbers', () => {
  const hints = ['phone', 'card', 'ssn'].map((category) => BUILT_IN_PATTERNS.get(category).hint);
  expect(hints.map((hint) => hint('in 2031 5 of 20315 came'))).toEqual([false, false, false]);
});
