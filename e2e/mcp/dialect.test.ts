import { createMcpHandler, fromJsonSchema, McpServer } from '@modelcontextprotocol/server';
import { mcpSite, toolServer } from './testing/site.ts';

const ROW = {
  title: 'id',
  fields: {
    id: { type: 'long', structural: true, sensitivity: 'public' },
    team: { optional: true },
    size: { type: 'long', optional: true, write: { omit: 'keeps', clamp: 'max' } },
    body: { type: 'text', optional: true, write: {} },
  },
  field_groups: { small: ['size'], large: ['team', 'size'] },
};
const ALL = '@id("all") permit (principal, action, resource);';
const OWN = '@id("own") permit (principal, action, resource) when { resource.team != "other" };';
const ROWS = Array.from({ length: 12 }, (_, id) => ({ id, team: id % 3 === 0 ? 'own' : 'other' }));

const connectorOf = (operations) => ({
  resources: { Row: ROW },
  operations: Object.fromEntries(
    Object.entries(operations).map(([name, tool]) => [name, { resource: 'Row', ...tool }]),
  ),
});
const idsIn = (rows) => rows.map(({ id }) => id);
const textOf = ({ content }) => content[0].text;

describe('lists', () => {
  const listing = (given, result, run, policy = OWN) =>
    mcpSite(toolServer({ rows: run }), policy, connectorOf({ rows: { action: 'list', arguments: given, result } }));

  test('offsets count visible rows, pages are refilled, and the total is exact', async () => {
    const site = listing(
      { n: { role: 'limit', max: 3 }, from: { role: 'offset' } },
      { path: 'rows', total: 'count' },
      ({ n, from = 0 }) => ({
        structuredContent: { rows: ROWS.slice(from, from + n), count: ROWS.length },
      }),
    );
    const page = async (given) => (await site.tool('rows', given)).structuredContent;
    expect(await page({ n: 2 })).toEqual({ rows: [ROWS[0], ROWS[3]], count: 4 });
    expect(await page({ from: 2 })).toEqual({ rows: [ROWS[6], ROWS[9]], count: 4 });
    expect(textOf(await site.tool('rows', { n: 0 }))).toBe('the argument `n` must be a whole number from 1');
  });

  test('a tool with no next page is asked for its largest, and refused rather than answered short', async () => {
    const site = listing({ n: { role: 'limit', max: 8 } }, {}, ({ n }) => ({
      content: ROWS.slice(0, n).map((row) => ({ type: 'text', text: JSON.stringify(row) })),
    }));
    expect(idsIn((await site.tool('rows', { n: 3 })).structuredContent.result)).toEqual([0, 3, 6]);
    expect(textOf(await site.tool('rows', { n: 4 }))).toMatch(/Narrow it/);
  });

  test('a filter on a hidden field is neither offered nor taken', async () => {
    const given = { team: { reads: ['team'] }, size: { type: 'integer', reads: ['size'] } };
    const site = listing(
      given,
      { path: 'rows' },
      () => ({ structuredContent: { rows: ROWS } }),
      `@field_group("small") ${ALL}`,
    );
    expect(Object.keys((await site.rpc('tools/list')).tools[0].inputSchema.properties)).toEqual(['size']);
    expect(textOf(await site.tool('rows', { team: 'own' }))).toBe(
      'This call is not permitted. `team` is hidden from you, so a query cannot use it.',
    );
    expect((await site.tool('rows', { size: 1 })).structuredContent.rows[1]).toEqual({ id: 1 });
  });

  test('a scope that the tool cannot be given is a load error', () => {
    expect(() => listing({}, {}, undefined, `@transform("allow_with_scope_query") ${OWN}`)).toThrow(/cannot express/);
  });
});

describe('a result that is one field', () => {
  const id = { identifies: 'id' };
  const read = { action: 'get', arguments: { id }, result: { from: 'prose', field: 'body' } };
  const server = () =>
    toolServer({
      read: () => ({ content: [{ type: 'text', text: 'Words' }] }),
      row: (given) => ({ structuredContent: ROWS[given.id] }),
    });

  test('is judged on the record that it belongs to', async () => {
    const site = mcpSite(server(), OWN, connectorOf({ read, row: { action: 'get', arguments: { id } } }));
    expect(textOf(await site.tool('read', { id: 0 }))).toBe('Words');
    expect(textOf(await site.tool('read', { id: 1 }))).toMatch(/does not exist/);
  });

  test('keeps its blocks apart where a mask fires in one', async () => {
    const blocks = (...texts) => ({ content: texts.map((text) => ({ type: 'text', text })) });
    const backend = toolServer({ read: () => blocks('One', 'Use AKIAIOSFO', 'DNN7EXAMPLE now', 'Three') });
    const policy = `@pattern_mask_fields("body") @pattern_mask_rules("secrets") ${ALL}`;
    expect(await mcpSite(backend, policy, connectorOf({ read })).tool('read', { id: 0 })).toEqual(
      blocks('One', 'Use [REDACTED:secrets]', '[REDACTED:secrets] now', 'Three'),
    );
  });

  test('is neither offered nor answered if that record cannot be looked up', async () => {
    expect((await mcpSite(server(), OWN, connectorOf({ read })).rpc('tools/list')).tools).toEqual([]);
    expect(textOf(await mcpSite(server(), OWN, connectorOf({ read })).tool('read', { id: 1 }))).toBe(
      'This call is not permitted. You have no such tool.',
    );
  });
});

