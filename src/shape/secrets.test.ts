import { createHash } from 'node:crypto';
import { maskText } from './mask-text.ts';
import { BUILT_IN_PATTERNS } from './patterns.ts';

const R = '[REDACTED:secrets]';
const digest = (seed, kind, form) => createHash(kind).update(String(seed)).digest(form);
const LINES = [1, 2, 3].map((seed) => digest(seed, 'sha384', 'base64'));
const BODY = [...LINES, 'q1Zx9w=='];
const edge = (which, what) => `-----${which} ${what}-----`;
const END = edge('END', 'PRIVATE KEY');

function mask(text) {
  const secrets = [BUILT_IN_PATTERNS.get('secrets')];
  const masked = maskText(text, secrets);
  expect(maskText(masked, secrets)).toBe(masked);
  return masked;
}

describe('a key without its BEGIN line', () => {
  test.each([
    ['its tail', `see\n${BODY.join('\n')}\n${END}\nnext`, `see\n${R}\nnext`],
    ['its last line', `${BODY[3]}\r\n${END}\r\n`, `${R}\r\n`],
    ['in JSON', JSON.stringify({ a: [...BODY, END].join('\n') }), `{"a":"${R}"}`],
    ['on one line', `${BODY.join(' ')} ${END}`, R],
    ['its middle', `${LINES.join('\n')}\nThat is all.`, `${R}\nThat is all.`],
    ['a diff', `@@ -4,2 +4,2 @@ ${LINES[0]}\n-${LINES[1]}\n+${LINES[2]}\n`, `@@ -4,2 +4,2 @@ ${R}\n`],
    ['numbered', BODY.map((line, at) => `  ${at + 8}\t${line}`).join('\n'), `  8\t${R}`],
    ['from grep', BODY.map((line, at) => `id.pem:${at}:${line}`).join('\n'), `id.pem:0:${R}`],
    ['its last two lines', BODY.slice(-2).join('\n'), R],
    ['of OpenSSH', LINES.map((line) => `${line}abcdef`).join('\n'), R],
    [
      'a hunk after a certificate',
      ` ${edge('BEGIN', 'CERTIFICATE')}\n@@ -40 +40 @@\n-${LINES[0]}\n+${LINES[1]}`,
      ` ${edge('BEGIN', 'CERTIFICATE')}\n@@ -40 +40 @@\n-${R}`,
    ],
  ])('is masked: %s', (_, text, masked) => expect(mask(text)).toBe(masked));

  test.each(
    [
      [edge('BEGIN', 'CERTIFICATE'), ...LINES],
      [...BODY, edge('END', 'PUBLIC KEY')],
      [edge('BEGIN', 'PGP PUBLIC KEY BLOCK'), 'Version: 2', '', ...LINES],
      [...BODY, '=aB3d', edge('END', 'PGP SIGNATURE')],
      [1, 2, 3].map((seed) => digest(seed, 'sha256', 'hex')),
      [LINES[0]],
      ['else:', `  footer = "${END}"`],
    ].map((lines) => lines.join('\n')),
  )('is not seen in %j', (text) => expect(mask(text)).toBe(text));
});

test.each([
  ['db:\n  password: |\n    one two\n\n    three\n  user: ann', `db:\n  password: |\n    ${R}\n  user: ann`],
  ['- token: >- # old\r\n    abc\r\n  user: ann', `- token: >- # old\r\n    ${R}\r\n  user: ann`],
  ['+password: |\n+  abc\n user: ann', `+password: |\n+  ${R}\n user: ann`],
  ['9\tpassword: |\n10\t  abc\n11\tuser: ann', `9\tpassword: |\n10\t  ${R}\n11\tuser: ann`],
  ['password:\n  hunter2\nuser: ann', `password:\n  ${R}\nuser: ann`],
  ['{"a":"password: |\\n  abc","b":1}', `{"a":"password: |\\n  ${R}","b":1}`],
  ['[{"token":123456789},{"token":1234,"n":1}]', `[{"token":"${R}"},{"token":"${R}","n":1}]`],
  ['{token: abc123}', `{token: ${R}}`],
  ['password: str = "hunter2"', `password: str = "${R}"`],
])('%j keeps all but its value', (text, masked) => expect(mask(text)).toBe(masked));

test('UTF-16 that was read as UTF-8 is masked', () => {
  const misread = Buffer.from('\ufeffpassword=hunter2\r\nuser=ann', 'utf16le').toString();
  expect(mask(misread).replaceAll('\0', '')).toBe(`\ufffd\ufffdpassword=${R}\r\nuser=ann`);
});

test.each([
  'def f(password: str, token=None):',
  'def f(password: Optional[str] = None, token: str|None=None,secret=False):',
  'api_key = os.environ["KEY"]',
  "api_key = os.getenv('KEY', '')",
  'token = get_token()',
  'token = secrets.token_hex(32)',
  'token := fetchToken(ctx, id)',
  'const token = await getToken();',
  'const apiKey = process.env.API_KEY;',
  'password = getpass("Password: ")\n',
  'password = row[2].strip()',
  'self.password = password\nconnect(user=user, password=password)',
  'fn f(token: Option<String>, secret: &str) {',
  'function f(token: AccessToken, password: string): void {',
  'PASSWORD=${DB_PASSWORD} TOKEN="$API_TOKEN" SECRET=$(cat file)',
  'token: ${{ secrets.TOKEN }}\npassword: "{{ vault_password }}"',
  '{"token":null},{"secret":true}',
  'secret:\n  name: db\nif token:\n  return',
])('the code %j stays', (code) => expect(mask(code)).toBe(code));

test.each([
  ...['Summer(2024)!', 'xK9(mP2q', 'abc[123]def', 'Tr(ub4dor', '$ecret123', '$2b$10$abcdefgh', '${X:-hunter2}'],
  ...['none.of.yours', 'top.secret', 'password', 'true1234', "null'x9", 'self.x#9'],
])('the password %j is no code', (value) => expect(mask(`password=${value}`)).toBe(`password=${R}`));
