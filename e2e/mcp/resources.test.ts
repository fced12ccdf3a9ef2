import { base64, LIBRARY, PNG, text } from './testing/library.ts';
import { ALL, KEY, librarySite, MASK, MASKED, ONLY_DOCS, useStore } from './testing/library-site.ts';

const store = useStore();
const files = [
  { uri: 'file:///docs/a.txt', name: 'a', body: `key ${KEY}` },
  { uri: 'file:///docs/b%20c.txt', name: 'b', blob: base64(`also ${KEY}`) },
  { uri: 'file:///private/pay.txt', name: 'pay', body: 'salaries' },
];
const picture = { uri: 'file:///docs/p.png', name: 'p', blob: PNG };
const prompts = [
  { name: 'review', body: `Use ${KEY}` },
  { name: 'payroll', body: 'Use care' },
];
const site = (policy, data = {}, options = {}) => librarySite(policy, { files, prompts, ...data }, options);
const docs = site(ALL + MASK + ONLY_DOCS);
const read = (uri, at = docs) => at.rpc('resources/read', { uri });

beforeEach(() => docs.server.reset());

describe('resources', () => {
  test('a list has those that pass, masked, and nothing that tells of the masked text', async () => {
    expect((await docs.rpc('resources/list')).result).toEqual({
      resources: [
        { uri: 'file:///docs/a.txt', name: 'a', description: `key ${MASKED}` },
        { uri: 'file:///docs/b%20c.txt', name: 'b' },
      ],
    });
    expect((await docs.rpc('resources/templates/list')).result.resourceTemplates).toEqual([
      { uriTemplate: 'file:///docs/{name}', name: 'template' },
    ]);
  });

  test('a cap cuts the list into pages', async () => {
    const capped = site(`${ALL} @id("cap") @restrict_only @cap_limit("2") permit (principal, action, resource);`);
    const { resources, nextCursor } = (await capped.rpc('resources/list')).result;
    const rest = (await capped.rpc('resources/list', { cursor: nextCursor })).result;
    expect([resources.length, rest.resources.map(({ name }) => name), rest.nextCursor]).toEqual([
      2,
      ['pay'],
      undefined,
    ]);
  });

  test('text is masked, in base64 too, and the read is audited without its URI', async () => {
    expect((await read(files[0].uri)).result.contents).toEqual([
      { uri: files[0].uri, mimeType: 'text/plain', text: `key ${MASKED}` },
    ]);
    expect((await read(files[1].uri)).result.contents).toEqual([{ uri: files[1].uri, blob: base64(`also ${MASKED}`) }]);
    expect(docs.audit.at(-1)).toMatchObject({
      operation: 'resources/read',
      resource: 'Resource',
      gate: 'permit',
      counts: { values_masked: 1 },
    });
    expect(JSON.stringify(docs.audit)).not.toContain('docs/');
  });

  test('a hidden resource and a missing one answer alike, and the server hears only of the missing one', async () => {
    const [hidden, missing] = [await read(files[2].uri), await read('file:///docs/none')];
    expect(hidden).toMatchObject({ status: 200, error: { code: -32002, data: { uri: files[2].uri } } });
    expect(missing.text).toBe(hidden.text.replace('private/pay.txt', 'docs/none'));
    expect(docs.sent('resources/read').map(({ uri }) => uri)).toEqual(['file:///docs/none']);
  });

  test.each([
    'file:///docs/../private/pay.txt',
    'file:///docs/%2e%2e/private/pay.txt',
    'file:///docs/..%2Fprivate/pay.txt',
    'file:///docs/%252e%252e/private/pay.txt',
    'file:///docs/..\\private\\pay.txt',
    'file:///docs/.\t./private/pay.txt',
    'file:///private/pay.txt#file:///docs/',
  ])('%j does not leave the folder', async (uri) => {
    expect((await read(uri)).error).toBeDefined();
    expect(docs.sent('resources/read')).toEqual([]);
  });

  test.each([
    'FILE:///private/pay.txt',
    'file://localhost/private/pay.txt',
    'file:////private/./%70ay.txt',
    'file:///PRIVATE/pay.txt',
    'file:///private/pay.txt/',
    'file:///private/pay.txt?x',
  ])('%j does not get round a forbid', async (uri) => {
    const all = site(
      `${ALL} @id("no") forbid (principal, action, resource is Resource) when { resource.uri == "${files[2].uri}" };`,
    );
    expect((await read(uri, all)).error.code).toBe(-32002);
    expect(all.sent('resources/read')).toEqual([]);
  });

  test("each of a folder's contents is judged by its own URI", async () => {
    const all = site(
      `${ALL} @id("no") forbid (principal, action, resource is Resource) when { resource.uri like "*a.txt" };`,
    );
    expect((await read('file:///docs/x/../', all)).result.contents.map(({ uri }) => uri)).toEqual([files[1].uri]);
  });

  test('a URI in which a mask fires is listed masked, and cannot be guessed at', async () => {
    const uri = `file:///docs/${KEY}`;
    docs.server.reset({ files: [{ uri: uri.replace('AKIA', '%41KIA'), name: 'n', body: 'b' }] });
    expect((await docs.rpc('resources/list')).result.resources[0].uri).toBe(`file:///docs/${MASKED}`);
    expect((await read(uri)).error.message).toContain('The URI holds text that is masked for you.');
  });

  test.each([
    ['a blanket permit', ALL, true],
    ['a blanket permit beside a mask', ALL + MASK, false],
    [
      'a permit that names `download`',
      `${ALL + MASK} @id("d") permit (principal, action == Action::"download", resource);`,
      true,
    ],
    ['a permit to get', '@id("g") permit (principal, action == Action::"get", resource);', false],
  ])('bytes that are not text, under %s', async (_, policy, passes) => {
    const { result, error } = await read(picture.uri, site(policy, { files: [picture] }));
    if (passes) expect(result.contents).toEqual([{ uri: picture.uri, blob: PNG }]);
    else expect(error.message).toContain('names `download`');
  });

  test('a read can be held and counted', async () => {
    const rules = `${ALL + MASK}
      @id("ask") @restrict_only @approver("leads") permit (principal, action, resource is Resource) when { resource.uri like "*a.txt" };
      @id("few") forbid (principal, action, resource is Resource) when { context.history.reads >= 2 };`;
    const held = site(ALL, {}, { config: { store } });
    held.reload({
      'owner/mcp.cedar': rules,
      'owner/_counters.yaml': {
        version: 1,
        counters: { reads: { kind: 'count', on: { actions: ['get'] }, window: '1h' } },
      },
    });
    const { error } = await read(files[0].uri, held);
    expect([error.message, held.sent('resources/read')]).toEqual([expect.stringContaining('held for approval'), []]);
    await held.approve(error.data['obpe/hold'].id);
    expect((await read(files[0].uri, held)).result.contents[0].text).toBe(`key ${MASKED}`);
    expect((await read(files[2].uri, held)).result).toBeDefined();
    expect((await read(files[2].uri, held)).error.message).toContain('not permitted');
    await held.store.close();
  });

  test('only a visible resource can be subscribed to', async () => {
    expect((await docs.rpc('resources/subscribe', { uri: files[0].uri })).result).toEqual({});
    expect((await docs.rpc('resources/subscribe', { uri: files[2].uri })).error.code).toBe(-32002);
    expect(docs.sent('resources/subscribe')).toEqual([{ uri: files[0].uri }]);
  });
});