describe('schemas', () => {
  const operations = {
    row: { action: 'get', arguments: { id: { identifies: 'id' } } },
    edit: { action: 'update', arguments: { id: { identifies: 'id' }, size: { sets: 'size' } } },
    post: { action: 'create', arguments: { body: { sets: 'body', required: true }, size: { sets: 'size' } } },
  };
  const toolsUnder = async (policy) => {
    const { tools } = await mcpSite(toolServer(operations), policy, connectorOf(operations)).rpc('tools/list');
    return Object.fromEntries(tools.map((tool) => [tool.name, tool]));
  };
  const sometimes = (annotations, when) =>
    `@id("${when.length}") ${annotations} permit (principal, action, resource) when { ${when} };`;

  test('a restriction that holds only sometimes leaves room for both outcomes', async () => {
    const { row, edit } = await toolsUnder(
      ALL + sometimes('@mask_fields("size") @clamp("size=3") @field_group("small")', 'context.hour < 9'),
    );
    expect(row.outputSchema.properties).toMatchObject({ size: { type: ['number', 'string', 'null'] }, team: {} });
    expect(edit.inputSchema.properties.size).toEqual({ type: 'integer' });
  });

  test('of two permits, the looser sets the bounds', async () => {
    const { row, edit } = await toolsUnder(
      sometimes('@clamp("size=3") @field_group("small")', 'resource.team == "a"') +
        sometimes('@clamp("size=5") @field_group("large")', 'resource.team == "bb"'),
    );
    expect(Object.keys(row.outputSchema.properties)).toEqual(['id', 'team', 'size']);
    expect(edit.inputSchema.properties.size.maximum).toBe(5);
  });

  test('a tool is left out if all that it writes, or what it requires, is guarded', async () => {
    expect(Object.keys(await toolsUnder(`@write_guard_fields("size") ${ALL}`))).toEqual(['row', 'post']);
    expect(Object.keys(await toolsUnder(`@write_guard_fields("body") ${ALL}`))).toEqual(['row', 'edit']);
  });

  test('with no permit to get, a write returns only ids', async () => {
    const { edit } = await toolsUnder('@id("edit") permit (principal, action == Action::"update", resource);');
    expect(Object.keys(edit.outputSchema.properties)).toEqual(['id']);
  });
});

test('the official server gets a clamped argument in the header that mirrors it', async () => {
  const seen = [];
  const properties = {
    size: { type: 'integer', 'x-mcp-header': 'Size' },
    body: { type: 'string', 'x-mcp-header': 'Body' },
  };
  const handler = createMcpHandler(() => {
    const server = new McpServer({ name: 'test', version: '1' });
    server.registerTool(
      'post',
      { inputSchema: fromJsonSchema({ type: 'object', properties }) },
      (given) => (seen.push(given), { content: [] }),
    );
    return server;
  });
  let mirrored;
  const handle = async ({ method, headers, body }) => {
    mirrored = headers['mcp-param-size'];
    const response = await handler.fetch(new Request('http://localhost/', { method, headers, body }));
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: Buffer.from(await response.arrayBuffer()),
    };
  };
  const post = {
    action: 'create',
    arguments: { body: { sets: 'body' }, size: { sets: 'size' } },
    result: { from: 'none' },
  };
  const site = mcpSite({ handle }, `@clamp("size=3") ${ALL}`, connectorOf({ post }));
  expect(textOf(await site.tool('post', { size: 9, body: 'é\r\nx: y' }))).toBe('Done.');
  expect([seen, mirrored]).toEqual([[{ size: 3, body: 'é\r\nx: y' }], '3']);
  expect(JSON.stringify(await site.rpc('tools/list'))).not.toContain('x-mcp-header');
});

test.each([
  [{ action: 'get', arguments: { a: { identifies: 'di' } } }, 'unknown field `di`\n  help: did you mean `id`?'],
  [{ action: 'get', arguments: { a: { sets: 'size' } } }, 'the action `get` has no use for this `sets`'],
  [{ action: 'get', arguments: { a: { input: 'city' } } }, 'unknown input `city`'],
  [{ action: 'get', result: { from: 'prose' } }, 'prose needs a `field` of type `text`'],
  [{ action: 'get', pin: 'abc' }, 'must be `sha256:` and 64 hex digits'],
  [{ action: 'list', arguments: { a: {} } }, 'must say which fields it `reads`'],
  [{ action: 'list', arguments: { a: { role: 'cursor' } } }, '`result.cursor` and a `cursor` argument go together'],
  [
    { action: 'list', arguments: { a: { role: 'limit' }, b: { role: 'limit' } } },
    'two arguments have the role `limit`',
  ],
  [{ action: 'list', arguments: { a: { role: 'offset', max: 3 } } }, '`max` is only for the role `limit`'],
  [{ action: 'update', arguments: { a: { sets: 'team' } } }, '`team` cannot be written'],
  [{ action: 'update', arguments: { a: { sets: 'size', constant: 1 } } }, '`sets` and `constant` do not go together'],
])('a mistake in a connector is named: %j', (tool, message) => {
  expect(() => mcpSite(toolServer({}), ALL, connectorOf({ tool }))).toThrow(message);
});
