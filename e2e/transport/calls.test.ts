import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { buffered, freePort, LIMITS, raw, relay, reply, startRig, until, upstream } from './testing/rig.ts';

describe.each(['FULL_DUPLEX_STREAMED', 'BUFFERED'])('with bodies %s', (mode) => {
  let rig;
  beforeAll(async () => {
    rig = await startRig({
      settings: async ({ port }) => ({
        upstreams: [
          upstream('api', `http://127.0.0.1:${port}`, { hosts: ['api.example'] }),
          upstream('deep', `http://localhost:${port}`, { prefix: '/api/deep' }),
          upstream('slow', `http://127.0.0.1:${port}`, { timeoutMs: 300 }),
          upstream('down', `http://127.0.0.1:${await freePort()}`),
        ],
      }),
      edit: mode === 'BUFFERED' ? buffered : undefined,
    });
  });
  beforeEach(() => rig.reset());
  afterEach(() => expect(rig.errors).toEqual([]));
  afterAll(() => rig.stop());

  const via = (name) => (request, forward) => relay(request, forward, name);
  const AGENT_HEADERS = {
    authorization: 'theirs',
    cookie: 'a=1',
    'x-twice': ['1', '2'],
    'x-request-id': 'theirs',
    'x-forwarded-for': '10.0.0.1',
    'x-envoy-retry-on': '5xx',
    'x-envoy-anything': '1',
    'x-http-method-override': 'DELETE',
    te: 'trailers',
  };

  describe.each(['call', 'call2'])('%s', (send) => {
    test('the backend gets exactly the rebuilt request, and the agent exactly the reply', async () => {
      const got = await rig[send]('/api/x?y=1', { headers: AGENT_HEADERS });
      const host = `127.0.0.1:${rig.backend.port}`;
      expect(rig.backend.seen).toEqual([
        { method: 'GET', url: '/shaped', headers: { host, authorization: 'ours' }, body: '' },
      ]);
      expect(got).toMatchObject({ status: 200, body: 'a ***' });
      const names = Object.keys(got.headers).filter((name) => !['connection', ':status'].includes(name));
      expect(names.sort()).toEqual(['content-length', 'content-type', 'date', 'x-request-id']);
      expect(rig.requests[0]).toMatchObject({ path: '/api/x?y=1', authority: `127.0.0.1:${rig.port}` });
      expect(rig.requests[0].headers.filter(([name]) => name === 'x-twice')).toHaveLength(2);
    });

    test('method and body are replaced', async () => {
      rig.mediate = async (_request, forward) => {
        await forward('api', { method: 'PUT', path: '/b?c=d', headers: { a: 'é' }, body: Buffer.from('ours') });
        return reply(201, '{}', { 'content-type': 'application/json' });
      };
      const got = await rig[send]('/api', { body: 'the agent wrote this', headers: AGENT_HEADERS });
      expect(rig.requests[0].body.toString()).toBe('the agent wrote this');
      expect(rig.backend.seen).toMatchObject([{ method: 'PUT', url: '/b?c=d', body: 'ours' }]);
      expect(Object.keys(rig.backend.seen[0].headers).sort()).toEqual(['a', 'content-length', 'host']);
      expect(got).toMatchObject({ status: 201, headers: { 'content-type': 'application/json' }, body: '{}' });
    });

    test('a body at the limit crosses, and one byte more is refused', async () => {
      expect((await rig[send]('/api', { body: 'x'.repeat(LIMITS.bodyBytes) })).status).toBe(200);
      const got = await rig[send]('/api', { body: 'x'.repeat(LIMITS.bodyBytes + 1) });
      expect(got).toMatchObject({ status: 413, body: expect.stringContaining(`limit of ${LIMITS.bodyBytes} bytes`) });
      expect(rig.backend.seen.map(({ body }) => body.length)).toEqual([LIMITS.bodyBytes]);
    });
  });

  test('a chunked body is gathered, and held to the limit', async () => {
    await rig.call('/api', { chunks: ['one ', 'two'] });
    const got = await rig.call('/api', { chunks: ['x'.repeat(LIMITS.bodyBytes), 'x'] });
    expect(got).toMatchObject({ status: 413, headers: { 'x-request-id': 'r1' } });
    expect(rig.backend.seen).toMatchObject([{ body: 'one two', headers: { 'content-length': '7' } }]);
  });

  test.each([undefined, 'text'])('a request with trailers and the body %s is left to the mediator', async (body) => {
    rig.mediate = (request, forward) => sleep(20).then(() => relay(request, forward));
    expect((await rig.call2('/api', { body, trailers: { 'x-tail': '1' } })).status).toBe(299);
    expect(rig.requests[0].body.toString()).toBe(body ?? '');
    expect(rig.backend.seen).toEqual([]);
  });

  test.each([
    ['another upstream', {}, 'down', {}],
    ['a body where there was none', {}, 'api', { method: 'POST', body: Buffer.from('x') }],
    ['no body where there was one', { body: 'x' }, 'api', {}],
    ['a very long path', {}, 'api', { path: `/${'x'.repeat(40_000)}` }],
    ['a body over the limit', { body: 'x' }, 'api', { body: Buffer.alloc(LIMITS.bodyBytes + 1) }],
  ])('forward declines %s', async (_name, options, name, change) => {
    rig.mediate = (_request, forward) =>
      reply(forward(name, { method: 'GET', path: '/', headers: {}, ...change }) ? 200 : 299);
    expect((await rig.call('/api', options)).status).toBe(299);
    expect(rig.backend.seen).toEqual([]);
  });

  test('forward works once', async () => {
    rig.mediate = async (request, forward) => (await relay(request, forward)) && relay(request, forward);
    expect((await rig.call('/api')).status).toBe(299);
    expect(rig.backend.seen).toHaveLength(1);
  });

  test.each([
    ['/api?x', undefined, 'api'],
    ['/api/deeper', undefined, 'api'],
    ['/api/deep/x', undefined, 'deep'],
    ['/slow/x', 'API.example:81', 'api'],
    ['/x', 'api.example', 'api'],
    ['/x', 'api.example.org', undefined],
    ['/apiary', undefined, undefined],
    ['/.obpe/deferrals/1', 'api.example', undefined],
  ])('%s on the host %s is routed to %s', async (path, host, expected) => {
    rig.mediate = async (_request, forward) => {
      for (const name of ['api', 'deep', 'slow']) {
        if (await forward(name, { method: 'GET', path: '/', headers: {} })) return reply(200, name);
      }
      return reply(200, 'none');
    };
    expect((await rig.call(path, { headers: host && { host } })).body).toBe(expected ?? 'none');
  });

  test.each(['/api/../x', '//api//x', '/api/a%2Fb;c', '/api/%2e%2e/x?a=%zz'])('%s arrives as sent', async (path) => {
    await rig.call(path);
    expect(rig.requests[0].path).toBe(path);
  });

  test('HEAD, 204 and empty bodies', async () => {
    expect(await rig.call('/api', { method: 'HEAD' })).toMatchObject({ status: 200, body: '' });
    expect(await rig.call('/api', { body: '' })).toMatchObject({ status: 200, body: 'a ***' });
    rig.backend.handle = (_request, response) => response.writeHead(204, { etag: 'SECRET' }).end();
    const empty = await rig.call('/api', { method: 'DELETE' });
    expect(empty.status).toBe(204);
    expect(empty.headers.etag).toBeUndefined();
    rig.backend.handle = (_request, response) => {
      response.flushHeaders();
      setTimeout(() => response.end(), 20);
    };
    expect(await rig.call('/api')).toMatchObject({ status: 200, body: '' });
    expect(rig.backend.seen.map(({ method }) => method)).toEqual(['HEAD', 'POST', 'DELETE', 'GET']);
  });

  test('an event stream is handed over whole, without its early hints and trailers', async () => {
    rig.backend.handle = (_request, response) => {
      response.writeEarlyHints({ link: '</SECRET>; rel=preload' });
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: SEC');
      response.addTrailers({ 'x-tail': 'SECRET' });
      setTimeout(() => response.end('RET\n\n'), 30);
    };
    const client = raw(rig.port, 'GET /api HTTP/1.1\r\nhost: a\r\nte: trailers\r\nconnection: close\r\n\r\n');
    await until(() => client.socket.closed);
    expect(client.received).toMatch(/^HTTP\/1.1 200 .*\r\n\r\ndata: \*\*\*\n\n$/s);
    expect(client.received).not.toContain('SECRET');
  });

  test('bytes, status and headers reach the mediator as the backend sent them, and a reply may exceed the limit', async () => {
    const bytes = randomBytes(LIMITS.bodyBytes);
    rig.backend.handle = (_request, response) => response.writeHead(503, { 'content-encoding': 'gzip' }).end(bytes);
    let response;
    rig.mediate = async (_request, forward) => {
      response = await forward('api', { method: 'GET', path: '/', headers: {} });
      return reply(200, Buffer.concat([response.body, response.body]));
    };
    expect((await rig.call('/api')).bytes.equals(Buffer.concat([bytes, bytes]))).toBe(true);
    expect(response.status).toBe(503);
    expect(response.headers).toContainEqual(['content-encoding', 'gzip']);
    expect(rig.backend.seen).toHaveLength(1);
  });

  test('the mediator may answer while the backend is silent', async () => {
    rig.backend.handle = () => undefined;
    rig.mediate = async (_request, forward) => {
      forward('api', { method: 'GET', path: '/', headers: {} });
      await until(() => rig.backend.seen.length === 1);
      return reply(504, 'gave up');
    };
    expect(await rig.call('/api')).toMatchObject({ status: 504, body: 'gave up' });
  });

  // A buffering Envoy can notice the size before the processor does.
  const oversize = mode === 'BUFFERED' ? /50[23]/ : /502/;
  const large = 'SECRET'.repeat(LIMITS.bodyBytes);
  test.each([
    ['is down', 'down', () => undefined, 502, 'bad_upstream'],
    ['is silent', 'slow', () => undefined, 504, 'upstream_timeout'],
    ['hangs up', 'api', (request) => request.socket.destroy(), 502, 'bad_upstream'],
    ['does not speak HTTP', 'api', (request) => request.socket.end('SECRET\r\n\r\n'), 502, 'bad_upstream'],
  ])('the mediator words the error when the backend %s', async (_name, name, handle, status, code) => {
    rig.mediate = via(name);
    rig.backend.handle = handle;
    expect(await rig.call(`/${name}`)).toMatchObject({ status, body: expect.stringMatching(`^${code}: `) });
  });

  test.each([
    ['stalls', 'slow', (_request, response) => response.write('SECRET'), /504/],
    ['is cut short', 'api', ({ socket }, response) => response.write('SECRET', () => socket.destroy()), /502/],
    ['runs over the limit', 'api', (_request, response) => response.write(large), oversize],
    ['announces too much', 'api', (_request, response) => response.end(large), oversize],
  ])('nothing of a response crosses when it %s', async (_name, name, handle, status) => {
    rig.mediate = via(name);
    rig.backend.handle = handle;
    const got = await rig.call(`/${name}`);
    expect(String(got.status)).toMatch(status);
    expect(JSON.stringify(got.headers) + got.body).not.toContain('SECRET');
    await until(() => rig.faults.length === 1);
    expect(rig.faults[0].code).toBe('bad_upstream');
  });

  test.each([
    ['an upgrade', 'GET /api HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n'],
    ['CONNECT', 'CONNECT api.example:80 HTTP/1.1\r\nhost: api.example:80\r\n\r\n'],
    [
      'two lengths',
      'POST /api HTTP/1.1\r\nhost: a\r\ncontent-length: 1\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n',
    ],
    ['a fragment', 'GET /api#x HTTP/1.1\r\nhost: a\r\n\r\n'],
    ['huge headers', `GET /api HTTP/1.1\r\nhost: a\r\nx: ${'x'.repeat(100_000)}\r\n\r\n`],
  ])('%s is refused', async (_name, bytes) => {
    const client = raw(rig.port, bytes);
    await until(() => client.received.includes('\r\n\r\n') || client.socket.closed);
    client.socket.destroy();
    expect(client.received).toMatch(/^HTTP\/1.1 4\d\d /);
    expect(rig.requests).toEqual([]);
    expect(rig.backend.seen).toEqual([]);
  });

  test('a broken chunk ends the connection', async () => {
    const client = raw(rig.port, 'POST /api HTTP/1.1\r\nhost: a\r\ntransfer-encoding: chunked\r\n\r\n1\r\nx\r\nzz\r\n');
    await until(() => client.socket.closed);
    expect(rig.requests).toEqual([]);
    expect((await rig.call('/api')).status).toBe(200);
  });

  test('gRPC is refused', async () => {
    await rig.call2('/api', { body: 'x', headers: { 'content-type': 'application/grpc' } });
    expect(rig.faults).toMatchObject([{ code: 'unsupported_media' }]);
    expect(rig.backend.seen).toEqual([]);
  });
});
