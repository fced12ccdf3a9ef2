import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { mcpSite, toolServer } from './testing/site.ts';

const PERMIT = '@id("all") permit (principal, action, resource);';
const forbid = (condition) => `${PERMIT} @id("no") forbid (principal, action, resource) when { ${condition} };`;
const ONE_FOLDER = `@id("work") permit (principal, action, resource)
  when { context.input has path && context.input.path like "/data/work/*" };`;
const NO_PRIVATE = forbid('context.input has path && context.input.path like "/data/private/*"');

const INPUTS = { path: 'path', link: 'url', to: 'email', space: 'string', amount: 'long', tags: 'set' };
const FIELDS = { text: { type: 'text' }, target: { path: null, write: { omit: 'keeps' } } };
const result = { from: 'prose', field: 'text' };
const PATH = { input: 'path' };
const TOOLS = {
  read: {
    action: 'get',
    arguments: {
      path: PATH,
      paths: { type: 'array', ...PATH },
      either: { type: ['string', 'array'], ...PATH },
      link: { input: 'link' },
      space: { input: 'space' },
      tags: { input: 'tags' },
      amounts: { items: 'integer', input: 'amount' },
      limit: { type: 'integer' },
      ratio: { type: 'number' },
      deep: { type: 'boolean' },
      since: { type: ['integer', 'null'] },
      branches: { items: 'string', pattern: '(a+)+b' },
      jobs: { type: 'array', members: { name: {}, from: { members: { file: { ...PATH, required: true } } } } },
    },
  },
  browse: { action: 'get', arguments: { path: { ...PATH, default: '/data/private/top' } } },
  move: { action: 'move', arguments: { source: PATH, destination: { ...PATH, sets: 'target' } } },
  mail: { action: 'mail', arguments: { to: { input: 'to' }, cc: { type: 'array', input: 'to' } } },
};

/** `send` gives the arguments that reached the server, or the text of the refusal. */
function site(policy, tools = TOOLS, inputs = INPUTS) {
  const ok = () => ({ content: [{ type: 'text', text: 'ok' }] });
  const server = toolServer(Object.fromEntries(Object.keys(tools).map((name) => [name, ok])));
  const operations = Object.entries(tools).map(([name, tool]) => [name, { resource: 'File', result, ...tool }]);
  const resources = { File: { inputs, fields: FIELDS } };
  const proxy = mcpSite(server, policy, { resources, operations: Object.fromEntries(operations) });
  return async (name, given) => {
    server.calls.length = 0;
    const { isError, content } = await proxy.tool(name, given);
    expect(server.calls).toHaveLength(isError ? 0 : 1);
    return isError ? content[0].text : server.calls[0];
  };
}
const DENIED = expect.stringMatching(/^This call is not permitted\./);

describe.each([
  ['a permit', ONE_FOLDER],
  ['a forbid', NO_PRIVATE],
])('under %s on a path', (_, policy) => {
  const send = site(policy);
  const [good, bad] = ['/data/work/a', '/data/work/../private/pay.txt'];

  test('the normal form is judged and sent', async () => {
    expect(await send('read', { path: bad })).toEqual(DENIED);
    expect(await send('read', { path: '/data/private/..//work/./a' })).toEqual({ path: good });
  });

  test('a path with no normal form is denied, with advice', async () => {
    expect(await send('read', { path: 'private/pay.txt' })).toContain('A rule reads `path`, so give it as an absolute');
    expect(await send('read', { paths: [good, '/data/work/%2e%2e/private/a'] })).toContain('percent-encoding');
    expect(await send('read', { path: '/data/PRIVATE/pay.txt' })).toEqual(DENIED);
  });

  test('every element, member and argument is judged', async () => {
    const jobs = (file) => [{ from: { file: good } }, { name: 'x', from: { file } }];
    for (const [name, given] of [
      ['read', (path) => ({ paths: [good, path, good] })],
      ['read', (path) => ({ jobs: jobs(path) })],
      ['read', (path) => ({ either: [path] })],
      ['move', (path) => ({ source: good, destination: path })],
      ['move', (path) => ({ source: path, destination: good })],
    ]) {
      expect(await send(name, given(bad))).toEqual(DENIED);
      expect(await send(name, given('/data/work//b/'))).toEqual(given('/data/work/b'));
    }
  });

  test('a list that comes as JSON text is judged as the list', async () => {
    expect(await send('read', { either: JSON.stringify([bad]) })).toEqual(DENIED);
    expect(await send('read', { either: JSON.stringify([good]) })).toEqual({ either: [good] });
  });

  test('nothing gets past the declared structure', async () => {
    expect(await send('read', { path: good, paths: [[bad]] })).toBe('the argument `paths` is not a path');
    expect(await send('read', { jobs: [{ from: { file: good, File: bad } }] })).toContain('`File`');
    expect(await send('read', { jobs: [{ from: {} }] })).toBe('the argument `file` is required');
    expect(await send('read', { jobs: [bad] })).toBe('each element of `jobs` must be of type object');
  });

  test('a default is judged', async () => expect(await send('browse', {})).toEqual(DENIED));

  test('the number of values is bounded', async () => {
    const paths = Array.from({ length: 2001 }, (_, at) => `/data/work/${at}`);
    expect(await send('read', { paths })).toContain('give fewer values');
    expect(await send('read', { paths: paths.slice(1) })).toEqual({ paths: paths.slice(1) });
  });
});

