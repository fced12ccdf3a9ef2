// Variations on what endpoint.test.ts shows through Envoy.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { memberOf } from '../../src/config/mcp-endpoints.ts';
import { ownerOfName, ownerOfUri, publicName, publicUri } from '../../src/servers/mcp/endpoint/names.ts';
import { agentsNamed } from '../testing/agents.ts';
import { until } from '../testing/until.ts';
import { textOf } from './testing/fixture-client.ts';
import { frontSite, request } from './testing/front-site.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-front-'));
afterAll(() => rmSync(folder, { recursive: true }));
const store = `sqlite:${join(folder, 'obpe.db')}`;

describe('names', () => {
  const word = (letters, maxLength) =>
    fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength, size: 'max' });
  const upstreams = fc.uniqueArray(
    fc.oneof(word('a_-', 3), word('a_', 62)).map((rest) => `a${rest}`),
    { maxLength: 6 },
  );
  const tools = fc.uniqueArray(fc.oneof(word('a_.é', 3), word('a_', 128)), { maxLength: 6 });

  test('whatever things are called, each name is one that models take, and leads to one thing of one server', () => {
    const check = (upstreamNames, toolNames) => {
      const members = upstreamNames.map((name) => memberOf({ name }));
      const names = members.flatMap((member) =>
        toolNames.map((tool) => {
          expect(publicName(member, tool)).toMatch(/^[\w-]{1,64}$/);
          expect(ownerOfName(members, publicName(member, tool)).member).toBe(member);
          expect(ownerOfUri(members, publicUri(member, tool))).toEqual({ member, own: tool });
          return publicName(member, tool);
        }),
      );
      expect(new Set(names).size).toBe(names.length);
    };
    fc.assert(fc.property(upstreams, tools, check), { seed: 15, numRuns: 100 });
  });

  test('a shortened name works with no list before it, and a tool cannot take it by calling itself so', async () => {
    const odd = ['fs.read', 'fs/read', 'x'.repeat(100)];
    const listed = await frontSite({ a: odd }).list();
    const names = [...odd, listed[0].slice('a__'.length)];
    const site = frontSite({ a: names }, { upstreams: { a: { hosts: ['a.test'] } } });
    const all = await frontSite({ a: names }).list();
    expect(all.slice(0, 3)).toEqual(listed);
    for (const [at, name] of all.entries()) expect(textOf(await site.tool(name))).toBe(`a ${names[at]}`);
  });
});

describe('a server that hangs', () => {
  test('is reported, holds up no other, and is announced and listed once it answers', async () => {
    const site = frontSite({ a: ['read'], b: ['read'] }, { config: { store }, endpoint: { list_timeout: '20ms' } });
    const release = site.servers.b.hang();
    const session = await site.initialize();
    const stream = await site.open('/all', session);
    expect(await site.list(session)).toEqual(['a__read', 'b-unavailable']);
    expect(textOf(await site.tool('a__read'))).toBe('a read');
    release();
    await until(() => stream.messages.length > 0);
    expect(stream.messages).toEqual([{ jsonrpc: '2.0', method: 'notifications/tools/list_changed' }]);
    // A server that is always too slow still gets into a list.
    site.servers.b.hang();
    expect(await site.list(session)).toEqual(['a__read', 'b__read']);
    await stream.close();
  });

  test('its stand-in names its tools when it is back', async () => {
    const site = frontSite({ a: ['read'] });
    expect(textOf(await site.tool('a-unavailable'))).toMatch(/available again.*: a__read\.$/);
  });
});

test('a hold is one, at the endpoint and at the upstream, and its call is sent once', async () => {
  const policy = '@id("hold") @transform("defer") @approver("leads") permit (principal, action, resource);';
  const site = frontSite({ a: ['write'] }, { config: { store }, files: { 'owner/a.cedar': policy } });
  const hold = async (name, path) => (await site.tool(name, path))._meta['obpe/hold'];
  const { id } = await hold('a__write');
  expect(await hold('write', '/a')).toMatchObject({ id, state: 'pending' });
  await site.approve(id);
  expect(await hold('a__write')).toMatchObject({ id, state: 'completed' });
  expect(site.servers.a.calls).toHaveLength(1);
});

