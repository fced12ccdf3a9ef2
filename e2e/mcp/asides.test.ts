import { META, MODERN } from '../../src/wire/mcp.ts';
import { base64, log, PNG, text } from './testing/library.ts';
import { ALL, KEY, librarySite, MASK, MASKED, ONLY_DOCS, useStore } from './testing/library-site.ts';

const store = useStore();
const notes = [
  { id: 'n1', team: 'ENG', body: `key ${KEY}` },
  { id: 'n2', team: 'HR', body: 'layoffs' },
];
const NO_HR = '@id("hr") forbid (principal, action, resource is Note) when { resource.team == "HR" };';
const onNote = (annotations) =>
  `@id("note") @restrict_only ${annotations} permit (principal, action, resource is Note);`;
const image = { type: 'image', data: PNG, mimeType: 'image/png' };
const audio = { type: 'audio', data: PNG, mimeType: 'audio/wav' };
const link = { type: 'resource_link', uri: 'file:///docs/a', name: 'a' };
const notice = (noun) => text(`Withheld by policy: ${noun}.`);
const say = (policy, script, options = {}, headers = {}) =>
  librarySite(policy, { script }, options).tool('say', {}, headers);

describe('blocks beside the text', () => {
  test('keep their places, and lose what is not declared', async () => {
    const content = [text('one'), { ...image, _meta: { a: KEY } }, text('two'), audio, { ...link, extra: KEY }];
    expect((await say(ALL, { content })).result.content).toEqual([text('one'), image, text('two'), audio, link]);
  });

  test.each([
    ['the connector has no `features`', ALL, { features: [] }],
    ['no rule permits them', '@id("p") permit (principal, action, resource is Page);', {}],
  ])('are announced where %s', async (_, policy, connector) => {
    const { result } = await say(policy, { content: [image, link, { type: 'hologram' }] }, { connector });
    expect(result.content).toEqual(['an image', 'a link to a resource', 'content of an unknown type'].map(notice));
  });

  test('an image needs `download` by name beside a mask, and one that is text is masked', async () => {
    const svg = (words) => ({ type: 'image', data: base64(`<svg>${words}</svg>`), mimeType: 'image/svg+xml' });
    const content = [image, svg(KEY), audio];
    expect((await say(ALL + MASK, { content })).result.content[0]).toEqual(notice('an image'));
    const named =
      '@id("d") permit (principal, action == Action::"download", resource is Media) when { resource.source == "say" && resource.mime_type like "image/*" };';
    expect((await say(ALL + MASK + named, { content })).result.content).toEqual([image, svg(MASKED), notice('audio')]);
  });

  test('an image that structured content repeats needs the same permit', async () => {
    const fields = { text: { type: 'text' }, data: { type: 'json', show: ['*'] } };
    const connector = {
      resources: { Page: { fields } },
      operations: { say: { action: 'get', resource: 'Page', result: { from: 'whole' } } },
    };
    const data = { content: [image], table: { mimeType: 'text/csv', data: 'name,team,salary,start' } };
    const shown = async (policy) =>
      (await say(policy, { content: [image], data }, { connector })).result.structuredContent;
    expect(await shown(ALL)).toEqual(data);
    expect(await shown(ALL + MASK)).toEqual({ ...data, content: [{ ...image, data: '[REDACTED]' }] });
  });

  test('a hidden resource leaves no trace', async () => {
    const files = [{ uri: 'file:///private/pay', name: 'pay', body: 'salaries' }];
    expect((await librarySite(ALL + ONLY_DOCS, { files }).tool('browse')).result.content).toEqual([text('Files:')]);
  });

  test("they take the masks of the tool's own record, and are withheld if it has a hidden field", async () => {
    const patterns = await librarySite(ALL + onNote('@pattern_mask_fields("body") @pattern_mask_rules("secrets")'), {
      notes,
    }).tool('get_note', { id: 'n1' });
    expect(patterns.result.content[1].resource.text).toContain(MASKED);
    expect([patterns.told.length, patterns.text.includes(KEY)]).toEqual([2, false]);
    const whole = await librarySite(ALL + onNote('@mask_fields("body")'), { notes }).tool('get_note', { id: 'n1' });
    expect([whole.result.content[1], whole.told]).toEqual([notice('an embedded resource'), []]);
  });
});

