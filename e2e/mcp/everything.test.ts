import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { parse } from 'yaml';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { startMcpMock } from '../../src/mocks/mcp/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { freePort } from '../testing/ports.ts';
import { runObpe } from '../testing/program.ts';
import { until } from '../testing/until.ts';
import { clientPython, CLIENTS, denied, DENIED } from './testing/clients.ts';

const prose = (given) => ({
  action: 'get',
  resource: 'Note',
  arguments: given,
  result: { from: 'prose', field: 'text' },
});

const CONNECTOR = {
  version: 1,
  dialect: 'mcp',
  resources: {
    Note: { fields: { text: { type: 'text' } } },
    Weather: {
      inputs: { city: 'string' },
      fields: { temperature: { type: 'long' }, conditions: {}, humidity: { type: 'long', sensitivity: 'secret' } },
    },
  },
  operations: {
    echo: prose({ message: { required: true } }),
    'get-resource-reference': prose({}),
    'trigger-long-running-operation': prose({ duration: { constant: 0.02 }, steps: { constant: 2 } }),
    'get-structured-content': {
      action: 'get',
      resource: 'Weather',
      arguments: { location: { input: 'city', required: true } },
    },
  },
};

const POLICY = `
@id("notes") @pattern_mask_fields("text") @pattern_mask_rules("secrets")
permit (principal, action == Action::"get", resource is Note);

@id("weather") @mask_fields("temperature") permit (principal, action == Action::"get", resource is Weather)
when { context.input has city && context.input.city != "Los Angeles" };
`;

let server, obpe, draft;

beforeAll(async () => {
  clientPython();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}/mcp`;
  server = spawn(process.execPath, [join(PACKAGE_ROOT, 'e2e/mcp/testing/everything.mjs')], {
    env: { PORT: port },
    stdio: 'ignore',
  });
  await until(() => fetch(url).catch(() => false), 120_000);
  draft = await runObpe(['import', 'mcp', url]);
  const { operations, ...rest } = parse(draft.stdout);
  const kept = {
    ...rest,
    operations: { echo: operations.echo, 'get-structured-content': operations['get-structured-content'] },
  };
  kept.resources.GetStructuredContent.fields.conditions.sensitivity = 'internal';
  obpe = await startObpe({
    upstreams: {
      tools: { url, connector: './tools.yaml' },
      draft: { url, connector: './draft.yaml' },
      kept: { url, connector: './kept.yaml' },
    },
    files: {
      'tools.yaml': CONNECTOR,
      'draft.yaml': draft.stdout,
      'kept.yaml': kept,
      'owner/tools.cedar': POLICY,
      'owner/kept.cedar': '@id("all") permit (principal, action, resource);',
    },
  });
}, 600_000);

afterAll(async () => {
  await obpe?.stop();
  if (server?.kill('SIGKILL')) await once(server, 'close');
});

describe.each(Object.keys(CLIENTS))('%s', (name) => {
  let client;
  beforeAll(async () => (client = await CLIENTS[name](`${obpe.url}/tools`)));
  afterAll(() => client?.close());

  test("only declared tools are listed, in the server's words", async () => {
    expect(client.tools.map((tool) => tool.name)).toEqual(Object.keys(CONNECTOR.operations));
    expect(client.tools[3].inputSchema.properties.location.enum).toContain('Chicago');
    expect(client.tools[2].inputSchema.properties).toEqual({});
    expect(await client.call('get-tiny-image', {})).toMatchObject(DENIED);
  });

  test('prose is masked, and an embedded resource is withheld', async () => {
    const { content } = await client.call('echo', { message: 'AKIAIOSFODNN7EXAMPLE' });
    expect(content).toEqual([{ type: 'text', text: 'Echo: [REDACTED:secrets]' }]);
    const reference = (await client.call('get-resource-reference', {})).content;
    expect(reference.map(({ type }) => type)).toEqual(['text', 'text', 'text']);
    expect(reference[1].text).toBe('Withheld by policy: an embedded resource.');
    expect((await client.call('trigger-long-running-operation', {})).content[0].text).toMatch(/completed/);
  });

  test('a masked number and a stripped field pass the validation of the client', async () => {
    const { structuredContent, content } = await client.call('get-structured-content', { location: 'New York' });
    expect(structuredContent).toEqual({ temperature: '[REDACTED]', conditions: 'Cloudy' });
    expect(JSON.parse(content[0].text)).toEqual(structuredContent);
    expect(await client.call('get-structured-content', { location: 'Los Angeles' })).toMatchObject(
      denied('No rule gives you `get` on `Weather`.'),
    );
  });
});

describe('obpe import mcp', () => {
  test('the draft has every tool, pinned, and every field at the highest sensitivity', () => {
    const { operations, resources } = parse(draft.stdout);
    expect(draft.code).toBe(0);
    expect(draft.stderr).toMatch(/`trigger-sampling-request` is listed only once `sampling`/);
    expect(draft.stderr).toMatch(/skipped the tool `simulate-research-query`: it runs only as a task/);
    expect(operations).toHaveProperty('trigger-sampling-request');
    expect(operations).not.toHaveProperty('simulate-research-query');
    expect(Object.keys(operations).length).toBeGreaterThan(10);
    expect(Object.values(operations).filter(({ pin }) => !pin)).toEqual([]);
    const fields = Object.values(resources).flatMap((resource) => Object.values(resource.fields));
    const own = fields.filter(({ follows, path }) => !follows && path !== null && path !== 'text');
    expect(new Set(own.map(({ sensitivity }) => sensitivity))).toEqual(new Set(['secret']));
  });

  test('a call through the draft shows only what was lowered', async () => {
    const client = await CLIENTS['TypeScript 1'](`${obpe.url}/kept`);
    expect((await client.call('get-structured-content', { location: 'New York' })).structuredContent).toEqual({
      conditions: 'Cloudy',
    });
    expect(await client.call('echo', { message: 'a' })).toEqual(denied('All of its result is above your clearance.'));
    await client.close();
  });

  test('a credential comes from a file, and a failure names its cause', async () => {
    const mock = await startMcpMock();
    const [given, withheld, wrong] = await Promise.all([
      runObpe(['import', 'mcp', mock.url, '--credential-file', join(obpe.folder, 'secrets/mock')]),
      runObpe(['import', 'mcp', mock.url]),
      runObpe(['import', 'mcp', 'ftp://127.0.0.1/tools']),
    ]).finally(mock.close);
    expect(parse(given.stdout).operations).toMatchObject({
      search_issues: { action: 'get', result: { from: 'whole' }, errors: 'show' },
      update_issue: { action: 'update_issue', arguments: { summary: { sets: 'summary' } } },
    });
    obpe.write({ 'draft.yaml': given.stdout });
    expect(await runObpe(['check', '--config', obpe.configFile])).toMatchObject({ code: 0 });
    expect(mock.journal.requests.map(({ body }) => body?.method)).not.toContain('tools/call');
    expect(withheld).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/refused the credential\n.*--credential-file/),
    });
    expect(wrong).toMatchObject({ code: 1, stderr: 'obpe: the URL must be http or https, with no user\n' });
  });
});
