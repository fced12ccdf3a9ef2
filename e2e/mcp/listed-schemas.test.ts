import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { warningsOf } from '../../src/authoring/check/check.ts';
import { draftTools } from '../../src/authoring/import/mcp-tools.ts';
import { parseSnapshot } from '../../src/enforce/snapshot.ts';
import { inProcess } from '../../src/enforce/testing/in-process.ts';

const TEXT = { type: 'string' };
const KEY = 'AKIAIOSFODNN7EXAMPLE';
const READS = { annotations: { readOnlyHint: true } };
const object = (properties, rest = {}) => ({ type: 'object', properties, required: Object.keys(properties), ...rest });
const ref = (name) => ({ $ref: `#/$defs/${name}` });
const permit = (annotations = '') => `@id("all") ${annotations} permit (principal, action, resource);`;
const ajv = new Ajv({ strict: false, formats: { 'date-time': /^\d{4}-/ } });

/** The pipeline with the draft of one tool, whose result is `structuredContent`. */
function site(given, policy, { structuredContent = {}, style = 'ready', config = {} } = {}) {
  const tool = { name: 'tool', inputSchema: object({}), ...given };
  const { resources, operations } = draftTools(new Map([[tool.name, tool]]), style);
  const handle = ({ body }) => {
    const result = { supportedVersions: ['2026-07-28'], tools: [tool], content: [], structuredContent };
    const reply = JSON.stringify({ id: JSON.parse(body).id, result });
    return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from(reply) };
  };
  const proxy = inProcess({
    backends: { mcp: { handle } },
    upstreams: { mcp: { connector: './tools.yaml' } },
    files: { 'owner/mcp.cedar': policy, 'tools.yaml': { version: 1, dialect: 'mcp', resources, operations } },
    config,
  });
  const rpc = async (method, params) =>
    (await proxy.call('POST', '/mcp', { jsonrpc: '2.0', id: 1, method, params })).json.result;
  return {
    ...proxy,
    listed: async () => (await rpc('tools/list')).tools[0],
    use: (values = {}) => rpc('tools/call', { name: tool.name, arguments: values }),
  };
}

describe('an output schema', () => {
  const outputSchema = object(
    {
      token: { type: 'integer' },
      password: { ...TEXT, format: 'date-time' },
      secret: ref('Level'),
      id: { ...TEXT, pattern: '^[A-Z0-9]+$', minLength: 20 },
      pet: { oneOf: [object({ kind: { const: KEY } }), object({ kind: { const: 'cat' } })] },
    },
    { $defs: { Level: { enum: ['high-enough'] } } },
  );
  const structuredContent = {
    token: 123456789,
    password: '2020-01-01T00:00:00Z',
    secret: 'high-enough',
    id: KEY,
    pet: { kind: KEY },
  };
  const under = (policy, kind = READS) => site({ ...kind, outputSchema }, policy, { structuredContent });

  test("is the server's own where no rule changes the result", async () => {
    for (const kind of [READS, {}]) expect((await under(permit(), kind).listed()).outputSchema).toEqual(outputSchema);
  });

  test('takes what pattern masks make of a result, and still no other value', async () => {
    const { listed, use } = under(permit('@pattern_mask_fields("text") @pattern_mask_rules("secrets")'));
    const fits = ajv.compile((await listed()).outputSchema);
    const masked = (await use()).structuredContent;
    expect(masked).toMatchObject({ token: '[REDACTED:secrets]', id: '[REDACTED:secrets]' });
    const others = [{ ...masked, token: 'five' }, { ...masked, secret: 'low' }, {}];
    expect([masked, structuredContent, ...others].map((one) => fits(one))).toEqual([true, true, false, false, false]);
  });

  test('requires nothing of a write whose result may be hidden', async () => {
    const atNight = '@id("no") forbid (principal, action == Action::"get", resource) when { context.hour < 6 };';
    expect((await under(permit() + atNight, {}).listed()).outputSchema.required).toBeUndefined();
  });
});

test('an input schema keeps each alternative, null and the defaults', async () => {
  const $defs = { A: object({ kind: { const: 'a' }, path: TEXT }), B: object({ kind: { const: 'b' }, url: TEXT }) };
  const properties = {
    one: { anyOf: [ref('A'), ref('B')] },
    maybe: { anyOf: [ref('A'), { type: 'null' }], default: null },
    many: { anyOf: [{ type: 'array', items: { oneOf: [ref('A'), ref('B')] } }, { type: 'null' }], default: [] },
  };
  const { listed, use } = site({ ...READS, inputSchema: { type: 'object', properties, $defs } }, permit());
  const { inputSchema } = await listed();
  const [a, b] = [
    { kind: 'a', path: '/a' },
    { kind: 'b', url: 'https://example.com/' },
  ];
  for (const given of [
    { one: a, maybe: a, many: null },
    { one: b, maybe: null, many: [a, b] },
  ]) {
    expect(ajv.validate(inputSchema, given)).toBe(true);
    expect((await use(given)).isError).toBeUndefined();
  }
  for (const given of [{ one: { kind: 'b' } }, { one: { ...a, kind: 'b' } }, { maybe: b }, { many: [null] }])
    expect(ajv.validate(inputSchema, given)).toBe(false);
  expect(inputSchema.properties).toMatchObject({ maybe: { default: null }, many: { default: [] } });
});

test.each([
  [READS, 'All of its result is above your clearance.'],
  [{}, 'Its argument `note` is above your clearance.'],
])('a tool above the clearance says so, to an agent that is granted it (%#)', async (kind, cause) => {
  const tool = { ...kind, inputSchema: object({ note: TEXT }) };
  const [granted, other] = [permit(), ''].map((policy) => site(tool, policy, { style: 'review' }));
  expect((await granted.use({ note: 'a' })).content[0].text).toContain(cause);
  expect((await other.use({ note: 'a' })).content[0].text).toContain('You have no such tool.');
  const warns = ({ bundle }) =>
    warningsOf(bundle).some(({ message }) => message.includes('above its clearance: `tool`'));
  expect([granted, other, site(tool, permit())].map(warns)).toEqual([true, false, false]);
});

test('an approver sees an argument under its own name', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-names-'));
  const config = { store: `sqlite:${folder}/obpe.db` };
  const { use, store } = site({ inputSchema: object({ text: TEXT }) }, permit('@approver("owners")'), { config });
  const hold = await store.holds.get((await use({ text: 'Hello' }))._meta['obpe/hold'].id);
  expect(parseSnapshot(hold.snapshot).review.changes).toMatchObject([{ field: 'text', proposed: 'Hello' }]);
  await store.close();
  rmSync(folder, { recursive: true });
});
