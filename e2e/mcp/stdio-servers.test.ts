import { join } from 'node:path';
import { agentsNamed } from '../testing/agents.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { APPROVALS } from './testing/policy.ts';
import { isRunning, journalIn, SERVER } from './testing/stdio.ts';

const result = { from: 'prose', field: 'body' };
const read = (given = {}) => ({ action: 'get', resource: 'Note', arguments: given, result });
const number = { type: 'number' };
const SIMPLE = ['pid', 'count', 'env', 'exit', 'silent', 'spin', 'chatter', 'garbage', 'broken', 'grandchild'];
const CONNECTOR = {
  version: 1,
  dialect: 'mcp',
  resources: { Note: { fields: { body: { type: 'text' } } } },
  operations: {
    ...Object.fromEntries(SIMPLE.map((name) => [name, read()])),
    large: read({ bytes: number }),
    slow: read({ steps: number, ms: number }),
    write_count: { action: 'create', resource: 'Note', result },
    write_pid: { action: 'create', resource: 'Note', result },
  },
};
const POLICY = `@id("read") permit (principal, action == Action::"get", resource);
@id("hold") @transform("defer") @approver("leads") permit (principal, action == Action::"create", resource);`;

const upstream = (command, more = {}) => ({ connector: './tools.yaml', credential: undefined, command, ...more });
const UPSTREAMS = {
  tools: upstream(SERVER, { env: { JOURNAL: 'journal', KEY: { file: 'secrets/key' }, TOKEN: { env: 'GIVEN' } } }),
  hasty: upstream(SERVER, { timeout: '1s', mcp: { max_timeout: '2500ms' } }),
  // As under `npx`, the server is a child of the process that was started.
  stubborn: upstream(['sh', '-c', '"$@"; :', 'sh', ...SERVER, 'stubborn']),
  missing: upstream(['no-such-program']),
  mute: upstream(['sleep', '600'], { timeout: '200ms' }),
};

let obpe, agents;

beforeAll(async () => {
  agents = await agentsNamed('ann', 'bob');
  obpe = await startObpe({
    upstreams: UPSTREAMS,
    config: { ...agents.config, limits: { body_bytes: 100_000 } },
    approvers: { lead: ['leads'] },
    env: { GIVEN: 'given', WITHHELD: 'withheld' },
    files: {
      ...agents.files,
      ...Object.fromEntries(Object.keys(UPSTREAMS).map((name) => [`owner/${name}.cedar`, POLICY])),
      'tools.yaml': CONNECTOR,
      'owner/_approvals.cedar': APPROVALS,
      'secrets/key': 'line one\nline two\n',
    },
  });
}, 120_000);

afterAll(() => obpe?.stop());

const post = (server, method, params, headers) =>
  obpe.call('POST', `/${server}`, { jsonrpc: '2.0', id: 1, method, params }, { ...agents.headers.ann, ...headers });
const call = async (server, name, given = {}, headers = {}) =>
  (await post(server, 'tools/call', { name, arguments: given }, headers)).json.result;
const value = async (...asked) => JSON.parse((await call(...asked)).content[0].text);
const writes = (name) => journalIn(join(obpe.folder, 'journal')).filter(({ params }) => params?.name === name);
const approve = async (hold) => {
  await obpe.decide(hold);
  await until(() => obpe.audit().some((line) => line.hold === hold && line.state === 'completed'));
};

test('each agent has a process that keeps its state, across a reload', async () => {
  expect(await value('tools', 'count')).toBe(1);
  await obpe.reload({ 'owner/tools.cedar': `${POLICY}\n` });
  expect([await value('tools', 'count'), await value('tools', 'count', {}, agents.headers.bob)]).toEqual([2, 1]);
  expect(obpe.audit().at(-1)).toMatchObject({ operation: 'count', outcome: 'ok' });
});

describe("an agent's session", () => {
  const open = async () => {
    const hello = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 'a', version: '1' } };
    const id = (await post('tools', 'initialize', hello)).headers['mcp-session-id'];
    return { ...agents.headers.ann, 'mcp-session-id': id };
  };

  test('has a process of its own, which ends with it, and a write that it left held is sent once', async () => {
    const [one, other] = [await open(), await open()];
    const counts = [];
    for (const session of [one, one, other]) counts.push(await value('tools', 'count', {}, session));
    expect(counts).toEqual([1, 2, 1]);
    const pid = await value('tools', 'pid', {}, one);
    await call('tools', 'write_pid', {}, one);
    const { hold } = obpe.audit().at(-1);
    await obpe.call('DELETE', '/tools', undefined, one);
    await until(() => !isRunning(pid));
    expect(await value('tools', 'count', {}, other)).toBe(2);
    await approve(hold);
    expect(writes('write_pid')).toHaveLength(1);
  });
});