test('a value with no normal form passes as it is where no rule reads it', async () => {
  const given = { path: '~/notes', link: 'demo://resource/1' };
  expect(await site(PERMIT)('read', given)).toEqual(given);
});

test('an argument that policy has read is not dropped', async () => {
  const send = site(`@write_guard_fields("target") ${ONE_FOLDER}`);
  expect(await send('move', { source: '/data/work/a', destination: '/data/work/b' })).toContain('cannot be left out');
});

test('rules read the parts of a URL', async () => {
  const send = site(
    forbid(`context.input has link &&
      (context.input.link.host != "docs.example.com" || context.input.link.path like "/admin/*")`),
  );
  const link = 'https://docs.example.com/a';
  expect(await send('read', { link: 'https://DOCS.example.com.:443/admin/../%61' })).toEqual({ link });
  for (const other of [
    'https://docs.example.com@other.example/',
    'https://docs.example.com.other.example/',
    ...['%61dmin/x', '/admin/x', 'admin%2Fx', 'Admin/x'].map((path) => `https://docs.example.com/${path}`),
  ]) {
    expect([other, await send('read', { link: other })]).toEqual([other, DENIED]);
  }
});

test('Cedar itself gets a URL as a record', async () => {
  const send = site(forbid('context.input has link && {a: context.input.link}.a.port != 443'));
  expect(await send('read', { link: 'https://example.com/' })).toEqual({ link: 'https://example.com/' });
  expect(await send('read', { link: 'https://example.com:8443/' })).toEqual(DENIED);
});

test('every address of every argument is judged', async () => {
  const send = site(forbid('context.input has to && context.input.to.domain != "example.com"'));
  expect(await send('mail', { to: 'Ann@Example.com;bo@example.com' })).toEqual({
    to: 'Ann@example.com, bo@example.com',
  });
  expect(await send('mail', { to: 'eve@other.example, ann@example.com' })).toEqual(DENIED);
  expect(await send('mail', { to: 'ann@example.com', cc: ['eve@other.example'] })).toEqual(DENIED);
  expect(await send('mail', { to: '"eve@other.example"@example.com' })).toContain('give plain addresses');
});

test('a forbid matches an address in any case', async () => {
  const send = site(forbid('context.input has to && context.input.to.address == "ann.lee@example.com"'));
  expect(await send('mail', { to: 'Ann.Lee@Example.com' })).toEqual(DENIED);
  expect(await send('mail', { to: 'Bo.Lee@Example.com' })).toEqual({ to: 'Bo.Lee@example.com' });
});

test('each number of an array is judged, and a set is judged whole', async () => {
  const send = site(
    forbid(
      '(context.input has amount && context.input.amount > 5) || (context.input has tags && context.input.tags.isEmpty())',
    ),
  );
  expect(await send('read', { amounts: [5, '1'], tags: ['a'] })).toEqual({ amounts: [5, 1], tags: ['a'] });
  expect(await send('read', { amounts: [1, 10] })).toEqual(DENIED);
  expect(await send('read', { tags: [] })).toEqual(DENIED);
});

test('JSON text cannot carry a value past a rule on a string', async () => {
  const send = site(forbid('context.input has space && context.input.space == "HR"'));
  for (const space of ['["\\u0048R"]', '[NaN, "HR"]'])
    expect(await send('read', { space })).toContain('not as JSON text');
  for (const space of ['["ENG"]', '[draft]']) expect(await send('read', { space })).toEqual({ space });
});

test('numbers, booleans and lists that come as text are sent as what they are', async () => {
  const send = site(PERMIT);
  expect(
    await send('read', { limit: '5', ratio: '0.5', deep: 'False', tags: '["a"]', space: '7', since: null }),
  ).toEqual({ limit: 5, ratio: 0.5, deep: false, tags: ['a'], space: '7', since: null });
  for (const limit of ['5.5', 'five', '', '0x5', 'null', '"5"'])
    expect(await send('read', { limit })).toBe('the argument `limit` must be of type integer');
});

