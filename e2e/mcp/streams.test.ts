import { setTimeout as sleep } from 'node:timers/promises';
import * as v2 from '@modelcontextprotocol/client';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import * as mcp from '@modelcontextprotocol/sdk/types.js';
import { loadConfig } from '../../src/config/load.ts';
import { launchEnvoy } from '../../src/envoy/launch.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { startFixture } from './conformance/fixture/http.mjs';
import { TOOLS } from './conformance/fixture/tools.mjs';
import { LIBRARY, log, messagesIn, PNG, text } from './testing/library.ts';
import { ALL, KEY, MASK, MASKED } from './testing/library-site.ts';
import { event, startScripted } from './testing/scripted.ts';

jest.setTimeout(60_000);

const INFO = { name: 'test', version: '1' };
const ANSWERS = { capabilities: { sampling: {}, elicitation: {} } };
const BOTH = { accept: 'application/json, text/event-stream' };
const POLICY = `${ALL + MASK} @id("bytes") permit (principal, action == Action::"download", resource);`;
const WATCHED = 'test://watched-resource';
const SAMPLE = { role: 'assistant', model: 'm', content: text(`Mine is ${KEY}`) };

const prose = (names) => ({
  ...LIBRARY.operations.say,
  arguments: Object.fromEntries(names.map((name) => [name, {}])),
});
const operations = Object.fromEntries(
  Object.entries(TOOLS).map(([name, { inputSchema }]) => [name, prose(inputSchema.required)]),
);
const FILES = {
  'fixture.yaml': { ...LIBRARY, operations },
  'library.yaml': LIBRARY,
  'plain.yaml': { ...LIBRARY, features: [] },
  'owner/fixture.cedar': POLICY,
  'owner/slow.cedar': POLICY,
  'owner/plain.cedar': ALL,
};

let [fixture, slow, obpe] = [];
const clients = [];

beforeAll(async () => {
  [fixture, slow] = await Promise.all([startFixture(), startScripted([{ name: 'say' }])]);
  const upstreams = {
    fixture: { connector: './fixture.yaml', url: fixture.url },
    slow: { connector: './library.yaml', url: slow.url, timeout: '1s' },
    plain: { connector: './plain.yaml', url: slow.url, timeout: '1s' },
  };
  obpe = await startObpe({ upstreams, files: FILES });
});
afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));
afterAll(async () => {
  await obpe.stop();
  await Promise.all([fixture.close(), slow.close()]);
});

/** A client with a session. `heard` has each notification but progress. */
async function connect(upstream, options = {}) {
  const client = new Client(INFO, options);
  const transport = new StreamableHTTPClientTransport(new URL(`${obpe.url}/${upstream}`));
  const heard = [];
  client.fallbackNotificationHandler = async (notification) => void heard.push(notification);
  clients.push(client);
  await client.connect(transport);
  const call = async (name, given = {}, more = {}) =>
    (await client.callTool({ name, arguments: given }, undefined, more)).content;
  return { client, transport, heard, call };
}

async function connectModern(options = {}) {
  const client = new v2.Client(INFO, { ...options, versionNegotiation: { mode: 'auto' } });
  clients.push(client);
  await client.connect(new v2.StreamableHTTPClientTransport(new URL(`${obpe.url}/fixture`)));
  return client;
}

/** Starts a call of `say`. Gives the server's side of it, and `next()` for what the agent gets. */
async function openCall({ url } = obpe) {
  const arrived = new Promise((resolve) => (slow.onCall = (message, response) => resolve({ message, response })));
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'say' } });
  const replying = fetch(`${url}/slow`, {
    method: 'POST',
    headers: { ...BOTH, 'content-type': 'application/json' },
    body,
  });
  let reader;
  const next = async () => {
    reader ??= (await replying).body.getReader();
    const messages = messagesIn({ text: Buffer.from((await reader.read()).value).toString() });
    return messages[0] ?? next();
  };
  return { ...(await arrived), next };
}