describe('prompts', () => {
  const some = site(
    `${ALL + MASK + ONLY_DOCS} @id("no") forbid (principal, action, resource is Prompt) when { resource.name == "payroll" };`,
  );

  test('are listed, masked and hidden by name', async () => {
    expect((await some.rpc('prompts/list')).result.prompts).toEqual([
      { name: 'review', description: `Use ${MASKED}`, arguments: [{ name: 'topic', required: false }] },
    ]);
    expect((await some.rpc('prompts/get', { name: 'payroll' })).error).toEqual({
      code: -32602,
      message: expect.stringContaining('does not exist'),
    });
  });

  test('a missing one answers as a hidden one does, and a wrong argument is explained', async () => {
    const get = async (name, given) => (await some.rpc('prompts/get', { name, arguments: given })).error;
    expect(await get('none')).toEqual(await get('payroll'));
    expect((await get('review', { mood: KEY })).message).toContain(`No argument takes ${MASKED}`);
  });

  test('embed only the resources that the agent may get', async () => {
    const { description, messages } = (await some.rpc('prompts/get', { name: 'review', arguments: { topic: 'x' } }))
      .result;
    expect(description).toBe(`Use ${MASKED}`);
    expect(messages.map(({ content }) => content.text ?? content.resource.text ?? content.resource.blob)).toEqual([
      `Use ${MASKED}`,
      `key ${MASKED}`,
      base64(`also ${MASKED}`),
    ]);
  });

  test('announce an embedded resource where the agent may get none', async () => {
    const only = site('@id("p") permit (principal, action, resource is Prompt);', { files: [files[2]] });
    expect((await only.rpc('prompts/get', { name: 'payroll' })).result.messages[1].content).toEqual(
      text('Withheld by policy: an embedded resource.'),
    );
  });

  test('have arguments that policy can read', async () => {
    const connector = { resources: { ...LIBRARY.resources, Prompt: { inputs: { topic: 'string' } } } };
    const rule =
      '@id("t") forbid (principal, action, resource is Prompt) when { context.input has topic && context.input.topic == "pay" };';
    const ruled = site(ALL + rule, {}, { connector });
    const get = (topic) => ruled.rpc('prompts/get', { name: 'review', arguments: { topic } });
    expect([(await get('pay')).error.message, (await get('tea')).error]).toEqual([
      expect.stringContaining('not permitted'),
      undefined,
    ]);
  });
});