describe('logs and progress', () => {
  test('come before the result, masked, under the token of the agent, each with an audit line', async () => {
    const site = librarySite(ALL + MASK, { notes });
    const { told, result, headers } = await site.tool('get_note', { id: 'n1' });
    expect(told).toEqual([
      { level: 'info', data: { reading: { ...notes[0], body: `key ${MASKED}` } } },
      { progressToken: 'p', progress: 1, total: 2, message: `key ${MASKED}` },
    ]);
    expect(result.structuredContent.id).toBe('n1');
    expect(site.audit.map(({ event, resource, request_id }) => [event, resource, request_id])).toEqual(
      [
        ['message', 'Log'],
        ['message', 'Progress'],
        ['call', 'Note'],
      ].map((line) => [...line, headers['x-request-id']]),
    );
  });

  test('a rule can read the level', async () => {
    const rule = '@id("d") forbid (principal, action, resource is Log) when { resource.level == "debug" };';
    expect((await say(ALL + rule, { messages: [log('a', 'debug'), log('b'), log('c', 'loud')] })).told).toEqual([
      { level: 'info', data: 'b' },
    ]);
  });

  test('tell nothing of a hidden record, and wait until a visible one is judged', async () => {
    const site = librarySite(ALL + NO_HR, { notes });
    expect((await site.tool('get_note', { id: 'n2' })).text).toBe((await site.tool('get_note', { id: 'n3' })).text);
    expect((await site.tool('get_note', { id: 'n1' })).told).toEqual([{ level: 'info', data: { reading: notes[0] } }]);
    const list = await site.tool('list_notes');
    expect([list.told, list.result.content.length]).toEqual([[], 1]);
  });

  test('tell nothing of the rows that a search finds by masked text', async () => {
    const site = librarySite(ALL + onNote('@pattern_mask_fields("body") @pattern_mask_rules("secrets")'), { notes });
    expect((await site.tool('list_notes')).told).toHaveLength(4);
    expect(await site.tool('list_notes', { words: 'AKIA' })).toMatchObject({
      told: [],
      text: expect.not.stringContaining('file:'),
    });
  });

  test('tell nothing of a read that is held', async () => {
    const site = librarySite(ALL + onNote('@approver("leads")'), { notes }, { config: { store } });
    const { told, result } = await site.tool('get_note', { id: 'n1' });
    expect([told, site.sent('tools/call').length, result._meta['obpe/hold'].state]).toEqual([[], 1, 'pending']);
    await site.store.close();
  });

  test('a client of 2026-07-28 gets the logs of the level that it names, and otherwise none', async () => {
    const site = librarySite(ALL, { script: { messages: [log('a', 'debug'), log('b', 'error')] } });
    const headers = { 'mcp-protocol-version': MODERN, 'mcp-method': 'tools/call', 'mcp-name': 'say' };
    const told = async (level) => {
      const _meta = { [META.version]: MODERN, [META.capabilities]: {}, 'io.modelcontextprotocol/logLevel': level };
      return (await site.rpc('tools/call', { name: 'say', _meta }, headers)).told.map(({ data }) => data);
    };
    expect([await told('debug'), await told('warning'), await told(undefined)]).toEqual([['a', 'b'], ['b'], []]);
  });

  test('nothing is told that the audit log does not show', async () => {
    const site = librarySite(ALL, { script: { messages: [log('a')] } });
    Object.freeze(site.audit);
    expect(await site.tool('say')).toMatchObject({ told: [], result: { isError: true } });
  });

  test('a client that takes only JSON gets the result alone', async () => {
    expect((await say(ALL, { messages: [log('a')] }, {}, { accept: 'application/json' })).json.result).toBeDefined();
  });

  test('a flood leaves room for the result, and is announced', async () => {
    const messages = Array.from({ length: 20 }, () => log('x'.repeat(100)));
    const { told, result } = await say(ALL, { messages }, { config: { limits: { body_bytes: 4096 } } });
    expect(told.length).toBeLessThan(20);
    expect([told.at(-1).data, result.content]).toEqual([expect.stringContaining('dropped'), [text('Said.')]]);
  });
});

test('listening streams take at most half of the calls in flight, and one that ends makes room', async () => {
  const site = librarySite(ALL, {}, { config: { limits: { calls_in_flight: 2 } } });
  const open = async () => ({ 'mcp-session-id': (await site.rpc('initialize')).headers['mcp-session-id'] });
  const listen = (session) =>
    site.pipeline.mediate({
      method: 'GET',
      scheme: 'http',
      authority: 'a',
      path: '/mcp',
      headers: Object.entries(session),
      body: Buffer.alloc(0),
    });
  const [one, other] = [await open(), await open()];
  expect([(await listen(one)).status, (await listen(other)).status]).toEqual([200, 429]);
  await site.call('DELETE', '/mcp', undefined, one);
  expect((await listen(other)).status).toBe(200);
  await site.call('DELETE', '/mcp', undefined, other);
});

describe('older revisions', () => {
  const inSession = async (site, protocolVersion) => {
    const { headers } = await site.rpc('initialize', { protocolVersion, capabilities: {} });
    return { 'mcp-session-id': headers['mcp-session-id'] };
  };

  test.each([
    ['2025-03-26', audio],
    ['2024-11-05', text(expect.stringContaining('Withheld: audio'))],
  ])('%s gets nothing that it does not know', async (revision, sound) => {
    const site = librarySite(ALL, { notes, script: { content: [audio, link] } });
    const session = await inSession(site, revision);
    expect((await site.tool('say', {}, session)).result.content).toEqual([
      sound,
      text(expect.stringContaining(link.uri)),
    ]);
    expect(Object.keys((await site.tool('get_note', { id: 'n1' }, session)).result)).toEqual(['content']);
    expect((await site.rpc('tools/list', {}, session)).text).not.toContain('outputSchema');
  });
});
