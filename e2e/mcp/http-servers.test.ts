import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { startQuirkyServer, startSseServer } from './testing/older-servers.ts';
import { event } from './testing/scripted.ts';

const result = { from: 'prose', field: 'body' };
const CONNECTOR = {
  version: 1,
  dialect: 'mcp',
  resources: { Note: { fields: { body: { type: 'text' } } } },
  operations: {
    test_simple_text: { action: 'get', resource: 'Note', result },
    read: { action: 'get', resource: 'Note', result },
    write: { action: 'create', resource: 'Note', result },
  },
};
const STREAM = { 'content-type': 'text/event-stream' };
const DONE = { content: [{ type: 'text', text: 'ok' }] };

let sse, server, obpe;

beforeAll(async () => {
  [sse, server] = [await startSseServer(), await startQuirkyServer()];
  const given = {
    sse: { url: `${sse.url}/v1/sse` },
    foreign: { url: `${sse.url}/foreign/sse` },
    plain: { url: `${server.url}/plain` },
    slash: { url: `${server.url}/slash/?key=SECRET` },
    needless: { url: `${server.url}/plain/` },
    lacking: { url: `${server.url}/slash?key=SECRET` },
    released: { url: `${server.url}/slash?key=SECRET`, connector: './slash.yaml' },
    astray: { url: `${server.url}/nowhere?key=SECRET` },
    march: { url: `${server.url}/2025-03-26` },
    pinned: { url: `${server.url}/plain`, mcp: { revision: '2024-11-05' } },
    mismatched: { url: `${server.url}/2025-03-26`, mcp: { revision: '2025-06-18' } },
  };
  const names = Object.keys(given);
  obpe = await startObpe({
    upstreams: Object.fromEntries(names.map((name) => [name, { connector: './tools.yaml', ...given[name] }])),
    files: {
      ...Object.fromEntries(
        names.map((name) => [`owner/${name}.cedar`, '@id("all") permit (principal, action, resource);']),
      ),
      'tools.yaml': CONNECTOR,
      'slash.yaml': { ...CONNECTOR, options: { path: '/' } },
    },
  });
}, 120_000);

afterAll(async () => {
  await obpe?.stop();
  await Promise.all([sse?.close(), server?.close()]);
});

beforeEach(() => Object.assign(server, { on: {}, received: [] }));

const rpc = async (upstream, method, params) =>
  (await obpe.call('POST', `/${upstream}`, { jsonrpc: '2.0', id: 1, method, params })).json.result;
const call = (upstream, name = 'read') => rpc(upstream, 'tools/call', { name });
const received = (method) => server.received.filter((message) => message.method === method);

describe('older revisions', () => {
  test('HTTP+SSE is found by itself, has the credential, and is opened again after it breaks', async () => {
    const answered = async () => (await call('sse', 'test_simple_text')).isError === undefined;
    expect(await answered()).toBe(true);
    sse.drop();
    await until(answered);
    expect(sse.requests.filter(({ method }) => method === 'GET')).toHaveLength(2);
    expect(new Set(sse.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['Bearer mock-token']));
  });

  test('an endpoint of another origin gets nothing', async () => {
    sse.requests.length = 0;
    expect((await call('foreign')).content[0].text).toContain('announced an endpoint of another origin');
    expect(sse.requests.map(({ pathname }) => pathname)).not.toContain('/messages');
  });

  test('a server of 2025-03-26 may answer in a batch', async () => {
    server.on['tools/call'] = ({ id }, response) => {
      const batch = [{ method: 'notifications/message' }, { id, result: DONE }];
      response.writeHead(200, STREAM).end(`data: ${JSON.stringify(batch)}\n\n`);
    };
    expect(await call('march')).toEqual(DONE);
  });

  test('a pinned revision is the only one spoken', async () => {
    expect(await call('pinned')).toEqual(DONE);
    expect(received('tools/call')[0].headers['mcp-protocol-version']).toBe('2024-11-05');
    expect((await call('mismatched')).content[0].text).toContain('does not speak revision 2025-06-18');
    expect(received('tools/call')).toHaveLength(1);
  });

  test('a stream that the server closes on purpose is taken up again, and the write is not repeated', async () => {
    server.on['tools/call'] = (_, response) => response.writeHead(200, STREAM).end('id: 1\nretry: 30\ndata:\n\n');
    server.on.GET = (_, response, { headers }) => {
      const last = event({ id: received('tools/call')[0].id, result: DONE });
      response.writeHead(200, STREAM).end(headers['last-event-id'] === '1' ? 'id: 2\ndata:\n\n' : last);
    };
    expect(await call('plain', 'write')).toEqual(DONE);
    expect(received('GET').map(({ headers }) => headers['last-event-id'])).toEqual(['1', '2']);
    expect(received('tools/call')).toHaveLength(1);
  });
});

