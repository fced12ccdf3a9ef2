// The proxy's sessions with a real process, without Envoy.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { upstreamOf, upstreamSchema } from '../../src/config/upstream.ts';
import { UpstreamConnection } from '../../src/upstream/connection.ts';
import { closeSessions, sessionOf } from '../../src/upstream/mcp/sessions.ts';
import { until } from '../testing/until.ts';
import { isRunning, journalIn, SERVER } from './testing/stdio.ts';

const backend = { send: () => Promise.reject(new Error('a process needs no HTTP')) };
let folder, connection;

beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'obpe-stdio-'))));
afterEach(async () => {
  await closeSessions(connection);
  rmSync(folder, { recursive: true });
});

/** Gives a function from an agent and a choice to a session, with `call(tool, arguments, options)`. */
function serve(settings = {}) {
  const given = { connector: 'mcp', command: SERVER, env: { JOURNAL: 'journal' }, ...settings };
  const config = upstreamOf('tools', upstreamSchema.parse(given), (path) => join(folder, path));
  connection = new UpstreamConnection(config, undefined, 100_000);
  return (agent = 'ann', choice = {}) => {
    const session = sessionOf({ connection, agent }, choice);
    const call = async (name, given = {}, options = {}) =>
      JSON.parse((await session.callTool(backend, { name, kind: 'get' }, given, options)).content[0].text);
    return Object.assign(session, { call });
  };
}
const received = (method) => journalIn(join(folder, 'journal')).filter((message) => message.method === method);

describe.each(['legacy', 'modern'])('a %s server', (era) => {
  const command = [...SERVER, era];

  test('gets the answer to its question, and a cancellation', async () => {
    const session = serve({ command })('ann', { capabilities: { elicitation: {} } });
    const onRequest = async ({ method, params }) => ({ action: 'accept', content: { method, ...params } });
    expect(await session.call('ask', {}, { onRequest })).toEqual({
      result: { action: 'accept', content: { method: 'elicitation/create', message: 'Who?' } },
    });

    const control = new AbortController();
    const options = { signal: control.signal, onNotification: () => control.abort() };
    await expect(session.call('slow', { steps: 99, ms: 10 }, options)).rejects.toMatchObject({
      message: 'The call was cancelled.',
    });
    const { params } = await until(() => received('notifications/cancelled')[0]);
    expect(params.requestId).toBe(received('tools/call').at(-1).id);
    await session.call('exit').catch(() => undefined);
  });

  test('that exits is started again with the subscriptions and the log level', async () => {
    const session = serve({ command })();
    const heard = [];
    session.listen(backend, { onNotification: ({ method }) => heard.push(method) });
    await session.subscribe(backend, 'note:1');
    await session.setLogLevel(backend, 'debug');
    await expect(session.call('exit')).rejects.toMatchObject({ why: 'the server exited with code 3' });
    const subscriptions = () => received(era === 'modern' ? 'subscriptions/listen' : 'resources/subscribe');
    await until(() => subscriptions().filter((one) => JSON.stringify(one).includes('note:1')).length === 2);
    await session.call('announce');
    expect(heard).toEqual(['notifications/resources/updated']);
    const told = received(era === 'modern' ? 'tools/call' : 'logging/setLevel');
    expect(told.map((one) => JSON.stringify(one).includes('"debug"'))).toEqual([true, true]);
  });
});

test('a server that keeps failing is started ever more slowly, for that agent alone', async () => {
  const open = serve({ command: ['sh', '-c', 'echo {} >>journal; exit 1'] });
  let fault;
  while (fault?.code !== 'unavailable')
    fault = await open()
      .call('pid')
      .catch((thrown) => thrown);
  expect(fault).toMatchObject({ message: expect.stringContaining('exited with code 1'), retryAfter: 2 });
  expect(received(undefined)).toHaveLength(6);
  await expect(open('bob').call('pid')).rejects.toMatchObject({ code: 'bad_upstream' });
});

test('a question is withdrawn when its call ends', async () => {
  const control = new AbortController();
  let question;
  const onRequest = (_, signal) => {
    question = signal;
    control.abort();
    return new Promise(() => undefined);
  };
  await expect(serve()().call('ask', {}, { onRequest, signal: control.signal })).rejects.toBeDefined();
  await until(() => question.aborted);
});

test('a log goes to no call while one that hears none is in flight, as it may be about that one', async () => {
  const session = serve()();
  const [ofCall, ofSession] = [[], []];
  const log = () => session.call('log', {}, { onNotification: ({ method }) => ofCall.push(method) });
  session.listen(backend, { onNotification: ({ method }) => ofSession.push(method) });
  await log();
  session.call('silent').catch(() => undefined);
  await until(() => received('tools/call').length === 2);
  await log();
  expect([ofCall, ofSession]).toEqual([['notifications/message'], ['notifications/message']]);
});

test('an idle process is ended, unless someone listens', async () => {
  const open = serve({ mcp: { idle_timeout: '50ms' } });
  const listened = open('bob');
  listened.listen(backend, {});
  const kept = await listened.call('pid');
  const ended = await open().call('pid');
  await until(() => !isRunning(ended));
  expect(await listened.call('pid')).toBe(kept);
  expect(await open().call('pid')).not.toBe(ended);
});

test('a session that is closed during a write lets it finish', async () => {
  const session = serve()('ann', { key: 'one' });
  const pid = await session.call('pid');
  const write = session.call('slow', { steps: 1, ms: 1200 });
  await session.close();
  expect(await write).toBe('ok');
  await until(() => !isRunning(pid));
});

describe('with two processes at most', () => {
  const mcp = { max_sessions: 2 };

  test('sessions that come at once wait their turn', async () => {
    const open = serve({ mcp });
    const visit = async (key) => {
      const session = open('ann', { key });
      const pid = await session.call('pid');
      pids.push(pid);
      expect(pids.filter(isRunning).length).toBeLessThanOrEqual(2);
      await session.close();
    };
    const pids = [];
    await Promise.all(['a', 'b', 'c', 'd'].map(visit));
    expect(new Set(pids).size).toBe(4);
  });

  test('an agent that keeps both busy does not shut another out, nor win its seat back', async () => {
    const open = serve({ mcp });
    const hogs = ['a', 'b'].map((key) =>
      open('ann', { key })
        .call('silent')
        .catch(({ why }) => why),
    );
    await until(() => received('tools/call').length === 2);
    expect(await open('bob').call('count')).toBe(1);
    expect(await Promise.race(hogs)).toMatch(/^the server /);

    const third = open('ann', { key: 'c' })
      .call('pid')
      .catch(() => 'not served');
    await sleep(2300);
    expect(await open('bob').call('count')).toBe(2);
    await closeSessions(connection);
    expect(await third).toBe('not served');
  });
});