describe('what the upstream refuses, the endpoint refuses', () => {
  const call = request(1, 'tools/call', { name: 'a__read' });
  test.each([
    ['a web page', 403, '/all', call, { origin: 'https://example.com' }],
    ['a header that names another tool', 400, '/all', call, { 'mcp-name': 'read' }],
    ['a session that does not exist', 404, '/all', request(1, 'tools/list'), { 'mcp-session-id': 'x.y.z' }],
    ['a cursor', 400, '/all', request(1, 'tools/list', { cursor: 'x' }), {}],
    ['a longer path', 403, '/all/more', request(1, 'tools/list'), {}],
    ['a repeated key', 400, '/all', '{"jsonrpc":"2.0","id":1,"id":2,"method":"ping"}', {}],
  ])('%s', async (_, status, path, body, headers) => {
    const site = frontSite({ a: ['read'] }, { config: { store } });
    expect((await site.post(path, body, headers)).status).toBe(status);
    expect(site.audit.at(-1)).toMatchObject({ agent: 'bot', status });
    expect(site.servers.a.calls).toEqual([]);
  });

  test('a session that is ended at the endpoint is ended at every upstream', async () => {
    const site = frontSite({ a: ['read'], b: ['read'] }, { config: { store } });
    const session = await site.initialize();
    expect((await site.send('DELETE', '/all', undefined, session)).status).toBe(204);
    expect(
      site.audit
        .slice(-2)
        .map(({ upstream }) => upstream)
        .sort(),
    ).toEqual(['a', 'b']);
    expect((await site.send('GET', '/all', undefined, session)).status).toBe(404);
  });
});

describe('a batch', () => {
  const calls = (count) => Array.from({ length: count }, (_, id) => request(id, 'tools/call', { name: 'read' }));

  test('has an answer for each request, and an audit line for each message', async () => {
    const site = frontSite({ a: ['read'] });
    const note = request(undefined, 'notifications/initialized');
    const { json } = await site.post('/a', [note, ...calls(1), request('x', 'none')]);
    expect(json).toMatchObject([
      { id: 0, result: {} },
      { id: 'x', error: { code: -32601 } },
    ]);
    expect(site.audit).toHaveLength(3);
    expect((await site.post('/a', [note])).status).toBe(202);
  });

  test.each([
    [[], {}],
    [calls(101), {}],
    [[...calls(1), calls(1)], {}],
    [[...calls(1), request(1, 'initialize')], {}],
    [calls(1), { 'mcp-protocol-version': '2025-06-18' }],
  ])('that is refused does nothing (%#)', async (batch, headers) => {
    const site = frontSite({ a: ['read'] });
    expect(await site.post('/a', batch, headers)).toMatchObject({ status: 400, json: { error: { code: -32600 } } });
    expect(site.servers.a.calls).toEqual([]);
  });

  test('stops calling when its answers are too large, and says which calls were made', async () => {
    const site = frontSite({ a: ['read'] }, { config: { limits: { body_bytes: 1000 } }, padding: 'x'.repeat(500) });
    const { json } = await site.post('/a', calls(3));
    expect(json.map(({ error }) => error?.message)).toEqual([
      undefined,
      expect.stringContaining('was made'),
      expect.stringContaining('was not made'),
    ]);
    expect(site.servers.a.calls).toHaveLength(2);
  });
});

describe('a pinned revision', () => {
  const pinned = (agent_revision) =>
    frontSite({ a: ['read'] }, { config: { store }, upstreams: { a: { mcp: { agent_revision } } } });

  test('answers every handshake, and refuses any other', async () => {
    const site = pinned('2025-06-18');
    const { json } = await site.post('/a', request(1, 'initialize', { protocolVersion: '2025-11-25' }));
    expect(json.result.protocolVersion).toBe('2025-06-18');
    const refusal = await site.post('/a', request(1, 'ping'), { 'mcp-protocol-version': '2025-11-25' });
    expect(refusal.json.error).toMatchObject({ code: -32022, data: { supported: ['2025-06-18'] } });
    expect((await site.post('/a', [request(1, 'ping')])).status).toBe(400);
  });

  test('of 2026-07-28 leaves no handshake and no channel', async () => {
    const site = pinned('2026-07-28');
    expect((await site.post('/a', request(1, 'initialize'))).json.error.code).toBe(-32022);
    expect((await site.open('/a/sse')).status).toBe(400);
  });
});

test("a channel is its own agent's, is closed to web pages, and ends with its stream", async () => {
  const { config, files, headers } = await agentsNamed('bot', 'other');
  const jwks = join(folder, 'jwks.json');
  writeFileSync(jwks, JSON.stringify(files['jwks.json']));
  const site = frontSite({ a: ['read'] }, { config: { identity: { jwt: { ...config.identity.jwt, jwks } } }, files });
  expect((await site.open('/a/sse')).status).toBe(403);
  expect((await site.open('/a/sse', { ...headers.bot, origin: 'https://example.com' })).status).toBe(403);
  const channel = await site.open('/a/sse', headers.bot);
  const post = async (agent) => (await site.post(channel.endpoint, request(agent, 'ping'), headers[agent])).status;
  expect([await post('other'), await post('bot')]).toEqual([404, 202]);
  await until(() => channel.messages.length > 0);
  expect(channel.messages).toEqual([{ jsonrpc: '2.0', id: 'bot', result: {} }]);
  await channel.close();
  expect(await post('bot')).toBe(404);
});
