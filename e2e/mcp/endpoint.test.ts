import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as v2 from '@modelcontextprotocol/client';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { npmPackages } from '../testing/npm.ts';
import { startObpe } from '../testing/obpe.ts';
import { freePort } from '../testing/ports.ts';
import { until } from '../testing/until.ts';
import { startFixture } from './conformance/fixture/http.mjs';
import { allowingAll, FIXTURE_COMMAND, imported } from './conformance/site.ts';
import { fixtureClient, INFO, MODEL_SAYS, namesOf, textOf } from './testing/fixture-client.ts';

/** SDKs whose newest revisions these are. */
const OLD_SDKS = ['sdk-2024@npm:@modelcontextprotocol/sdk@1.5.0', 'sdk-2025@npm:@modelcontextprotocol/sdk@1.12.3'];

const BODY_BYTES = 100_000;

let fixture, obpe, client, modules;
beforeAll(async () => {
  modules = npmPackages(OLD_SDKS);
  fixture = await startFixture();
  const nowhere = { url: `http://127.0.0.1:${await freePort()}/mcp` };
  const { upstreams, files } = allowingAll(await imported(fixture.url), {
    one: { url: fixture.url },
    two: { command: FIXTURE_COMMAND },
    down: nowhere,
    ungranted: nowhere,
  });
  const mcp_endpoints = {
    all: { prefix: '/mcp', upstreams: Object.keys(upstreams), list_timeout: '50s' },
    pinned: { upstreams: ['one'], agent_revision: '2025-06-18' },
  };
  obpe = await startObpe({
    upstreams,
    files: { ...files, 'owner/ungranted.cedar': null },
    config: { mcp_endpoints, limits: { body_bytes: BODY_BYTES } },
  });
  client = await fixtureClient(new StreamableHTTPClientTransport(new URL(`${obpe.url}/mcp`)));
}, 300_000);
afterAll(async () => {
  await client?.close();
  await obpe?.stop();
  await fixture.close();
});

describe('an endpoint of two servers with the same names, one that is down, and one that is not granted', () => {
  test('each list has both servers, says which is missing, and says nothing of the other', async () => {
    const lists = {
      tools: await client.listTools(),
      prompts: await client.listPrompts(),
      resources: await client.listResources(),
      resourceTemplates: await client.listResourceTemplates(),
    };
    for (const [key, list] of Object.entries(lists)) {
      expect(list._meta).toEqual({ 'obpe/unavailable': ['down'] });
      expect(list[key].at(-1)).toMatchObject({ name: 'down-unavailable' });
    }
    const both = (name) => expect.arrayContaining(['one', 'two'].map(name));
    expect(namesOf(lists.tools.tools)).toEqual(both((one) => `${one}__test_simple_text`));
    expect(namesOf(lists.prompts.prompts)).toEqual(both((one) => `${one}__test_simple_prompt`));
    expect(lists.resources.resources.map(({ uri }) => uri)).toEqual(both((one) => `obpe:${one}:test://static-text`));
    expect(client.getInstructions()).toMatch(/`one`[^]*safe to try[^]*`two`[^]*safe to try/);
    expect(JSON.stringify([lists, client.getInstructions()])).not.toContain('ungranted');
    expect(await client.say('down-unavailable')).toMatch(/`down` is not available.* here\. The \w+/);
  });

  test('a call is audited as one at its upstream, and one that leads nowhere is audited too', async () => {
    expect(await client.say('two__test_simple_text')).toBe('One line of text.');
    expect(obpe.audit().at(-1)).toMatchObject({ agent: 'bot', upstream: 'two', operation: 'test_simple_text' });
    for (const name of [
      'ungranted__test_simple_text',
      'ungranted-unavailable',
      'one__none',
      'none__test_simple_text',
    ]) {
      expect(await client.say(name)).toBe('This call is not permitted. You have no such tool.');
      expect(obpe.audit().at(-1)).toMatchObject({ agent: 'bot', outcome: 'denied' });
    }
  });

  test('URIs lead back to their server from templates, results and arguments', async () => {
    const template = (await client.listResourceTemplates()).resourceTemplates[1].uriTemplate;
    const uri = template.replace('{id}', '7');
    expect((await client.readResource({ uri })).contents).toMatchObject([{ uri, text: '{"id":"7"}' }]);
    expect(obpe.audit().at(-1).upstream).toBe('two');
    const { content } = await client.callTool({ name: 'one__test_embedded_resource' });
    expect(content[0].resource.uri).toBe('obpe:one:test://embedded-resource');
    const name = 'two__test_prompt_with_embedded_resource';
    const { messages } = await client.getPrompt({ name, arguments: { resourceUri: uri } });
    expect(messages[0].content.resource.uri).toBe(uri);
    for (const [ref, argument] of [
      [{ type: 'ref/resource', uri: template }, 'id'],
      [{ type: 'ref/prompt', name: 'one__test_prompt_with_arguments' }, 'arg1'],
    ]) {
      const { completion } = await client.complete({ ref, argument: { name: argument, value: 'to' } });
      expect(completion.values).toEqual(['toast']);
    }
  });

  test('a URI that names no server is refused, with the form that it needs', async () => {
    await expect(client.readResource({ uri: 'test://static-text' })).rejects.toThrow('`obpe:SERVER:URI`');
  });

  test('the questions of two servers at once get their answers', async () => {
    const said = await Promise.all(['one', 'two'].map((one) => client.say(`${one}__test_sampling`, { prompt: 'Hi' })));
    expect(said).toEqual(['The model said: Blue.', 'The model said: Blue.']);
  });

  test('the log level reaches every server, and a line names its own', async () => {
    const loggers = async (level) => {
      await client.setLoggingLevel(level);
      client.heard.length = 0;
      for (const one of ['one', 'two']) await client.say(`${one}__test_tool_with_logging`);
      return [...new Set(client.heard.flatMap(({ logger }) => logger ?? []))];
    };
    expect(await loggers('error')).toEqual([]);
    expect(await loggers('info')).toEqual(['one/fixture', 'two/fixture']);
  });

  test('a subscription is to one server', async () => {
    const uri = 'obpe:two:test://watched-resource';
    await client.subscribeResource({ uri });
    for (const one of ['one', 'two']) await client.say(`${one}__announce_changes`);
    const heard = (end) => client.heard.filter(({ method }) => method.endsWith(end));
    await until(() => heard('/updated').length > 0 && heard('resources/list_changed').length > 0);
    expect(heard('/updated')).toEqual([{ method: 'notifications/resources/updated', uri }]);
  });

  test('a cancellation reaches the server that has the call', async () => {
    const stop = new AbortController();
    const waiting = client.say('two__wait_for_cancel', {}, { signal: stop.signal, onprogress: () => stop.abort() });
    await expect(waiting).rejects.toThrow();
    await until(async () => (await client.say('two__count_cancelled')) === '1');
  });

  test('a client of 2026-07-28 lists, answers a question and listens', async () => {
    const modern = new v2.Client(INFO, { capabilities: { sampling: {} }, versionNegotiation: { mode: 'auto' } });
    modern.setRequestHandler('sampling/createMessage', () => MODEL_SAYS);
    const updated = [];
    modern.setNotificationHandler('notifications/resources/updated', ({ params }) => updated.push(params.uri));
    await modern.connect(new v2.StreamableHTTPClientTransport(new URL(`${obpe.url}/mcp`)));
    expect(modern.getNegotiatedProtocolVersion()).toBe('2026-07-28');
    expect(namesOf((await modern.listTools()).tools)).toContain('down-unavailable');
    const call = async (name, given = {}) => textOf(await modern.callTool({ name, arguments: given }));
    expect(await call('one__test_sampling', { prompt: 'Hi' })).toBe('The model said: Blue.');
    const resourceSubscriptions = ['obpe:one:test://watched-resource'];
    const { honoredFilter } = await modern.listen({ resourceSubscriptions });
    expect(honoredFilter).toEqual({ resourceSubscriptions });
    await until(async () => (await call('one__announce_changes'), updated.length > 0));
    expect(updated[0]).toBe(resourceSubscriptions[0]);
    await modern.close();
  });
});

