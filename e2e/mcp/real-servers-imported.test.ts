// Each real server is imported as `obpe init` does it, and each answer through Envoy is compared with the direct one.
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { mcpStarter } from '../../src/authoring/init-mcp.ts';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { npmPackages } from '../testing/npm.ts';
import { startObpe } from '../testing/obpe.ts';
import { pythonWith } from '../testing/python.ts';
import { CLIENTS } from './testing/clients.ts';

const KEY = 'AKIAIOSFODNN7EXAMPLE';
const root = realpathSync(mkdtempSync(join(tmpdir(), 'obpe-real-')));
const data = join(root, 'data');
const at = (name) => join(data, name);
const repo = { repo_path: data };
const DATES = { GIT_AUTHOR_DATE: '1700000000 +0000', GIT_COMMITTER_DATE: '1700000000 +0000' };
const FASTMCP = join(PACKAGE_ROOT, 'e2e/mcp/testing/fastmcp_server.py');

const node = (name) => {
  const server = `@modelcontextprotocol/server-${name}`;
  const modules = name === 'everything' ? join(PACKAGE_ROOT, 'node_modules') : npmPackages([`${server}@2026.8.31`]);
  return [process.execPath, join(modules, server, 'dist/index.js')];
};
const fastPython = () => pythonWith(['fastmcp==4.2.10']);
const servers = () => ({
  files: { command: [...node('filesystem'), data] },
  memory: { command: node('memory'), env: { MEMORY_FILE_PATH: at('memory.jsonl') } },
  everything: { command: [...node('everything'), 'stdio'] },
  git: { command: [pythonWith(['mcp-server-git==2026.10.19']), '-m', 'mcp_server_git'], env: DATES },
  fast: { command: [fastPython(), FASTMCP], env: { FASTMCP_CHECK_FOR_UPDATES: 'off' } },
});

const ann = { name: 'Ann', entityType: 'person', observations: ['Likes tea'] };
const knows = { from: 'Ann', to: 'Bo', relationType: 'knows' };
const CALLS = {
  files: [
    ['list_allowed_directories', {}],
    ['create_directory', { path: at('new') }],
    ['write_file', { path: at('new/b.txt'), content: 'one\n"two"\n' }],
    ['edit_file', { path: at('new/b.txt'), edits: [{ oldText: 'one', newText: 'ü' }] }],
    ['move_file', { source: at('new/b.txt'), destination: at('b.txt') }],
    ['read_file', { path: 'b.txt' }],
    ['read_text_file', { path: at('b.txt'), head: 1 }],
    ['read_text_file', { path: at('empty.txt') }],
    ['read_media_file', { path: at('dot.png') }],
    ['read_media_file', { path: at('a.txt') }],
    ['read_multiple_files', { paths: [at('a.txt'), at('none.txt')] }],
    ['list_directory', { path: data }],
    ['list_directory_with_sizes', { path: at('new'), sortBy: 'size' }],
    ['directory_tree', { path: data, excludePatterns: ['.git'] }],
    ['search_files', { path: data, pattern: '*.txt' }],
    ['get_file_info', { path: at('a.txt') }],
  ],
  memory: [
    ['create_entities', { entities: [ann, { ...ann, name: 'Bo' }] }],
    ['create_relations', { relations: [knows] }],
    ['add_observations', { observations: [{ entityName: 'Ann', contents: ['Runs'] }] }],
    ['read_graph', {}],
    ['search_nodes', { query: 'nobody' }],
    ['open_nodes', { names: ['Ann'] }],
    ['delete_observations', { deletions: [{ entityName: 'Ann', observations: ['Runs'] }] }],
    ['delete_relations', { relations: [knows] }],
    ['delete_entities', { entityNames: ['Bo'] }],
  ],
  everything: [
    ['echo', { message: 'Hello' }],
    ['get-sum', { a: 1.5, b: 2 }],
    ['get-tiny-image', {}],
    ['get-annotated-message', { messageType: 'error', includeImage: true }],
    ['get-resource-links', { count: 2 }],
    ['get-resource-reference', { resourceType: 'Text', resourceId: 1 }],
    ['get-structured-content', { location: 'Chicago' }],
    ['trigger-long-running-operation', { duration: 0.02, steps: 2 }],
  ],
  git: [
    ['git_add', { ...repo, files: ['a.txt'] }],
    ['git_diff_staged', repo],
    ['git_commit', { ...repo, message: 'Add a' }],
    ['git_status', repo],
    ['git_diff_unstaged', { ...repo, context_lines: 1 }],
    ['git_create_branch', { ...repo, branch_name: 'next', base_branch: null }],
    ['git_checkout', { ...repo, branch_name: 'next' }],
    ['git_branch', { ...repo, branch_type: 'local' }],
    ['git_diff', { ...repo, target: 'HEAD~1' }],
    ['git_log', { ...repo, max_count: 5 }],
    ['git_show', { ...repo, revision: 'HEAD' }],
    ['git_reset', repo],
  ],
};