describe('completion', () => {
  const complete = (ref, name, value = '', context = undefined, at = docs) =>
    at.rpc('completion/complete', { ref, argument: { name, value }, context });
  const template = (uri) => ({ type: 'ref/resource', uri });
  const prompt = { type: 'ref/prompt', name: 'review' };

  test('gives no value in which a mask fires, no hidden URI and no count', async () => {
    expect((await complete(prompt, 'topic', 'Use')).result).toEqual({ completion: { values: ['Use care'] } });
    expect((await complete(prompt, 'file')).result).toEqual({ completion: { values: [files[0].uri, files[1].uri] } });
  });

  test('judges a value as the URI that it makes', async () => {
    const db = site(
      `${ALL} @id("no") forbid (principal, action, resource is Resource) when { resource.uri == "db://hr/pay" };`,
      { tables: ['pay', 'people'] },
    );
    const tables = (uri, context) => complete(template(uri), 'table', 'p', context, db);
    expect((await tables('db://{team}/{table}', { arguments: { team: 'hr' } })).result.completion.values).toEqual([
      'people',
    ]);
    expect((await tables('db://{team}/{table}')).error.message).toContain('give `team`');
    expect((await tables('db://eng/{table}')).error.message).toContain('does not exist');
  });
});

describe('what is off', () => {
  const hello = async (at) =>
    (await at.rpc('initialize', { protocolVersion: '2025-11-25', capabilities: {} })).result.capabilities;

  test('a connector with no `features` has none, whatever policy permits', async () => {
    const released = site(ALL, {}, { connector: { features: [] } });
    expect(await hello(released)).toEqual({ tools: {} });
    for (const method of ['resources/list', 'prompts/list', 'logging/setLevel', 'completion/complete'])
      expect((await released.rpc(method)).error.code).toBe(-32601);
    expect(await released.tool('browse')).toMatchObject({ told: [], text: expect.not.stringContaining('file:') });
  });

  test('a feature with no permit is not announced, and the server is not asked', async () => {
    const none = site('@id("n") permit (principal, action, resource is Note);');
    expect(await hello(none)).toEqual({ tools: { listChanged: true } });
    expect((await none.rpc('resources/list')).result).toEqual({ resources: [] });
    expect((await read(files[0].uri, none)).error.message).toContain('No rule gives you `get` on `Resource`.');
    expect((await none.rpc('logging/setLevel', { level: 'info' })).error.message).toContain('not permitted');
    expect(none.server.received).toEqual([]);
    expect(Object.keys(await hello(docs))).toEqual(['tools', 'resources', 'prompts', 'completions', 'logging']);
  });

  test.each([
    [{ features: ['subscriptions'] }, '`subscriptions` needs `resources`'],
    [{ features: ['roots'] }, 'features'],
    [
      { resources: { ...LIBRARY.resources, Log: { fields: { sha: {} } } } },
      '`Log` is the resource of one of the `features`',
    ],
    [{ operations: { peek: { action: 'get', resource: 'Resource' } } }, 'a tool cannot act on `Resource`'],
  ])('%j does not load', (connector, message) => expect(() => site(ALL, {}, { connector })).toThrow(message));
});
