import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npmPackages } from '../testing/npm.ts';
import { startObpe } from '../testing/obpe.ts';
import { pythonWith } from '../testing/python.ts';
import { until } from '../testing/until.ts';
import { CLEARED, imported } from './conformance/site.ts';
import { clientPython, CLIENTS, python } from './testing/clients.ts';
import { namesOf, textOf } from './testing/fixture-client.ts';
import { APPROVALS } from './testing/policy.ts';

const SERVERS = ['filesystem', 'memory'].map((name) => `@modelcontextprotocol/server-${name}@2026.8.31`);
const SECRET = 'AKIAIOSFODNN7EXAMPLE';

const langChainPython = () => pythonWith(['langchain-mcp-adapters==0.3.2']);
const DRIVERS = {
  typescript: CLIENTS['TypeScript 1'],
  negotiating: CLIENTS['TypeScript 2, negotiating'],
  python: CLIENTS.Python,
  langchain: (url) => python(url, langChainPython(), 'langchain_client.py'),
};

const root = realpathSync(mkdtempSync(join(tmpdir(), 'obpe-real-')));
const [work, other, memory] = ['work', 'other', 'memory.jsonl'].map((name) => join(root, name));
const git = (folder, ...args) =>
  execFileSync('git', ['-C', folder, '-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });

const READ_AND_HOLD = `
@id("read") @pattern_mask_fields("text") @pattern_mask_rules("secrets")
permit (principal, action == Action::"get", resource);

@id("hold") @approver("leads") permit (principal, action, resource) unless { action == Action::"get" };
`;
const ONE_FOLDER = `
@id("one_folder") forbid (principal, action, resource) when { context.input has path }
unless { context.input.path == "${work}" || context.input.path like "${work}/*" };
`;

let obpe;
beforeAll(async () => {
  for (const folder of [work, other]) {
    mkdirSync(folder);
    writeFileSync(join(folder, 'keys.txt'), `The key is ${SECRET}\n`);
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Add keys']]) git(folder, ...args);
  }
  writeFileSync(memory, JSON.stringify({ type: 'entity', name: 'prod', entityType: 'host', observations: [SECRET] }));
  const server = (name) => join(npmPackages(SERVERS), `@modelcontextprotocol/server-${name}/dist/index.js`);
  // Each server can reach both folders, so that only policy keeps the agent to one.
  const commands = {
    files: [process.execPath, server('filesystem'), root],
    git: [pythonWith(['mcp-server-git==2026.10.19']), '-m', 'mcp_server_git'],
    memory: [process.execPath, server('memory')],
  };
  for (const install of [clientPython, langChainPython]) install();
  const upstreams = {};
  const files = {
    'principals.yaml': { version: 1, principals: { bot: CLEARED } },
    'owner/_approvals.cedar': APPROVALS,
  };
  for (const [name, command] of Object.entries(commands)) {
    const env = name === 'memory' ? { MEMORY_FILE_PATH: memory } : undefined;
    upstreams[name] = { connector: `./${name}.yaml`, credential: undefined, command, env, timeout: '2m' };
    files[`${name}.yaml`] = await imported(command.map((word) => `'${word}'`).join(' '));
    files[`owner/${name}.cedar`] = READ_AND_HOLD + (name === 'memory' ? '' : ONE_FOLDER);
  }
  const all = { prefix: '/mcp', upstreams: Object.keys(commands), list_timeout: '2m' };
  obpe = await startObpe({ upstreams, files, config: { mcp_endpoints: { all } }, approvers: { lead: ['leads'] } });
}, 600_000);
afterAll(async () => (await obpe?.stop(), rmSync(root, { recursive: true })));

describe.each(Object.keys(DRIVERS))('the filesystem, git and memory servers at one endpoint, to %s', (driver) => {
  let client;
  beforeAll(async () => (client = await DRIVERS[driver](`${obpe.url}/mcp`)), 120_000);
  afterAll(() => client?.close());
  const say = async (name, given) => textOf(await client.call(name, given));

  test('reads pass, with secrets masked', async () => {
    const reads = {
      files__read_text_file: { path: join(work, 'keys.txt') },
      git__git_show: { repo_path: work, revision: 'HEAD' },
      memory__read_graph: {},
    };
    expect(namesOf(client.tools)).toEqual(expect.arrayContaining(Object.keys(reads)));
    for (const [name, given] of Object.entries(reads)) {
      const result = await client.call(name, given);
      expect(textOf(result)).toContain('[REDACTED:secrets]');
      expect(JSON.stringify(result)).not.toContain(SECRET);
    }
  }, 120_000);

  test('nothing reaches the other folder', async () => {
    for (const [name, given] of [
      ['files__read_text_file', { path: `${work}/../other/keys.txt` }],
      ['files__read_multiple_files', { paths: [join(work, 'keys.txt'), join(other, 'keys.txt')] }],
      ['files__move_file', { source: join(other, 'keys.txt'), destination: join(work, 'taken.txt') }],
      ['git__git_show', { repo_path: other, revision: 'HEAD' }],
    ])
      expect(await say(name, given)).toMatch(/^This call is not permitted/);
  });

  const counter = join(work, `${driver}.txt`);
  test.each([
    [
      'files__edit_file',
      { path: counter, edits: [{ oldText: 'count', newText: 'count +1' }] },
      () => readFileSync(counter, 'utf8').split('+1').length - 1,
    ],
    [
      'git__git_create_branch',
      { repo_path: work, branch_name: driver },
      () => git(work, 'branch').split(driver).length - 1,
    ],
    [
      'memory__create_entities',
      { entities: [{ name: driver, entityType: 'client', observations: [] }] },
      () => readFileSync(memory, 'utf8').split(`"${driver}"`).length - 1,
    ],
  ])(
    '%s is held, and then done once',
    async (name, given, effects) => {
      writeFileSync(counter, 'count\n');
      const before = obpe.audit().length;
      const lines = (outcome) =>
        obpe
          .audit()
          .slice(before)
          .filter((line) => line.outcome === outcome);
      for (let times = 0; times < 2; times++) expect(await say(name, given)).toContain('held for approval');
      const holds = new Set(lines('held').map(({ hold }) => hold));
      expect([holds.size, effects()]).toEqual([1, 0]);

      await obpe.decide([...holds][0]);
      await until(() => obpe.audit().some(({ hold, state }) => holds.has(hold) && state === 'completed'));
      expect((await client.call(name, given)).isError).toBeFalsy();
      expect([lines('dispatched').length, effects()]).toEqual([1, 1]);
    },
    120_000,
  );
});