function resetData() {
  rmSync(data, { recursive: true, force: true });
  mkdirSync(data);
  const files = { 'a.txt': 'Some text\n', 'empty.txt': '', 'dot.png': Buffer.from('89504e470d0a1a0a00', 'hex') };
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content);
  const script =
    'git init -qb main; git config user.name A; git config user.email a@example.com; git commit -qm 1 --allow-empty';
  execFileSync('sh', ['-ec', script], { cwd: data, env: { PATH: process.env.PATH, ...DATES } });
}

let obpe;

beforeAll(async () => {
  resetData();
  const [upstreams, files] = [{}, {}];
  for (const [name, server] of Object.entries(servers())) {
    upstreams[name] = { ...server, connector: `./${name}.yaml`, credential: undefined };
    const written = (await mcpStarter(server)).files;
    files[`${name}.yaml`] = written.get('tools.yaml');
    // Writes pass at once here.
    files[`owner/${name}.cedar`] = written.get('policies/owner/tools.cedar').replace('@approver("owners")', '');
  }
  files['owner/fast.cedar'] += `
    @id("staff") forbid (principal, action, resource) when { context.input has email }
    unless { context.input.email.domain == "example.com" };
    @id("docs") forbid (principal, action, resource) when { context.input has url }
    unless { context.input.url.host == "docs.example.com" };`;
  // The same server under a connector that is written by hand.
  const one = (field) => ({ action: 'get', resource: field, result: { path: 'result', field } });
  upstreams.byhand = { ...upstreams.fast, connector: './byhand.yaml' };
  files['owner/byhand.cedar'] = '@id("all") permit (principal, action, resource);';
  files['byhand.yaml'] = {
    ...{ version: 1, dialect: 'mcp' },
    resources: {
      n: { fields: { n: { type: 'long' } } },
      all: { fields: { all: { type: 'json', show: ['*'] } } },
      Person: { fields: { name: {}, reports: { type: 'json', show: ['name'] } } },
    },
    operations: {
      number: one('n'),
      maybe: { ...one('n'), arguments: { given: { type: ['integer', 'null'] } } },
      numbers: one('all'),
      people: { action: 'list', resource: 'Person', result: { path: 'result' } },
    },
  };
  obpe = await startObpe({ upstreams, files });
}, 600_000);

afterAll(async () => {
  await obpe?.stop();
  rmSync(root, { recursive: true });
});

async function answers(call, calls) {
  resetData();
  const all = [];
  for (const [name, given] of calls) all.push({ name, ...(await call(name, given)) });
  const withoutClock = JSON.stringify(all).replace(/\d\d?:\d\d:\d\d/g, 'TIME');
  return JSON.parse(withoutClock).map(({ isError, ...rest }) => ({ ...rest, failed: isError === true }));
}