test('a server gets the environment that it is given, and little else', async () => {
  const { PATH, HOME, TMPDIR, LANG } = process.env;
  const given = { JOURNAL: 'journal', KEY: 'line one\nline two', TOKEN: 'given' };
  expect(await value('tools', 'env')).toEqual({ PATH, HOME, TMPDIR, LANG, ...given });
});

test('a log line among the messages is passed over', async () => {
  expect(await value('tools', 'chatter')).toBe('ok');
});

test('progress keeps a call alive, up to the maximum', async () => {
  await until(async () => !(await call('hasty', 'pid')).isError);
  const [finished, cut] = await Promise.all([
    value('hasty', 'slow', { steps: 14, ms: 100 }),
    call('hasty', 'slow', { steps: 99, ms: 100 }),
  ]);
  expect([finished, cut.content[0].text]).toEqual(['ok', 'The backend did not answer in time.']);
  expect(obpe.audit().at(-1).why).toBe('the call took longer than mcp.max_timeout');
});

test.each([
  ['a line that is no JSON', 'hasty', 'garbage', 'The MCP server wrote a line that is not JSON, and no answer.'],
  ['a broken message', 'tools', 'broken', 'The MCP server wrote a line that is not JSON.'],
  ['a server that exits', 'tools', 'exit', 'The MCP server exited with code 3.'],
  ['a command that does not exist', 'missing', 'pid', 'The MCP server could not be started (ENOENT).'],
  ['a program that never speaks', 'mute', 'pid', 'The backend did not answer in time.'],
  ['a tool that never answers', 'hasty', 'silent', 'The backend did not answer in time.'],
])('%s gives a clear error', async (_, server, name, text) => {
  expect(await call(server, name)).toEqual({
    isError: true,
    content: [{ type: 'text', text: expect.stringContaining(text) }],
  });
  const why = /^The MCP (.*)\.$/.exec(text)?.[1];
  expect(obpe.audit().at(-1)).toMatchObject(why ? { why: `the ${why}` } : { outcome: 'upstream_timeout' });
  expect(await value('tools', 'chatter')).toBe('ok');
});

test('a line past the limit fails its call, and the process lives on', async () => {
  const pid = await value('tools', 'pid');
  expect(await call('tools', 'large', { bytes: 200_000 })).toMatchObject({ isError: true });
  expect(obpe.audit().at(-1).why).toBe('the response is larger than limits.body_bytes');
  expect(await value('tools', 'large', { bytes: 90_000 })).toHaveLength(90_000);
  expect(await value('tools', 'pid')).toBe(pid);
});

test('a process that hangs is replaced', async () => {
  const pid = await value('hasty', 'pid');
  expect(await call('hasty', 'spin')).toMatchObject({ isError: true });
  await until(() => !isRunning(pid));
  await until(async () => !(await call('hasty', 'pid')).isError);
});

test('no log has what a server wrote to stderr or in a broken line', () => {
  expect(obpe.program.stderr + obpe.program.stdout + JSON.stringify(obpe.audit())).not.toContain('SECRET');
});

test('SIGKILL leaves no process behind, and a write that was held before it is sent once', async () => {
  await call('tools', 'write_count');
  const { hold } = obpe.audit().at(-1);
  const pids = [await value('stubborn', 'pid'), await value('stubborn', 'grandchild'), await value('tools', 'pid')];
  expect(pids.filter(isRunning)).toEqual(pids);
  await obpe.kill();
  await obpe.restart();
  await approve(hold);
  expect(writes('write_count')).toHaveLength(1);
  await until(() => !pids.some(isRunning));
});

test('a shutdown ends every server', async () => {
  const pids = [await value('tools', 'pid'), await value('tools', 'grandchild')];
  expect(await obpe.program.stop()).toMatchObject({ code: 0 });
  expect(isRunning(pids[0])).toBe(false);
  await until(() => !isRunning(pids[1]));
});
