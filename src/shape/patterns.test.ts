import { maskText } from './mask-text.ts';
import { BUILT_IN_PATTERNS, customPattern } from './patterns.ts';

const ALL = [...BUILT_IN_PATTERNS.values()];

/** Keys are put together here, so that no secret scanner takes this file for a leak. */
const key = (prefix, length) => prefix + 'X7'.repeat(length).slice(0, length);
const pem = (edge) => `-----${edge} RSA PRIVATE KEY-----`;

/** What must be masked stands between « and ». */
const FOUND = {
  secrets: [
    ...[key('AKIA', 16), key('ASIA', 16), key('AIza', 35), key('ATATT', 40), key('ya29.', 40), key('GOCSPX-', 28)],
    ...[key('ghp_', 36), key('github_pat_', 82), key('sk_live_', 24), key('whsec_', 32), key('glpat-', 20)],
    ...[key('xoxb-12-', 24), key('sk-', 48), key('sk-proj-', 90), key('sk-ant-api03-', 90)],
    `${key('eyJ', 17)}.${key('eyJ', 30)}.${key('', 43)}`,
    [key('eyJ', 17), 'key', 'iv', 'text', 'tag'].join('.'),
    `${pem('BEGIN').replace('RSA', 'SSH2')}\nAAAA\n${pem('END').replace('RSA', 'SSH2')}`,
    `${pem('BEGIN')}\nAAAA\nBBBB\n${pem('END')}`,
  ]
    .map((secret) => `use «${secret}», then rotate it`)
    .concat([
      `cut off: «${pem('BEGIN')}\nAAAA»`,
      `with Bearer «${key('', 24)}==» set`,
      'Bearer  «abcdef1gh».',
      `Bearer «${'abcd'.repeat(5)}»`,
      'Authorization: Basic «dXNlcjpwYXNz»',
      '{"Authorization":"Basic  «dXNlcjpwYXNz»"}',
      'ftp://app:«12345abc»@db',
      'ftp://app:«abc?d»@db',
      'postgres://app:«p@ss:w0rd»@db:5432/main',
      'redis://:«hunter2»@cache',
      `https://hooks.slack.com/services/«T0/B0/${key('', 24)}»`,
      'DB_PASSWORD=«a&b;c,d» next',
      'Password: «hunter2». Thanks',
      '*Password:* «hunter2»',
      '{"api_key": "«two words»", "user": "ann"}',
      "token => '«x y»'",
      'aws_secret_access_key = «abc/def+ghi»',
    ]),
  email: [
    "<«ann.o'neil+tag@mail.example.co.uk»>.",
    "'«ann@example.com»'",
    '«ann@example.xn--p1ai» or',
    '«zoë@bücher.example»',
    '?to=«ann%40example.com»&x=1',
  ],
  phone: [
    '«(415)555-0132»',
    '«415-555-0132» 24 hours',
    '«415-555-0132».Ask',
    'call «415-555-0132»',
    '«(415) 555-0132»',
    '«415.555.0132».',
    '«1-800-555-0199»',
    'tel:«+14155550132»',
    '«+33 1 23 45 67 89» or',
  ],
  card: [
    '«4111111111111111»',
    'visa-«4111-1111-1111-1111».',
    '«3782 822463 10005»',
    '«5555 5555 5555 4444» 123',
    'in 2031 «4111 1111 1111 1111»',
    '«4111 1111 1111 1111 110»',
    ...['4222222222222', '2223003122003222', '30569309025904', '3056930009020004'].map((card) => `«${card}»`),
    ...['3530111333300000', '6011000990139424'].map((card) => `«${card}»`),
  ],
  ssn: ['id-«123-45-6789»', '«123-45-6789»-old', '«123-45-6789».', '«123 45 6789»', 'SSN: «123456789»'],
};