describe('older revisions', () => {
  const connect = (alias, file, transport, path) => {
    const load = (name) => createRequire(join(modules, 'index.js'))(`${alias}/${name}.js`);
    const sdk = { ...load('client/index'), ...load('types') };
    return fixtureClient(new (load(file)[transport])(new URL(obpe.url + path)), sdk);
  };

  test.each([
    ['2024-11-05', '/one/sse', '', 'sdk-2024', 'client/sse', 'SSEClientTransport'],
    ['2024-11-05', '/mcp', 'one__', 'sdk-2024', 'client/sse', 'SSEClientTransport'],
    ['2025-03-26', '/one', '', 'sdk-2025', 'client/streamableHttp', 'StreamableHTTPClientTransport'],
    ['2025-03-26', '/mcp', 'one__', 'sdk-2025', 'client/streamableHttp', 'StreamableHTTPClientTransport'],
  ])('a client of %s works at %s', async (_, path, label, ...sdk) => {
    const old = await connect(...sdk, path);
    expect(await old.say(`${label}test_sampling`, { prompt: 'Hi' })).toBe('The model said: Blue.');
    const steps = [];
    await old.say(`${label}test_tool_with_progress`, {}, { onprogress: ({ progress }) => steps.push(progress) });
    expect(steps).toEqual([0, 50, 100]);
    await until(async () => (await old.say(`${label}announce_changes`), old.heard.length > 0));
    expect(old.heard[0].method).toBe('notifications/resources/list_changed');
    await old.close();
  });

  test('a session on HTTP+SSE carries more than one body may', async () => {
    const old = await connect('sdk-2024', 'client/sse', 'SSEClientTransport', '/one');
    const arg1 = 'words '.repeat(BODY_BYTES / 20);
    for (let sent = 0; sent < 2 * BODY_BYTES; sent += arg1.length) {
      const { messages } = await old.getPrompt({ name: 'test_prompt_with_arguments', arguments: { arg1, arg2: '' } });
      expect(messages[0].content.text).toContain(arg1);
    }
    await old.close();
  });

  test('a batch is answered as one', async () => {
    const call = (id, name) => ({ jsonrpc: '2.0', id, method: 'tools/call', params: { name } });
    const { json } = await obpe.call('POST', '/mcp', [call(1, 'one__test_simple_text'), call(2, 'one__none')]);
    expect(json.map(({ id, result }) => [id, textOf(result)])).toEqual([
      [1, 'One line of text.'],
      [2, expect.stringContaining('no such tool')],
    ]);
  });

  test('a client that prefers a newer revision takes the pinned one', async () => {
    const modern = new v2.Client(INFO, { versionNegotiation: { mode: 'auto' } });
    await modern.connect(new v2.StreamableHTTPClientTransport(new URL(`${obpe.url}/pinned`)));
    expect(modern.getNegotiatedProtocolVersion()).toBe('2025-06-18');
    expect(textOf(await modern.callTool({ name: 'one__test_simple_text' }))).toBe('One line of text.');
    await modern.close();
  });
});