describe.each([400, 404])('a status of %d', (status) => {
  beforeEach(async () => {
    await call('plain');
    Object.assign(server, { received: [], unknownSession: status });
  });

  test.each([false, true])('never repeats a write (the session ends too: %s)', async (forgets) => {
    server.on['tools/call'] = (_, response) => {
      if (forgets) server.sessions.clear();
      response.writeHead(status).end();
    };
    expect(await call('plain', 'write')).toMatchObject({ isError: true });
    expect(received('tools/call')).toHaveLength(1);
  });

  test('to one request leaves a session open that the server still has', async () => {
    server.on['tools/call'] = (_, response) => void response.writeHead(status).end();
    await call('plain');
    await call('plain');
    expect(received('initialize')).toEqual([]);
  });

  test.each([
    ['read', 2],
    ['write', 1],
  ])('for a forgotten session does not fail a %s', async (name, sent) => {
    server.sessions.clear();
    expect(await call('plain', name)).toEqual(DONE);
    expect(received('tools/call')).toHaveLength(sent);
  });
});

describe('a list', () => {
  const pages = (last) => {
    server.on['tools/list'] = ({ params: { cursor } }) =>
      cursor ? { tools: [{ name: 'write' }], nextCursor: last } : { tools: [{ name: 'read' }], nextCursor: 'more' };
  };

  test.each(['', null, undefined])('ends at a cursor of %j', async (last) => {
    pages(last);
    expect((await rpc('plain', 'tools/list')).tools.map(({ name }) => name)).toEqual(['read', 'write']);
    expect(received('tools/list')).toHaveLength(2);
  });

  test('that repeats a cursor is an error at once', async () => {
    pages('more');
    expect(await rpc('plain', 'tools/list')).toBeUndefined();
    expect(received('tools/list')).toHaveLength(2);
  });
});

describe('a URL', () => {
  test.each([
    ['keeps its final slash and its query', 'slash', '/slash/?key=SECRET'],
    ['loses a final slash that the server does not take', 'needless', '/plain'],
    ['gets a final slash that the server needs', 'lacking', '/slash/?key=SECRET'],
    ['gets `options.path` before its query', 'released', '/slash/?key=SECRET'],
  ])('%s', async (_, upstream, url) => {
    expect(await call(upstream)).toEqual(DONE);
    expect(received('tools/call')).toMatchObject([{ url }]);
  });

  test('has its query in no reply and no log', async () => {
    const reply = await call('astray');
    expect(obpe.audit().at(-1).why).toBe('the server answered 404');
    expect(JSON.stringify([reply, obpe.audit(), obpe.program.stderr])).not.toContain('SECRET');
  });
});

test('a shutdown ends the sessions', async () => {
  await call('plain');
  await obpe.program.stop();
  expect(received('DELETE').map(({ headers }) => headers['mcp-session-id'])).toContain(
    received('tools/call').at(-1).headers['mcp-session-id'],
  );
});
