import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import * as v2 from '@modelcontextprotocol/client';
import * as v2Stdio from '@modelcontextprotocol/client/stdio';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ApprovalsClient } from '../../src/approvals/client.ts';
import { obpeMain } from '../testing/build.ts';
import { runObpe } from '../testing/program.ts';
import { writeSite } from '../testing/site.ts';
import { until } from '../testing/until.ts';
import { startFixture } from './conformance/fixture/http.mjs';
import { allowingAll, FIXTURE_COMMAND, imported } from './conformance/site.ts';
import { fixtureClient, INFO, MODEL_SAYS, namesOf, textOf } from './testing/fixture-client.ts';
import { APPROVALS } from './testing/policy.ts';

const HOLD = `@id("hold") @restrict_only @transform("defer") @approver("leads")
permit (principal, action == Action::"test_image_content", resource);`;

let fixture, site;
beforeAll(async () => {
  fixture = await startFixture();
  const { upstreams, files } = allowingAll(await imported(fixture.url), {
    web: { url: fixture.url },
    local: { command: ['sh', '-c', 'trap : TERM; touch running.$$; "$@"; rm running.$$', 'sh', ...FIXTURE_COMMAND] },
  });
  site = await writeSite({
    upstreams,
    files: { ...files, 'owner/web.cedar': files['owner/web.cedar'] + HOLD, 'owner/_approvals.cedar': APPROVALS },
    config: { audit: undefined, limits: { body_bytes: 100_000 } },
    approvers: { lead: ['leads'] },
  });
});
afterAll(async () => (site?.remove(), fixture.close()));

const running = () => readdirSync(site.folder).filter((name) => name.startsWith('running.'));
const program = (...flags) => ({
  command: process.execPath,
  args: [obpeMain(), 'mcp', '--config', site.configFile, ...flags],
  cwd: '/',
  stderr: 'ignore',
});

test('two hosts of different eras run at once, and the one that stays sends what the other had held', async () => {
  const first = await fixtureClient(new StdioClientTransport(program()));
  const approvals = new ApprovalsClient(`http://${site.settings.approvals.listen}`, site.tokens.lead);
  const isServed = () => approvals.list().catch(() => false);
  await until(isServed);
  const second = new v2.Client(INFO, { capabilities: { sampling: {} }, versionNegotiation: { mode: 'auto' } });
  second.setRequestHandler('sampling/createMessage', () => MODEL_SAYS);
  await second.connect(new v2Stdio.StdioClientTransport(program('--server', 'web')));
  try {
    expect(second.getNegotiatedProtocolVersion()).toBe('2026-07-28');
    const asked = await second.callTool({ name: 'test_sampling', arguments: { prompt: 'Hi' } });
    expect(textOf(asked)).toBe('The model said: Blue.');

    expect(await first.say('local__test_sampling', { prompt: 'Hi' })).toBe('The model said: Blue.');
    expect(namesOf((await first.listPrompts()).prompts)).toContain('web__test_simple_prompt');
    const uri = 'obpe:local:test://watched-resource';
    await first.subscribeResource({ uri });
    await until(async () => (await first.say('local__announce_changes'), first.heard.some((one) => one.uri === uri)));
    const stop = new AbortController();
    await first
      .say('local__wait_for_cancel', {}, { signal: stop.signal, onprogress: () => stop.abort() })
      .catch(String);
    await until(async () => (await first.say('local__count_cancelled')) === '1');

    const { id } = (await first.callTool({ name: 'web__test_image_content' }))._meta['obpe/hold'];
    expect(running()).not.toEqual([]);
    await first.close();
    await until(isServed);
    await approvals.decide(id, { verdict: 'approve', digest: (await approvals.show(id)).digest, comment: '' });
    await until(async () => (await approvals.show(id)).state === 'completed');
    expect(await second.callTool({ name: 'test_image_content' })).toMatchObject({
      content: [{ type: 'image' }],
      _meta: { 'obpe/hold': { id } },
    });
  } finally {
    await Promise.all([first.close(), second.close()]);
  }
});

test('piped lines are all answered, with only protocol on standard output, and the server ends with the input', async () => {
  const request = (id, method, params) => JSON.stringify({ jsonrpc: '2.0', id, method, params });
  const lines = [
    request(1, 'initialize', { protocolVersion: '2025-03-26', capabilities: {}, clientInfo: INFO }),
    request(undefined, 'notifications/initialized'),
    '',
    'no JSON',
    'x'.repeat(100_001),
    `[${request(2, 'ping')},${request(3, 'none')}]\r`,
    request(4, 'tools/call', { name: 'test_simple_text' }),
  ];
  const { command, args } = program('--server', 'local');
  const { status, stdout, stderr } = spawnSync(command, args, { input: lines.join('\n'), encoding: 'utf8' });
  const answers = stdout
    .trimEnd()
    .split('\n')
    .flatMap((line) => JSON.parse(line));
  expect(answers.map(({ id, error }) => `${id} ${error?.code ?? 'ok'}`).sort()).toEqual([
    ...['1 ok', '2 ok', '3 -32601', '4 ok', 'null -32600', 'null -32700'],
  ]);
  expect(stderr).toContain('"operation":"test_simple_text"');
  expect(status).toBe(0);
  await until(() => running().length === 0);
});

test.each([
  ['--server', 'wev', 'did you mean `web`?'],
  ['--agent', 'bob', 'did you mean `bot`?'],
])('%s %s is an error, on standard error', async (flag, value, help) => {
  expect(await runObpe(['mcp', '--config', site.configFile, flag, value])).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(help),
  });
});