test.each(Object.entries(CALLS))('%s answers as it does directly', async (name, calls) => {
  const { command, env } = servers()[name];
  const direct = new Client({ name: 'test', version: '1' });
  await direct.connect(
    new StdioClientTransport({ command: command[0], args: command.slice(1), env, stderr: 'ignore' }),
  );
  const { tools } = await direct.listTools();
  const expected = await answers((tool, given) => direct.callTool({ name: tool, arguments: given }), calls);
  await direct.close();
  expect(expected.filter(({ failed }) => failed)).toEqual([]);

  const proxied = await CLIENTS['TypeScript 1'](`${obpe.url}/${name}`);
  expect(await answers(proxied.call, calls).finally(proxied.close)).toEqual(expected);
  const callable = tools.filter(({ execution }) => execution?.taskSupport !== 'required');
  const shown = callable.map(({ name, title, description, annotations, inputSchema }) => ({
    ...{ name, title, description, annotations, inputSchema },
  }));
  expect(proxied.tools).toMatchObject(JSON.parse(JSON.stringify(shown)));
});

test('a secret is masked however a file is read', async () => {
  writeFileSync(at('key.txt'), `id ${KEY}\n`);
  const client = await CLIENTS['TypeScript 1'](`${obpe.url}/files`);
  const text = JSON.stringify(await client.call('read_text_file', { path: at('key.txt') }));
  const media = JSON.stringify(await client.call('read_media_file', { path: at('key.txt') }));
  await client.close();
  expect(text.match(/id [^\\]*/g)).toEqual(Array(2).fill('id [REDACTED:secrets]'));
  expect(media.match(/aWQg[\w=]*/g).map(atob)).toEqual(Array(2).fill('id [REDACTED:secrets]\n'));
});

test('rules read the addresses and URLs that the importer finds, in arrays and members too', async () => {
  const client = await CLIENTS['TypeScript 1'](`${obpe.url}/fast`);
  const preview = async (email, url) =>
    (await client.call('preview', { emails: ['Ann@Example.com', email], links: [{ url }] })).content[0].text;
  expect(await preview('bo@example.com', 'https://DOCS.example.com/a/../b')).toBe(
    'Ann@example.com bo@example.com https://docs.example.com/b',
  );
  expect(await preview('bo@other.example', 'https://docs.example.com/')).toContain('not permitted');
  expect(await preview('bo@example.com', 'https://docs.example.com@other.example/')).toContain('leave out the user');
  await client.close();
});

test("FastMCP's client reads a FastMCP server's schemas and results as it does directly", async () => {
  const drive = async (targets, calls) => {
    const script = [
      join(PACKAGE_ROOT, 'e2e/mcp/testing/fastmcp_client.py'),
      JSON.stringify(targets),
      JSON.stringify(calls),
    ];
    const { stdout, stderr } = await promisify(execFile)(fastPython(), script, { env: { PATH: process.env.PATH } });
    expect(stderr).not.toMatch(/Error parsing/);
    return JSON.parse(stdout);
  };
  const calls = [
    ...['number', 'numbers', 'people'].map((name) => [name, {}]),
    ['maybe', { given: null }],
    ['number', { times: '4' }],
    ...['nothing', 'person', 'summary'].map((name) => [name, {}]),
    ['people', { where: { field: 'name', any_of: [{ field: 'born' }] }, either: 'a' }],
    ['anything', { text: 'a', data: { b: 1 } }],
    ['query', { sql: 'nme' }],
  ];
  const [direct, proxied, byHand] = await drive([FASTMCP, `${obpe.url}/fast`, `${obpe.url}/byhand`], calls);
  expect(proxied.results.slice(0, -1)).toEqual(direct.results.slice(0, -1));
  expect(proxied.results.at(-1).texts).toEqual(['The backend refused the request. It said: no such column: nme']);
  expect(proxied.instructions).toBe('Ask for a number first.');
  // An object whose members the connector declares is written out in place.
  const { preview, ...others } = direct.tools;
  expect(proxied.tools.preview.inputSchema.properties.links.items).toMatchObject(preview.inputSchema.$defs.Link);
  for (const [name, { title, annotations, inputSchema }] of Object.entries(others))
    expect(proxied.tools[name]).toMatchObject({ ...(title && { title }), annotations, inputSchema });
  expect(byHand.results.slice(0, 4).map((result) => result.data)).toEqual([
    2.5,
    [1, 2, 3],
    [{ name: 'Ann', reports: [{ name: 'Bo' }] }],
    null,
  ]);
});