test('a client reads resources and prompts, completes, and gets images, logs and progress', async () => {
  const { client, heard, call } = await connect('fixture');
  expect((await client.listResources()).resources).toHaveLength(3);
  expect((await client.listResourceTemplates()).resourceTemplates).toHaveLength(1);
  expect((await client.readResource({ uri: 'test://template/7/data' })).contents[0].text).toBe('{"id":"7"}');
  const { messages } = await client.getPrompt({
    name: 'test_prompt_with_arguments',
    arguments: { arg1: KEY, arg2: 'tea' },
  });
  expect(messages[0].content.text).toBe(`Compare ${MASKED} with tea.`);
  const ref = { type: 'ref/prompt', name: 'test_prompt_with_arguments' };
  expect((await client.complete({ ref, argument: { name: 'arg1', value: 'tes' } })).completion.values).toEqual([
    'test',
    'testing',
  ]);
  expect((await call('test_multiple_content_types')).map(({ type }) => type)).toEqual(['text', 'image', 'resource']);

  const steps = [];
  await call('test_tool_with_progress', {}, { onprogress: ({ progress }) => steps.push(progress) });
  await call('test_tool_with_logging');
  await client.setLoggingLevel('error');
  await call('test_tool_with_logging');
  expect([steps, heard.map(({ params }) => params.data)]).toEqual([
    [0, 50, 100],
    ['Starting.', 'Working.', 'Finishing.'],
  ]);
});

describe('questions', () => {
  const filled = { action: 'accept', content: { username: 'ann', email: 'a@example.com' } };

  test('go to the agent masked, and its answer goes back masked', async () => {
    const { client, call } = await connect('fixture', ANSWERS);
    const asked = [];
    client.setRequestHandler(mcp.CreateMessageRequestSchema, ({ params }) => (asked.push(params), SAMPLE));
    client.setRequestHandler(mcp.ElicitRequestSchema, () => filled);
    expect(await call('test_sampling', { prompt: `Is ${KEY} good?` })).toEqual([
      text(`The model said: Mine is ${MASKED}`),
    ]);
    expect(asked[0].messages[0].content.text).toBe(`Is ${MASKED} good?`);
    expect((await call('test_elicitation', { message: 'Who?' }))[0].text).toContain('"username":"ann"');
    expect(obpe.audit().slice(-3)).toMatchObject([
      { event: 'message', operation: 'answer', actions: ['answer', 'get'], gate: 'permit' },
      {},
      {},
    ]);
  });

  test('travel as input_required for a client of 2026-07-28', async () => {
    const client = await connectModern(ANSWERS);
    client.setRequestHandler('sampling/createMessage', () => SAMPLE);
    client.setRequestHandler('elicitation/create', () => filled);
    const call = async (name, given) => (await client.callTool({ name, arguments: given })).content[0].text;
    expect(await call('test_sampling', { prompt: 'Well?' })).toBe(`The model said: Mine is ${MASKED}`);
    expect(await call('test_elicitation', { message: 'Who?' })).toContain('"username":"ann"');
    expect((await client.readResource({ uri: WATCHED })).contents).toHaveLength(1);
    expect((await client.listPrompts()).prompts).toHaveLength(4);
  });
});

