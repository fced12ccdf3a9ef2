import { holdsPlaceholder, maskText } from './mask-text.ts';
import { BUILT_IN_PATTERNS, customPattern } from './patterns.ts';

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
