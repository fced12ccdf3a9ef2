import { gate, raw, relay, reply, startRig, until } from './testing/rig.ts';

const KIB = 1024;
const limits = { bodyBytes: 256 * KIB, callsInFlight: 4, bytesInFlight: 512 * KIB };
const BUSY = { status: 503, headers: { 'retry-after': '1', 'x-request-id': 'r1' } };
const full = 'x'.repeat(limits.bodyBytes);

let rig;
beforeAll(async () => (rig = await startRig({ settings: () => ({ limits }) })));
beforeEach(() => rig.reset());
afterAll(() => rig.stop());

/** Starts calls that stay in the mediator until the returned function is called. */
async function occupy(count, options) {
  const { open, opened } = gate();
  const before = rig.requests.length;
  rig.mediate = () => opened.then(() => reply(200));
  const calls = Array.from({ length: count }, () => rig.call('/api', options));
  await until(() => rig.requests.length === before + count);
  rig.mediate = relay;
  return async () => {
    open();
    expect((await Promise.all(calls)).map(({ status }) => status)).toEqual(Array(count).fill(200));
  };
}

// Whatever a test did, the whole budget is free after it.
afterEach(async () => {
  rig.reset();
  const finishLarge = await occupy(2, { body: full });
  const finishSmall = await occupy(2);
  await Promise.all([finishLarge(), finishSmall()]);
});

test('a call past callsInFlight is refused at once', async () => {
  const finish = await occupy(4);
  expect(await rig.call('/api')).toMatchObject(BUSY);
  await finish();
});

test('a body past bytesInFlight is refused before it is sent, and small calls go on', async () => {
  const finish = await occupy(2, { body: full });
  const client = raw(rig.port, 'POST /api HTTP/1.1\r\nhost: a\r\ncontent-length: 1000\r\n\r\n');
  await until(() => client.received.startsWith('HTTP/1.1 503'));
  client.socket.destroy();
  expect(await rig.call('/api', { chunks: ['x'] })).toMatchObject(BUSY);
  expect((await rig.call('/api')).body).toBe('a ***');
  await finish();
});

test('a response past bytesInFlight is refused, whether or not it gives its length', async () => {
  const finish = await occupy(2, { body: full });
  for (const method of ['end', 'write']) {
    rig.backend.handle = (_request, response) => response[method](full);
    expect(await rig.call('/api')).toMatchObject(BUSY);
  }
  await finish();
});

test('a chunked body counts only as far as it has come', async () => {
  const start = 'POST /api HTTP/1.1\r\nhost: a\r\ntransfer-encoding: chunked\r\n\r\n1\r\nx\r\n';
  const clients = [raw(rig.port, start), raw(rig.port, start)];
  expect((await rig.call('/api', { body: full })).status).toBe(200);
  for (const { socket } of clients) socket.write('0\r\n\r\n');
  await until(() => clients.every(({ received }) => received.startsWith('HTTP/1.1 200')));
  for (const { socket } of clients) socket.destroy();
});

test('a client that reads nothing until it has sent an oversized body still gets its 413', async () => {
  const body = 'x'.repeat(12 * KIB * KIB);
  const client = raw(rig.port, `POST /api HTTP/1.1\r\nhost: a\r\ncontent-length: ${body.length}\r\n\r\n`);
  client.socket.pause();
  expect(await new Promise((resolve) => client.socket.write(body, resolve))).toBeFalsy();
  client.socket.resume();
  await until(() => client.received.startsWith('HTTP/1.1 413'));
  client.socket.destroy();
});

test('a client that vanishes in its body frees the room kept for it', async () => {
  const head = `POST /api HTTP/1.1\r\nhost: a\r\ncontent-length: ${limits.bodyBytes}\r\n\r\nx`;
  const clients = [raw(rig.port, head), raw(rig.port, head)];
  expect((await rig.call('/api')).status).toBe(200);
  expect(await rig.call('/api', { body: 'x' })).toMatchObject(BUSY);
  for (const { socket } of clients) socket.destroy();
  await until(async () => (await rig.call('/api', { body: full })).status === 200);
});

test('a client that stalls in its body is refused in the end', async () => {
  const setTimeout = jest.spyOn(globalThis, 'setTimeout');
  const client = raw(rig.port, 'POST /api HTTP/1.1\r\nhost: a\r\ncontent-length: 9\r\n\r\nx');
  const timer = () => setTimeout.mock.calls.find(([, delay]) => delay === 30_000);
  await until(timer);
  timer()[0]();
  setTimeout.mockRestore();
  await until(() => client.received.includes('did not arrive within 30 seconds'));
  client.socket.destroy();
});

test('a client that vanishes while the backend is silent rejects the forward', async () => {
  rig.backend.handle = () => undefined;
  const client = raw(rig.port, 'GET /api HTTP/1.1\r\nhost: a\r\n\r\n');
  await until(() => rig.backend.seen.length === 1);
  client.socket.destroy();
  await until(() => rig.faults.length === 1);
  expect(rig.faults[0].code).toBe('bad_upstream');
});