describe('a session', () => {
  test('has a state of its own at the server, where a call can be cancelled', async () => {
    const [one, other] = [await connect('fixture'), await connect('fixture')];
    const control = new AbortController();
    await expect(
      one.call('wait_for_cancel', {}, { signal: control.signal, onprogress: () => control.abort() }),
    ).rejects.toThrow();
    await until(async () => (await one.call('count_cancelled'))[0].text === '1');
    expect(await other.call('count_cancelled')).toEqual([text('0')]);
  });

  test('cannot be forged, outlasts a restart, and ends with DELETE', async () => {
    const { sessionId } = (await connect('fixture')).transport;
    const ping = async (id) =>
      (await obpe.call('POST', '/fixture', { jsonrpc: '2.0', id: 1, method: 'ping' }, { 'mcp-session-id': id })).status;
    // The client's open stream must not hold up the drain.
    await obpe.restart();
    expect([await ping(sessionId), await ping(sessionId.replace('..', '.se.')), await ping('x')]).toEqual([
      200, 404, 404,
    ]);
    expect((await obpe.call('DELETE', '/fixture', undefined, { 'mcp-session-id': sessionId })).status).toBe(204);
    expect(await ping(sessionId)).toBe(404);
  });

  test('hears of updates, and after a reload of none that is hidden, and that its list has changed', async () => {
    const { client, heard, call } = await connect('fixture');
    const updates = () => heard.flatMap(({ params }) => params?.uri ?? []);
    for (const uri of [WATCHED, 'test://static-text']) await client.subscribeResource({ uri });
    await until(async () => (await call('announce_changes'), updates().at(-1) === 'test://static-text'));
    expect(updates()).toContain(WATCHED);

    await obpe.reload({
      'owner/fixture.hide.cedar': `@id("no") forbid (principal, action, resource is Resource) when { resource.uri == "${WATCHED}" };`,
    });
    // Updates from before the reload may still be on their way. The first for a new subscription comes after them all.
    const [visible, last] = ['test://static-text', 'test://static-binary'];
    await client.subscribeResource({ uri: last });
    for (const round of [1, 2]) {
      await call('announce_changes');
      await until(() => updates().filter((uri) => uri === last).length === round);
    }
    expect(updates().slice(-3)).toEqual([last, visible, last]);
    await until(() => heard.some(({ method }) => method === 'notifications/resources/list_changed'));
    // The server says that its tools have changed, and this agent's have not.
    expect(heard.map(({ method }) => method)).not.toContain('notifications/tools/list_changed');
    await obpe.reload({ 'owner/fixture.hide.cedar': null });
  });

  test('is not needed for subscriptions/listen', async () => {
    const client = await connectModern();
    const updates = [];
    client.setNotificationHandler('notifications/resources/updated', ({ params }) => void updates.push(params.uri));
    const subscription = await client.listen({ resourceSubscriptions: [WATCHED, `test://${KEY}`] });
    expect(subscription.honoredFilter).toEqual({ resourceSubscriptions: [WATCHED] });
    await client.callTool({ name: 'announce_changes', arguments: {} });
    await until(() => updates.length > 0);
    expect(updates).toEqual([WATCHED]);
    await subscription.close();
  });
});

describe('a long call', () => {
  test.each([
    ['slow', "the server's progress", 'Step.'],
    ['plain', 'a count of beats, where progress is not mediated', undefined],
  ])('to %s outlasts both timeouts, with %s', async (upstream, _, message) => {
    slow.onCall = async ({ id, params }, response) => {
      for (let progress = 1; progress <= 10; progress++) {
        response.write(
          event({
            method: 'notifications/progress',
            params: { progressToken: params._meta.progressToken, progress, message: 'Step.' },
          }),
        );
        await sleep(200);
      }
      response.end(event({ id, result: { content: [{ type: 'image', data: PNG, mimeType: 'image/png' }] } }));
    };
    const steps = [];
    const { call } = await connect(upstream);
    const [block] = await call(
      'say',
      {},
      { timeout: 1500, resetTimeoutOnProgress: true, onprogress: (step) => steps.push(step.message) },
    );
    expect([steps[0], block.type]).toEqual([message, message ? 'image' : 'text']);
  });

  test('has its result withheld if policy becomes stricter meanwhile', async () => {
    const { message, response, next } = await openCall();
    const params = { progressToken: message.params._meta.progressToken, progress: 1 };
    const alive = setInterval(() => response.write(event({ method: 'notifications/progress', params })), 100);
    response.write(event(log('Before.')));
    expect((await next()).params.data).toBe('Before.');
    await obpe.reload({ 'owner/slow.no.cedar': '@id("no") forbid (principal, action, resource is Page);' });
    clearInterval(alive);
    response.end(event(log('After.')) + event({ id: message.id, result: { content: [text('Raw.')] } }));
    expect((await next()).result).toMatchObject({
      isError: true,
      content: [text(expect.stringContaining('Policy has changed'))],
    });
    await obpe.reload({ 'owner/slow.no.cedar': null });
  });
});

test('a processor that is killed in mid-stream releases nothing more', async () => {
  // This Envoy is no child of the processor's, so it lives on.
  const upstreams = { slow: { connector: './library.yaml', url: slow.url } };
  const own = await startObpe({ upstreams, files: { 'library.yaml': LIBRARY, 'owner/slow.cedar': POLICY }, flags: [] });
  const envoy = await launchEnvoy(loadConfig(own.configFile), () => undefined);
  try {
    const { message, response, next } = await openCall(own);
    response.write(event(log(KEY)));
    expect((await next()).params.data).toBe(MASKED);
    await own.kill();
    response.end(event(log(KEY)) + event({ id: message.id, result: { content: [text(KEY)] } }));
    await expect(next()).rejects.toThrow('terminated');
    expect((await own.call('POST', '/slow', {})).status).toBe(503);
  } finally {
    await Promise.all([envoy.stop(), own.stop()]);
  }
});
