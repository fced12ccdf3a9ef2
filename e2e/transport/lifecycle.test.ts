import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { credentials, makeClientConstructor } from '@grpc/grpc-js';
import { service } from 'grpc-health-check';
import { launchEnvoy } from '../../src/envoy/launch.ts';
import { startProcessor } from '../../src/servers/extproc/server.ts';
import { call, freePort, gate, LIMITS, openCall, raw, relay, reply, startRig, until } from './testing/rig.ts';

let rig;
afterEach(() => rig.stop());

async function startChild(role, config) {
  const script = join(__dirname, 'testing', 'child.ts');
  const child = spawn(process.execPath, ['--import', 'tsx', script, role, JSON.stringify(config)], {
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  await once(child.stdout, 'data');
  return child;
}

const refused = (port) =>
  call({ port, path: '/' }).then(
    () => false,
    ({ code }) => code === 'ECONNREFUSED',
  );

test('a processor killed in a call lets nothing through, and its successor takes over the socket', async () => {
  rig = await startRig({ processor: false });
  for (const [path, sent] of [
    ['/api/before', 0],
    ['/api/after', 1],
  ]) {
    const child = await startChild('processor', rig.config);
    const got = await rig.call(path).finally(() => child.kill('SIGKILL'));
    expect(got).toMatchObject({ status: 503, body: 'The policy processor is not available.' });
    expect(JSON.stringify(got.headers)).not.toContain('SECRET');
    expect(rig.backend.seen).toHaveLength(sent);
  }
  expect((await rig.call('/api')).status).toBe(503);
  await rig.startProcessor();
  expect((await rig.call('/api')).body).toBe('a ***');
});

test('a processor killed in a streamed reply leaves it cut off, and the request is not sent', async () => {
  rig = await startRig({ processor: false });
  const child = await startChild('processor', rig.config);
  try {
    const response = await openCall({ port: rig.port, path: '/api/stream', body: 'raw' });
    await once(response, 'readable');
    expect(String(response.read())).toBe('first');
    child.kill('SIGKILL');
    await expect(buffer(response)).rejects.toThrow('aborted');
    expect(rig.backend.seen).toEqual([]);
  } finally {
    child.kill('SIGKILL');
  }
});

test('what is in the way is named, and left alone', async () => {
  rig = await startRig();
  const start = (address) => startProcessor({ address, limits: LIMITS });
  const file = `${rig.config.processor.socket}.txt`;
  writeFileSync(file, 'kept');
  await expect(start(rig.config.processor)).rejects.toThrow('another process is listening there');
  await expect(start({ socket: file })).rejects.toThrow('is not a socket');
  await expect(start({ socket: file + 'x'.repeat(100) })).rejects.toThrow('longer than 103 bytes');
  await expect(start(rig.config.listen)).rejects.toThrow('already in use');
  await expect(launchEnvoy(rig.config, () => undefined)).rejects.toThrow(
    `Envoy cannot listen on 127.0.0.1:${rig.port}: address already in use`,
  );
  const tls = { cert: file, key: file };
  await expect(launchEnvoy({ ...rig.config, tls }, () => undefined)).rejects.toThrow('not a PEM certificate');
  expect(readFileSync(file, 'utf8')).toBe('kept');
  expect((await rig.call('/api')).status).toBe(200);
});

test('the processor serves calls and gRPC health over TCP', async () => {
  const processor = { host: '127.0.0.1', port: await freePort() };
  rig = await startRig({ settings: () => ({ processor }) });
  expect((await rig.call('/api')).body).toBe('a ***');
  const Health = makeClientConstructor(service, 'Health');
  const client = new Health(`127.0.0.1:${processor.port}`, credentials.createInsecure());
  expect(await promisify(client.check.bind(client))({ service: '' })).toEqual({ status: 'SERVING' });
  client.close();
});

test('drain finishes the calls in flight and takes no more', async () => {
  rig = await startRig();
  const { open, opened } = gate();
  rig.mediate = (request, forward) =>
    request.path === '/api' ? opened.then(() => relay(request, forward)) : reply(200);
  const inFlight = rig.call('/api');
  await until(() => rig.requests.length === 1);
  const drained = rig.processor.drain(600_000);
  await until(async () => (await rig.call('/late')).status === 503);
  open();
  expect((await inFlight).body).toBe('a ***');
  await drained;
});

test('drain waits for a mediator whose client has gone', async () => {
  rig = await startRig();
  const { open, opened } = gate();
  const order = [];
  rig.mediate = (request, forward) => opened.then(() => relay(request, forward)).finally(() => order.push('mediated'));
  const client = raw(rig.port, 'GET /api HTTP/1.1\r\nhost: a\r\n\r\n');
  await until(() => rig.requests.length === 1);
  client.socket.destroy();
  await rig.envoy.stop();
  setTimeout(open, 100);
  await rig.processor.drain(600_000).then(() => order.push('drained'));
  expect(order).toEqual(['mediated', 'drained']);
  expect(rig.backend.seen).toEqual([]);
});

test('drain cuts off a call that outlasts it', async () => {
  rig = await startRig();
  rig.backend.handle = () => undefined;
  const stuck = rig.call('/api');
  await until(() => rig.backend.seen.length === 1);
  await rig.processor.drain(20);
  expect((await stuck).status).toBe(503);
});

test('stopping Envoy closes the listener and delivers the last reply, even to a slow reader', async () => {
  rig = await startRig();
  const { open, opened } = gate();
  const body = `${'x'.repeat(16 * 1024 * 1024)}end`;
  rig.mediate = ({ path }) => (path === '/api' ? opened.then(() => reply(200, body)) : reply(200));
  const client = raw(rig.port, 'GET /api HTTP/1.1\r\nhost: a\r\n\r\n');
  client.socket.pause();
  await until(() => rig.requests.length === 1);
  const stopped = rig.envoy.stop();
  await until(() => refused(rig.port));
  open();
  setTimeout(() => client.socket.resume(), 1500);
  await Promise.all([stopped, once(client.socket, 'close')]);
  expect(client.received.endsWith(body)).toBe(true);
});

test('Envoy gives up a reply that is never read once the connection is idle', async () => {
  const edit = (manager) => {
    expect([manager.common_http_protocol_options.idle_timeout, manager.delayed_close_timeout]).toEqual(['300s', '5s']);
    manager.common_http_protocol_options.idle_timeout = manager.delayed_close_timeout = '1s';
  };
  rig = await startRig({ edit });
  const { open, opened } = gate();
  const body = `${'x'.repeat(16 * 1024 * 1024)}end`;
  rig.mediate = () => opened.then(() => reply(200, body));
  const client = raw(rig.port, 'GET /api HTTP/1.1\r\nhost: a\r\n\r\n');
  client.socket.pause();
  await until(() => rig.requests.length === 1);
  const descriptors = () => readdirSync(`/proc/${rig.envoy.pid}/fd`).length;
  const whileHeld = descriptors();
  open();
  await until(() => descriptors() < whileHeld);
  await once(client.socket.resume(), 'close');
  expect([client.received.slice(0, 12), client.received.endsWith('end')]).toEqual(['HTTP/1.1 200', false]);
});

test('Envoy outlives a Ctrl-C, but not its parent', async () => {
  rig = await startRig();
  const port = await freePort();
  const parent = await startChild('envoy', { ...rig.config, listen: { host: '127.0.0.1', port } });
  try {
    process.kill(-parent.pid, 'SIGINT');
    await once(parent.stdout, 'data');
    expect((await call({ port, path: '/' })).status).toBe(299);
  } finally {
    parent.kill('SIGKILL');
  }
  await until(() => refused(port));
});
