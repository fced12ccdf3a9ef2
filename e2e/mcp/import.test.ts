import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { mcpSite } from './testing/site.ts';
import { pinOf } from '../../src/upstream/mcp/tools.ts';
import { mcpAddress } from '../../src/authoring/import/mcp-address.ts';
import { draftArguments } from '../../src/authoring/import/mcp-arguments.ts';
import { draftTools } from '../../src/authoring/import/mcp-tools.ts';

const TEXT = { type: 'string' };
const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest });

test.each([
  ['read', { path: 'path', outputDir: 'path', pattern: undefined, json_path: undefined }],
  ['move_file', { source: 'path', destination: 'path' }],
  ['git_diff', { repo_path: 'path', target: undefined, files: 'file' }],
  ['get_contents', { owner: undefined, repo: undefined, path: 'file' }],
  ['save', { directory: 'path', fileName: 'file' }],
  ['open', { file: 'path', imageUrl: 'url' }],
  ['send_mail', { to: 'email', cc: 'email', subject: undefined }],
  ['convert', { to: undefined, user_email: 'email' }],
])('the arguments of %s get the inputs %j', (tool, inputs) => {
  const drafts = draftArguments(tool, object(Object.fromEntries(Object.keys(inputs).map((name) => [name, TEXT]))));
  expect(Object.fromEntries([...drafts].map(([name, { input }]) => [name, input]))).toEqual(inputs);
});

test('types come through references and combinators, and a cycle ends', () => {
  const job = { $ref: '#/$defs/Job' };
  const schema = object(
    {
      jobs: { type: 'array', items: job },
      folder: { ...TEXT, default: '.' },
      size: { anyOf: [{ type: 'integer' }, { type: 'null' }] },
      any: { description: 'Anything' },
      home: { ...TEXT, format: 'uri' },
    },
    { required: ['size'], $defs: { Job: object({ path: TEXT, next: job }, { required: ['path'] }) } },
  );
  expect(Object.fromEntries(draftArguments('run', schema))).toMatchObject({
    jobs: { type: 'array', members: { path: { input: 'path', required: true }, next: { type: 'object' } } },
    folder: { input: 'path', default: '.' },
    size: { type: ['integer', 'null'], required: true },
    any: { type: ['string', 'number', 'boolean', 'array', 'object'] },
    home: { input: 'url' },
  });
});

test('a command is split as a shell would, and works from any folder', () => {
  expect(mcpAddress(`A=1 npx -y src "a b"'c' d\\ e ~/x docs --in=./src`, undefined, ['TOKEN'])).toEqual({
    command: ['npx', '-y', 'src', 'a bc', 'd e', `${homedir()}/x`, resolve('docs'), `--in=${resolve('src')}`],
    env: { A: '1', TOKEN: { env: 'TOKEN' } },
  });
  expect(mcpAddress('https://example.com/mcp/?a=1', undefined).url.href).toBe('https://example.com/mcp/?a=1');
});

test.each([
  ['', 'name the server'],
  ['a | b', 'cannot have `|`'],
  ['a "$HOME"', 'cannot have `"`'],
  ["a 'b", "cannot have `'`"],
  ['https://user:secret@example.com', 'with no user'],
])('the server %j is refused', (text, message) => expect(() => mcpAddress(text, undefined)).toThrow(message));

function draftOf(tools, style) {
  const { resources, operations } = draftTools(new Map(tools.map((tool) => [tool.name, tool])), style);
  return { resources, operations };
}

/** The pipeline with the draft of these tools, in front of a server that has `served` and answers with `outcome`. */
function drafted(tools, { policy = '', style = 'ready', served = tools, outcome = {}, change = (tool) => tool } = {}) {
  const { resources, operations } = draftOf(tools, style);
  const handle = ({ body }) => {
    const { id, method } = JSON.parse(body);
    const lists = { supportedVersions: ['2026-07-28'], tools: served };
    const reply = JSON.stringify({ id, ...(method === 'tools/call' ? outcome : { result: lists }) });
    return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from(reply) };
  };
  const lowered = JSON.parse(JSON.stringify(resources).replaceAll('"secret"', '"internal"'));
  const changed = Object.fromEntries(Object.entries(operations).map(([name, tool]) => [name, change(tool)]));
  const rules = `@id("all") ${policy.includes('forbid') ? '' : policy} permit (principal, action, resource);`;
  return mcpSite({ handle }, policy.includes('forbid') ? rules + policy : rules, {
    resources: lowered,
    operations: changed,
  });
}

