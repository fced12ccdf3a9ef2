import { stringify } from 'yaml';
import { parseConfig } from './load.ts';

const JIRA = { connector: 'jira', url: 'https://jira.test' };
const BASE = {
  version: 1,
  identity: { static: 'bot' },
  principals: 'principals.yaml',
  policies: { owner: 'owner' },
  upstreams: { jira: JIRA },
};
const parse = (text, file = '/site/obpe.yaml') => parseConfig({ file, text });
const load = (keys = {}, file = undefined) => parse(stringify({ ...BASE, ...keys }), file);
const jira = (keys) => ({ upstreams: { jira: { ...JIRA, ...keys } } });

test('the defaults listen on loopback only, and paths are relative to the file', () => {
  expect(load()).toMatchObject({
    listen: { host: '127.0.0.1', port: 8080 },
    admin: { host: '127.0.0.1', port: 9090 },
    principals: '/site/principals.yaml',
    policies: { owner: '/site/owner', agents: undefined },
    store: { sqlite: '/site/state/obpe.db' },
    upstreams: [{ name: 'jira', connector: 'jira', prefix: '/jira', timeoutMs: 30_000, holdStatus: 202 }],
    audit: undefined,
    onInvalidBundle: 'keep',
    limits: { bodyBytes: 8 * 2 ** 20 },
  });
});

test('each configuration file has a default socket of its own, which does not change', () => {
  expect(load().processor).toEqual(load({ timezone: 'Asia/Tokyo' }).processor);
  expect(load().processor).not.toEqual(load({}, '/other/obpe.yaml').processor);
});

test.each([
  [{ listen: '[::1]:81' }, { listen: { host: '::1', port: 81 } }],
  [{ processor: 'unix:run/p.sock' }, { processor: { socket: '/site/run/p.sock' } }],
  [{ processor: 'localhost:9002' }, { processor: { host: 'localhost', port: 9002 } }],
  [{ store: 'postgresql://db/obpe' }, { store: { postgres: 'postgresql://db/obpe' } }],
  [{ store: { env: 'URL' } }, { store: { env: 'URL' } }],
  [{ retention: '36h' }, { retentionMs: 36 * 3_600_000 }],
  [jira({ connector: 'mine.yaml' }), { upstreams: [{ connector: '/site/mine.yaml' }] }],
  [jira({ prefix: '/' }), { upstreams: [{ prefix: '' }] }],
  [jira({ hosts: ['Jira.Test'] }), { upstreams: [{ prefix: undefined, hosts: ['jira.test'] }] }],
  [
    jira({ credential: { header: 'X-Key', file: 'key' } }),
    { upstreams: [{ credential: { header: 'x-key', source: { file: '/site/key' } } }] },
  ],
  [{ identity: { jwt: { issuer: 'i', audience: 'a', jwks: 'keys.json' } } }, { identity: { jwks: '/site/keys.json' } }],
])('%j is read', (keys, expected) => {
  expect(load(keys)).toMatchObject(expected);
});

test.each([
  [{ version: 2 }, '`version`: expected 1'],
  [{ principals: undefined }, '`principals` is required'],
  [{ listen: 'localhost' }, '`listen` must be `host:port`'],
  [{ listen: 8080 }, '`listen` must be `host:port`'],
  [{ listen: '127.0.0.1:65536' }, 'a port from 1 to 65535'],
  [{ admin: '127.0.0.1:8080' }, 'the same address'],
  [{ processor: `unix:/${'a'.repeat(110)}` }, 'longer than 103 bytes'],
  [{ identity: {} }, 'exactly one of `static`, `jwt` and `mtls`'],
  [{ identity: { header: 'x-agent' } }, 'unknown key `header`'],
  [{ identity: { mtls: { ca: 'ca.pem' } } }, '`identity.mtls` needs `tls`'],
  [{ store: 'mysql://db' }, 'must be `sqlite:PATH` or `postgres://...`'],
  [{ timezone: 'Mars/Olympus' }, 'unknown time zone'],
  [{ retention: 7 }, 'such as `30s`'],
  [{ limits: { bytes_in_flight: 1 } }, 'is smaller than'],
  [{ upstreams: {} }, 'must name an upstream'],
  [{ upstreams: { 'a.b': JIRA } }, 'must be up to 63 letters'],
  [{ upstreams: { a: { ...JIRA, prefix: '/x' }, b: { ...JIRA, prefix: '/x/' } } }, '`/x` already leads to `a`'],
  [jira({ url: 'ftp://jira.test' }), 'must be an http or https URL'],
  [jira({ prefix: '/.obpe' }), 'must be a path such as'],
  [jira({ credential: { file: 'a', env: 'B' } }), 'one of `file` and `env`'],
  [jira({ hold_status: 200 }), 'must be 202, or from 400 to 599'],
])('%j is refused', (keys, message) => {
  expect(() => load(keys)).toThrow(message);
});

test('a password in a URL is refused and not repeated', () => {
  const loading = () => load(jira({ url: 'https://bot:hunter2@jira.test' }));
  expect(loading).toThrow('may have no user, password');
  expect(loading).not.toThrow('hunter2');
});

test('every mistake is reported at once, in order, with its place and the nearest key', () => {
  const text = `version: 1
identity: { static: bot }
principals: principals.yaml
policies: { owner: owner }
upstreams:
  jira:
    connector: jira
    url: nowhere
    timeuot: 5s
listen: here
`;
  expect(() => parse(text)).toThrow(
    /^\/site\/obpe.yaml:8:5: .*URL\n.*:9:5: unknown key `timeuot`\n {2}help: did you mean `timeout`\?.*\n.*:10:1: `listen`.*$/,
  );
});

test.each([
  ['', 'the file is empty'],
  ['- a', 'expected object'],
  ['version: 1\nversion: 1', ':2:1: invalid YAML: Map keys must be unique'],
  ['a:\n\tb: 1', ':2:1: invalid YAML: Tabs'],
  ['version:\u00a01\nlisten: a', 'no-break space'],
  ['version: 1\nprincipals:', '`principals` is empty'],
  ['a: &a [*a]', 'invalid YAML'],
  [
    `a: &a [x,x,x,x]\n${[...'bcdefghij'].map((k, i) => `${k}: &${k} [${`*${'abcdefghi'[i]},`.repeat(9)}]`).join('\n')}`,
    'alias',
  ],
])('%j is no configuration', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});
