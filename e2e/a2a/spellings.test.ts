import { inProcess } from '../../src/enforce/testing/in-process.ts';

/** Sends a message to a peer whose card has interfaces of these versions. Each is at the path of its place in the list. */
async function send(versions, { configuration = undefined, version = '1.0', text = 'Hello' } = {}) {
  const sent = [];
  const supportedInterfaces = versions.map((protocolVersion, at) => ({
    url: `https://a2a.example.com/${at}`,
    protocolBinding: 'JSONRPC',
    protocolVersion,
  }));
  const handle = ({ path, body }) => {
    const { id, params } = body ? JSON.parse(body) : {};
    if (params) sent.push({ path, ...params.configuration });
    const reply = params ? { jsonrpc: '2.0', id, result: { message: params.message } } : { supportedInterfaces };
    return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from(JSON.stringify(reply)) };
  };
  const files = { 'owner/a2a.cedar': '@id("all") permit (principal, action, resource);' };
  const params = { message: { messageId: 'm', role: 'ROLE_USER', parts: [{ text }] }, configuration };
  const request = { jsonrpc: '2.0', id: 1, method: 'SendMessage', params };
  const { json } = await inProcess({ backends: { a2a: { handle } }, files }).call('POST', '/a2a', request, {
    'a2a-version': version,
  });
  return json.error ?? sent[0];
}

test.each([
  [['1.0.0'], '/0'],
  [['0.3.0', '1.1', '1.0.1'], '/2'],
  [['0.3', '1.1'], '/1'],
  [[undefined], '/0'],
])('of interfaces with the versions %j, %s is called', async (versions, path) => {
  expect(await send(versions)).toMatchObject({ path });
});

test('an interface of another major version is not called', async () => {
  expect(await send(['0.3.0', '2.0', '10.0'])).toMatchObject({ code: 502 });
});

test('the agent may give a patch number, and no other version', async () => {
  expect(await send(['1.0'], { version: '1.0.0' })).toMatchObject({ path: '/0' });
  expect(await send(['1.0'], { version: '1.1' })).toMatchObject({ code: -32009 });
});

test('output modes are taken as agents write them, and are no place for free text', async () => {
  const configuration = { acceptedOutputModes: ['text', 'text/plain; charset="UTF-8"', 'task-status', '*/*'] };
  expect(await send(['1.0'], { configuration })).toMatchObject(configuration);
  expect(await send(['1.0'], { configuration: { acceptedOutputModes: ['a b'] } })).toMatchObject({ code: -32602 });
});

test("a message with a mask's placeholder is refused", async () => {
  expect((await send(['1.0'], { text: 'Use [REDACTED:secrets]' })).message).toContain("holds a mask's placeholder");
});
