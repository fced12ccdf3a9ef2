import fc from 'fast-check';
import { isUnreadable, normalText, readingsOf } from './input.ts';

const read = (type, text) => readingsOf('x', type, normalText(type, text)).map((one) => Object.fromEntries(one));

test.each([
  ['path', '/data/work/../private/pay.txt', '/data/private/pay.txt'],
  ['path', '//data/./work//a/', '/data/work/a'],
  ['path', '/../..', '/'],
  ['path', '/app/[id]/$user/my%20notes (1), 100%.md', '/app/[id]/$user/my%20notes (1), 100%.md'],
  ['path', '/data/cafe\u0301/...', '/data/cafe\u0301/...'],
  ['relative_path', './src/../lib/', 'lib'],
  ['relative_path', 'a/..', '.'],
  ['url', 'HTTPS://Example.COM.:443/a/%2e%2e/%62%c3%a9?q=A#f', 'https://example.com/b%C3%A9?q=A#f'],
  ['url', 'http://0x7f.1', 'http://127.0.0.1/'],
  ['url', 'https://bücher.example/%%32%65', 'https://xn--bcher-kva.example/%252e'],
  ['email', ' Ann@Example.COM. ', 'Ann@example.com'],
  ['email', 'a@x.example;b+c@bücher.example', 'a@x.example, b+c@xn--bcher-kva.example'],
])('the %s %j is sent as %j', (type, text, normal) => {
  expect(normalText(type, text)).toBe(normal);
  expect(read(type, text).some(({ x }) => isUnreadable(x))).toBe(false);
});

const UNREADABLE = {
  path: [
    ...['', 'work/a', '~/a', 'file:///data/a', 'C:\\data', '["/etc/passwd"]', '/a\\..\\b', '/a\0.txt', '/a\n/b'],
    ...['/a/%2e%2e/b', '/a/%252e', '/a/%70ay', '/a/..%5Cb', '/a/.. ', '/a/.. /b', '/a/\uff0e\uff0e/b', '/a/.env"'],
    ...['/a/.en*', '/a/{..,x}/b', '/a,/b', '/a /b', '/a:~/b', '/a/b /.', '/\ud800', `/${'a'.repeat(4096)}`],
  ],
  relative_path: ['', '/a', '..', 'a/../../b', '~', './~/a', '--force', 'file:a', 'null', '["../a"]', '$HOME/a'],
  url: [
    ...['example.com', 'file:///etc/passwd', 'data:,a', 'https:example.com', 'https:///example.com', 'https://'],
    ...['https://ok.example@bad.example', 'https://ok.example\\@bad.example', 'https://ok.example https://bad.example'],
    ...['https://ok.example/,https://bad.example', 'http://[::ffff:127.0.0.1]/', 'https://a..example', 'https://a,b'],
  ],
  email: [
    ...['', 'ann', 'a@x.example,', 'Ann <a@x.example>', 'a@x.example b@y.example', 'a@x.example\r\nBcc: b@y.example'],
    ...['"b@y.example"@x.example', 'b%y.example@x.example', 'y!b@x.example', 'a@y@x', '=?utf-8?q?a?=@x', 'a@[1.2.3.4]'],
  ],
};

test.each(Object.entries(UNREADABLE))('a %s that servers read in different ways has no normal form', (type, texts) => {
  for (const text of texts) expect([text, read(type, text)]).toEqual([text, [{ x: { advice: expect.any(String) } }]]);
});

test('a URL and an address have parts', () => {
  expect(read('url', 'https://Example.com/a?b=c')).toMatchObject([
    { 'x.scheme': 'https', 'x.host': 'example.com', 'x.port': 443, 'x.path': '/a', 'x.query': 'b=c' },
  ]);
  expect(read('url', 'http://example.com:81/a/..%2fb')).toMatchObject([
    { 'x.host': 'example.com', 'x.port': 81, 'x.path': { advice: expect.any(String) } },
  ]);
  expect(read('email', 'a@X.example,b@y.example').map((one) => one['x.domain'])).toEqual(['x.example', 'y.example']);
});

test('policy does not read a text that is not in its normal form', () => {
  expect(isUnreadable(readingsOf('x', 'path', '/a/../b')[0].get('x'))).toBe(true);
});

test.each([
  ['path', '/'],
  ['relative_path', ''],
  ['url', 'https://'],
  ['email', 'a'],
])('the normal form of a %s is its own normal form', (type, start) => {
  const pieces = ['/', '.', '..', 'a', 'B', 'é', '%', '2e', '%2e', '%41', ' ', '@', ',', ':', '?', '#', '~', '\uff0e'];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((some) => start + some.join(''));
  fc.assert(
    fc.property(texts, (text) => {
      const normal = normalText(type, text);
      return normal === text || read(type, text).every(({ x }) => !isUnreadable(x));
    }),
    { seed: 1, numRuns: 5000 },
  );
});