describe.each(Object.entries(FOUND))('%s', (category, cases) => {
  test.each(cases)('masks %j', (marked) => {
    const masked = maskText(marked.replace(/[«»]/g, ''), [BUILT_IN_PATTERNS.get(category)]);
    expect(masked).toBe(marked.replace(/«.*»/s, `[REDACTED:${category}]`));
  });
});

test.each([
  '2031-02-03T04:05:06.789+0100, 03/02/2031, 20310203040506 and 1927857906789',
  '+2031-02-03 10:00 was added',
  'v10.20.3000, 1.2.3+20310203, react@18.2.0 and logo@2x.png',
  '192.168.100.200:8080 and 0.4111111111111111',
  'ENG-1234, INC0010023, order 4155550132 and part 12-345-678-9012',
  '41111111-1111-4111-8111-111111111111 and a4111111111111111f',
  'da39a3ee5e6b4b0d3255bfef95601890afd80709',
  '4111 1111 1111 1112 fails its check digit',
  '2100000000000005, 31111111111114 and 411111111111116 have a check digit and no issuer',
  '9415-555-0132, 415-555-0132-7, 1-123-45-6789 and 123-45-6789-1',
  'ATATT12, ya29.short, xoxb-12, eyJab.cd.ef, Bearer v12 and https://hooks.slack.com/services/T0',
  'https://example.com:8443?to=@ann',
  '000-12-3456, 123-00-4567, 123-45-0000 and 123456789',
  'the task-force-for-Q3-planning uses sk-learn-compatible-models and npm_config_registry_url',
  'Reset your password. The token: expired, the secret: null, password: "" and max_tokens=4096',
  'the bearer of bad news, Bearer authentication',
  'https://example.com:8443/a:b and -----BEGIN PUBLIC KEY-----',
])('leaves %j alone', (text) => expect(maskText(text, ALL)).toBe(text));

// A quadratic scan would need hours for any of these.
test.each([
  'a',
  'a@',
  'a.',
  '4',
  '+1 ',
  'eyJaaaaaaaa-',
  'sk-',
  '://a:',
  'token=.',
  'token=f(),',
  'token: |\n',
  `${'aB'.repeat(32)}\n`,
  'Bearer ',
  pem('BEGIN'),
  '[REDACTED:a',
])('gets through a megabyte of %j, and masks what came first', (unit) => {
  const masked = maskText(`ann@example.com ${unit.repeat(1e6 / unit.length)}`, ALL);
  expect(masked.slice(0, 17)).toBe('[REDACTED:email] ');
});

describe('customPattern', () => {
  test('finds each of its expressions, by UTF-16 offset and on every line', () => {
    const pattern = customPattern('staff', [String.raw`E-\d+`, '(?i)^badge .*$']);
    expect(maskText('😀 E-12\nBadge 7\nend', [pattern])).toBe('😀 [REDACTED:staff]\n[REDACTED:staff]\nend');
  });

  test('does not backtrack', () => {
    expect(customPattern('x', ['(a+)+b']).find(`b${'a'.repeat(10_000)}`)).toEqual([]);
  });

  test('masks the rest of a text after 256 matches', () => {
    const masked = maskText(`${'x '.repeat(300)}end`, [customPattern('n', ['x'])]);
    expect(masked).toBe(`${'[REDACTED:n] '.repeat(256)}[REDACTED:n]`);
  });

  test.each([
    ['x', ['(a'], '`(a` is not an RE2 expression: missing closing )'],
    ['x', ['(?=a)b'], 'is not an RE2 expression'],
    ['x', ['a', 'b*'], '`b*` can match empty text'],
    ['x', [String.raw`\b`], 'can match empty text'],
    ['x', [], 'has no expression'],
    ['x]', ['a'], 'may hold only letters'],
    [']x', ['a'], 'may hold only letters'],
  ])('refuses %j with %j', (category, sources, message) => {
    expect(() => customPattern(category, sources)).toThrow(message);
  });
});