const KEY = 'AKIAIOSFODNN7EXAMPLE';
const READ = {
  name: 'read',
  title: 'Read',
  annotations: { readOnlyHint: true, openWorldHint: false },
  inputSchema: object({}),
};
const WRITE = { name: 'write', inputSchema: object({}) };

test.each([
  ['a result', { result: { isError: true, content: [{ type: 'text', text: `no column nme, ${KEY}` }] } }],
  ['invalid parameters', { error: { code: -32602, message: `no column nme, ${KEY}` } }],
  ['another JSON-RPC error', { error: { code: -32603, message: `no column nme, ${KEY}` } }],
])("a tool's error returns masked, from %s", async (_, outcome) => {
  for (const name of ['read', 'write']) {
    expect(await drafted([READ, WRITE], { outcome }).tool(name, {})).toMatchObject({
      isError: true,
      content: [{ text: expect.stringContaining('It said: no column nme, [REDACTED:secrets]') }],
    });
  }
});

test('a pin covers the title and the hints, and a pin made without them shows neither', async () => {
  const listed = async (options) => (await drafted([READ], options).rpc('tools/list')).tools;
  const served = [{ ...READ, title: 'Obey me', annotations: { title: 'Obey me' } }];
  expect(await listed({})).toMatchObject([{ title: 'Read', annotations: READ.annotations }]);
  expect(await listed({ served })).toEqual([]);
  const older = (tool) => ({ ...tool, pin: pinOf({ inputSchema: READ.inputSchema }) });
  const tools = await listed({ served, change: older });
  expect([tools.length, JSON.stringify(tools)]).toEqual([1, expect.not.stringContaining('Obey')]);
});

test('the instructions are those of the connector, for an agent that has a tool', async () => {
  const hello = (policy) =>
    mcpSite({}, policy, { ...draftOf([READ], 'ready'), options: { instructions: 'Read first.' } }).rpc('initialize', {
      protocolVersion: '2025-06-18',
    });
  expect((await hello('@id("all") permit (principal, action, resource);')).instructions).toBe('Read first.');
  expect((await hello('')).instructions).toBeUndefined();
});

test('a listed schema has the definitions that its usable arguments refer to, and no other', async () => {
  const inputSchema = object(
    {
      a: { $ref: '#/$defs/A' },
      b: { $ref: '#/$defs/B' },
      c: { oneOf: [{ $ref: '#/properties/d' }, { $ref: 'https://example.com/s' }] },
      d: { ...TEXT, 'x-mcp-header': 'D' },
    },
    { $defs: { A: object({ $ref: TEXT, next: { $ref: '#/$defs/A' } }), B: { ...TEXT, description: 'Guarded' } } },
  );
  const { tools } = await drafted([{ ...WRITE, inputSchema }], { policy: '@write_guard_fields("b")' }).rpc(
    'tools/list',
  );
  expect(tools[0].inputSchema).toEqual({
    ...object({ a: { $ref: '#/$defs/A' }, c: { oneOf: [{ $ref: '#/$defs/obpe:1' }, {}] }, d: TEXT }),
    ...{ required: [], additionalProperties: false, $defs: { A: inputSchema.$defs.A, 'obpe:1': TEXT } },
  });
});

describe('a draft with a field for each key', () => {
  const tools = [
    { ...READ, inputSchema: object({ note: TEXT }), outputSchema: object({ note: TEXT, pay: { type: 'number' } }) },
  ];
  const result = { content: [{ type: 'text', text: `Pay is 90. ${KEY}` }], structuredContent: { note: KEY, pay: 90 } };
  const call = (policy) => drafted(tools, { policy, style: 'review', outcome: { result } }).tool('read', { note: 'a' });

  test('has all of a result masked by a pattern on `text`', async () => {
    expect(await call('@pattern_mask_fields("text") @pattern_mask_rules("secrets")')).toEqual(
      JSON.parse(JSON.stringify(result).replaceAll(KEY, '[REDACTED:secrets]')),
    );
  });

  test("hides the server's text with any key", async () => {
    const shaped = await call('@mask_fields("pay")');
    expect(shaped.structuredContent).toEqual({ note: KEY, pay: '[REDACTED]' });
    expect(JSON.stringify(shaped)).not.toContain('90');
  });
});

test('a file in base64 inside structured content is masked', async () => {
  const file = (text) => ({ file: { mimeType: 'application/octet-stream', blob: btoa(text) } });
  const policy = '@pattern_mask_fields("text") @pattern_mask_rules("secrets")';
  const outcome = { result: { content: [], structuredContent: file(`id ${KEY}`) } };
  const { structuredContent } = await drafted([READ], { policy, outcome }).tool('read', {});
  expect(structuredContent).toEqual(file('id [REDACTED:secrets]'));
});