test('a pattern holds for the whole of each element', async () => {
  const send = site(PERMIT);
  expect(await send('read', { branches: ['aab'] })).toEqual({ branches: ['aab'] });
  for (const other of ['aabc', 'a'.repeat(5000)])
    expect(await send('read', { branches: ['ab', other] })).toBe('the argument `branches` must match `(a+)+b`');
});

const nested = (depth) => (depth === 0 ? {} : { members: { a: nested(depth - 1) } });

test.each([
  [{ pattern: '(?=a)' }, 'is not an RE2 expression'],
  [{ type: 'string', items: 'string' }, 'only an `array` has `items`'],
  [{ ...PATH, members: {} }, 'has no `input`'],
  [{ type: 'array', members: { a: { sets: 'target' } } }, 'can write fields'],
  [{ default: '/a' }, 'only for an optional argument with an `input`'],
  [{ inputs_by_key: { a: 'space' } }, 'is no input of type `path`'],
  [{ inputs_by_key: { a: 'path' }, members: {} }, 'does not go with'],
  [nested(5), 'at most 4 deep'],
])('the argument %j does not load', (a, message) => {
  expect(() => site(PERMIT, { move: { action: 'move', arguments: { a } } })).toThrow(message);
});

test('a REST route has the same inputs', async () => {
  const sent = [];
  const handle = ({ path }) => {
    sent.push(decodeURIComponent(path));
    return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from('{"text":"ok"}') };
  };
  const query = { path: {}, also: { type: 'set', input: 'path' } };
  const connector = {
    ...{ version: 1, dialect: 'rest', resources: { File: { inputs: INPUTS, fields: FIELDS } } },
    operations: { read: { route: 'GET /file', action: 'get', resource: 'File', query } },
  };
  const { call } = inProcess({
    backends: { api: { handle } },
    upstreams: { api: { connector: './api.yaml' } },
    files: { 'api.yaml': connector, 'owner/api.cedar': ONE_FOLDER },
  });
  expect((await call('GET', '/api/file?path=/data/work/../private/a')).status).toBe(403);
  expect((await call('GET', '/api/file?path=/data/work/a&also=/data/work/b&also=/etc/c')).status).toBe(403);
  expect((await call('GET', '/api/file?path=/data//work/a&also=/data/work/./b')).status).toBe(200);
  expect((await call('GET', '/api/file?path=/data/work/a&also=b')).text).toContain('the argument `also`');
  expect(sent).toEqual(['/file?path=/data/work/a&also=/data/work/b']);
});

test('a scope holds if it applies to any value', async () => {
  const policy = `${PERMIT} @id("scope") @restrict_only @transform("allow_with_scope_query")
    permit (principal, action == Action::"get", resource)
    when { context.input has path && context.input.path like "/a/*" && resource.team == "a" };`;
  const { tool } = mcpSite(toolServer({ find: ({ team }) => ({ structuredContent: { team } }) }), policy, {
    resources: { Row: { inputs: INPUTS, fields: { team: {} } } },
    operations: {
      find: { action: 'get', resource: 'Row', arguments: { team: {}, paths: { type: 'array', ...PATH } } },
    },
  });
  const passes = async (team, ...paths) => !(await tool('find', { team, paths })).isError;
  expect([await passes('b', '/b/1', '/c/1'), await passes('a', '/a/1', '/b/1')]).toEqual([true, true]);
  expect(await passes('b', '/b/1', '/a/1')).toBe(false);
});

test('a counter adds up every value of an input', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-sum-'));
  const spent = { kind: 'sum', on: { actions: ['pay'] }, of: 'input.amount', window: '1h' };
  const pay = {
    action: 'pay',
    resource: 'File',
    result,
    arguments: { amounts: { items: 'integer', input: 'amount' } },
  };
  const { call, store } = inProcess({
    backends: { mcp: toolServer({ pay: () => ({ content: [] }) }) },
    upstreams: { mcp: { connector: './tools.yaml' } },
    config: { store: `sqlite:${folder}/obpe.db` },
    files: {
      'tools.yaml': {
        version: 1,
        dialect: 'mcp',
        resources: { File: { inputs: INPUTS, fields: FIELDS } },
        operations: { pay },
      },
      'owner/mcp.cedar': forbid('context.history.spent >= 10'),
      'owner/_counters.yaml': { version: 1, counters: { spent } },
    },
  });
  const params = { name: 'pay', arguments: { amounts: [5, 5] } };
  const fails = async () =>
    (await call('POST', '/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/call', params })).json.result.isError;
  expect([await fails(), await fails()]).toEqual([undefined, true]);
  await store.close();
  rmSync(folder, { recursive: true });
});