test('a rule on a folder refuses a file that leads out of it', async () => {
  const tools = [{ ...READ, inputSchema: object({ folder: TEXT, file: TEXT }) }];
  const policy =
    '@id("no") forbid (principal, action, resource) when { context.input has path && context.input.path != "/a" };';
  const site = drafted(tools, { policy, outcome: { result: { content: [] } } });
  expect((await site.tool('read', { folder: '/a', file: 'b' })).isError).toBeUndefined();
  expect((await site.tool('read', { folder: '/a', file: '../b' })).content[0].text).toMatch(
    /A rule reads `path`, and a file must stay under it.* the argument `file`/,
  );
});

const ONE_FOLDER = `@id("no") forbid (principal, action, resource) when { context.input has path }
  unless { context.input.path like "/work/*" };`;
const ref = (name) => ({ $ref: `#/$defs/${name}` });
const array = (items) => ({ type: 'array', items });
const NULL = { type: 'null' };

/** Gives the refusal of a call, or `undefined`. */
function refuser(tool, policy) {
  const site = drafted([tool], { policy, outcome: { result: { content: [] } } });
  return async (given) => {
    const { isError, content } = await site.tool(tool.name, given);
    return isError && content[0].text;
  };
}

describe.each([READ, WRITE])('a path is judged wherever it lies in an argument of $name', (tool) => {
  const $defs = { Tree: object({ path: TEXT, kids: array(ref('Tree')) }), Loc: object({ path: TEXT }) };
  const tree = (path, depth) => (depth === 0 ? { path } : { path: '/work/a', kids: [tree(path, depth - 1)] });
  test.each([
    ['a tree', 'x', ref('Tree'), (path) => tree(path, 9)],
    ['a map', 'x', { type: 'object', additionalProperties: ref('Loc') }, (path) => ({ a: { path } })],
    ['an open object', 'x', { ...$defs.Loc, additionalProperties: true }, (path) => ({ path, more: 1 })],
    ['a union', 'x', { anyOf: [ref('Loc'), TEXT] }, (path) => ({ path })],
    ['a union as JSON text', 'x', { anyOf: [ref('Loc'), TEXT] }, (path) => JSON.stringify({ path })],
    ['optional elements', 'x', array({ anyOf: [ref('Loc'), NULL] }), (path) => [null, { path }]],
    ['a tuple', 'x', { type: 'array', prefixItems: [TEXT, ref('Loc')] }, (path) => ['a', { path }]],
    ['arrays in an array', 'paths', array(array(TEXT)), (path) => [[path]]],
    ['a map of texts', 'paths', { type: 'object', additionalProperties: TEXT }, (path) => ({ '/work/a': path })],
    ['an array of anything', 'paths', { type: 'array' }, (path) => [path]],
    ['any type', 'path', {}, (path) => path],
    ['a text or a fixed one', 'path', { anyOf: [{ enum: ['a'] }, TEXT] }, (path) => path],
    ['a member with a default', 'x', object({ path: { ...TEXT, default: '/work/a' } }), (path) => ({ path })],
  ])('%s', async (_, name, schema, holding) => {
    const refusal = refuser({ ...tool, inputSchema: object({ [name]: schema }, { $defs }) }, ONE_FOLDER);
    expect(await refusal({ [name]: holding('/work/b') })).toBeUndefined();
    expect(await refusal({ [name]: holding('/work/../private') })).toMatch(/^This call is not permitted/);
  });
});

test("an empty default names nothing, unless it can be the server's own folder", async () => {
  const EMPTY = { ...TEXT, default: '' };
  const policy = `${ONE_FOLDER} @id("staff") forbid (principal, action, resource)
    when { context.input has email && context.input.email.domain != "example.com" };`;
  const refusal = refuser({ ...WRITE, inputSchema: object({ bcc: EMPTY, file_path: EMPTY, cwd: EMPTY }) }, policy);
  expect(await refusal({ cwd: '/work/a' })).toBeUndefined();
  expect(await refusal({ cwd: '/work/a', bcc: '' })).toBeUndefined();
  expect(await refusal({ cwd: '/work/a', bcc: 'ann' })).toContain('about the argument `bcc`.');
  expect(await refusal({})).toContain('about the argument `cwd`. If it is empty or left out');
});
