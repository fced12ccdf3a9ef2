import { randomUUID } from 'node:crypto';
import { Message, SendMessageRequest, Task } from '@a2a-js/sdk';
import { ClientFactory, DefaultAgentCardResolver, JsonRpcTransportFactory } from '@a2a-js/sdk/client';
import { APPROVALS } from '../mcp/testing/policy.ts';
import { agentsNamed } from '../testing/agents.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { KEY, startPeer } from './testing/peer.ts';

const POLICY = `
@id("talk") @pattern_mask_fields("text") @pattern_mask_rules("secrets,email")
permit (principal, action in [Action::"send", Action::"get", Action::"cancel"], resource is Task);

@id("no_payroll") forbid (principal, action == Action::"send", resource is Task)
when { context.input has text && context.input.text like "*payroll*" };

@id("deploys") @restrict_only @transform("defer") @approver("leads")
permit (principal, action == Action::"send", resource is Task)
when { context.input has text && context.input.text like "deploy*" };
`;
const CAROL = `
@id("quiet") @write_guard_fields("data") @mask_fields("data") permit (principal, action, resource is Task);
@id("no_cancel") forbid (principal, action == Action::"cancel", resource is Task);
`;

let peer, obpe, agents, ann, bob, carol;

async function connect(name) {
  const fetchImpl = (url, init) => fetch(url, { ...init, headers: { ...init?.headers, ...agents.headers[name] } });
  const transports = [new JsonRpcTransportFactory({ fetchImpl })];
  const factory = new ClientFactory({ transports, cardResolver: new DefaultAgentCardResolver({ fetchImpl }) });
  return factory.createFromUrl(`${obpe.url}/a2a/`);
}

beforeAll(async () => {
  [peer, agents] = [await startPeer(), await agentsNamed('ann', 'bob', 'carol')];
  obpe = await startObpe({
    upstreams: { a2a: peer.url },
    config: agents.config,
    approvers: { lead: ['leads'] },
    files: {
      ...agents.files,
      'owner/a2a.cedar': POLICY,
      'agents/carol.a2a.cedar': CAROL,
      'owner/_approvals.cedar': APPROVALS,
    },
  });
  [ann, bob, carol] = await Promise.all(['ann', 'bob', 'carol'].map(connect));
}, 120_000);

afterAll(async () => {
  await obpe?.stop();
  await peer?.close();
});

beforeEach(() => void (peer.received.length = 0));

const paramsOf = (parts, rest = {}) => ({
  message: {
    messageId: randomUUID(),
    role: 'ROLE_USER',
    parts: typeof parts === 'string' ? [{ text: parts }] : parts,
    ...rest,
  },
});
const send = (client, ...given) => client.sendMessage(SendMessageRequest.fromJSON(paramsOf(...given)));
const arrived = (method) => peer.received.filter((one) => one.method === method).map(({ params }) => params);
const post = (body, headers = {}, path = '/a2a') =>
  obpe.call('POST', path, body, { 'a2a-version': '1.0', ...agents.headers.ann, ...headers });
const rpc = async (method, params, headers = {}) =>
  (await post({ jsonrpc: '2.0', id: 1, method, params }, headers)).json;

test('the card points at the proxy and offers only what is mediated', async () => {
  const { json, text } = await obpe.call('GET', '/a2a/.well-known/agent-card.json', undefined, agents.headers.ann);
  expect(json).toMatchObject({
    name: 'Reporter',
    supportedInterfaces: [{ url: `${obpe.url}/a2a`, protocolBinding: 'JSONRPC', protocolVersion: '1.0' }],
    capabilities: { streaming: false, pushNotifications: false, extendedAgentCard: false },
    skills: [{ id: 'report', tags: ['text'] }],
  });
  expect(text).not.toContain(peer.url);
  expect(text).not.toContain('signature');
});

test('parts are masked on the way out', async () => {
  const parts = [
    { text: `Use ${KEY.slice(0, 5)}` },
    { data: { to: 'dana@example.com' } },
    { text: `${KEY.slice(5)} now` },
  ];
  await send(ann, parts, { metadata: { key: KEY } });
  expect(arrived('SendMessage')[0].message).toMatchObject({
    parts: [{ text: 'Use [REDACTED:secrets] now' }, { data: { to: '[REDACTED:email]' } }],
    metadata: { key: '[REDACTED:secrets]' },
  });
});

test('parts are masked on the way in, and files do not cross', async () => {
  const sent = await send(ann, 'report');
  for (const task of [sent, await ann.getTask({ id: sent.id })].map(Task.toJSON)) {
    expect(task).toMatchObject({ status: { state: 'TASK_STATE_COMPLETED' }, metadata: { key: '[REDACTED:secrets]' } });
    expect(task.history[0].parts).toEqual([{ text: 'report' }]);
    expect(task.artifacts).toEqual([
      {
        artifactId: 'report',
        name: 'Report on [REDACTED:secrets]',
        parts: [
          { text: 'The key is [REDACTED:secrets], so rotate it.' },
          { data: { key: '[REDACTED:secrets]', count: 3 }, metadata: { by: '[REDACTED:email]' } },
        ],
      },
    ]);
  }
  expect(Message.toJSON(await send(ann, 'hello')).parts).toEqual([{ text: 'Hello, use [REDACTED:secrets]' }]);
});

test('a history length keeps the last messages', async () => {
  const { id, contextId } = await send(ann, 'wait');
  const said = ({ history = [] }) => history.map(({ parts }) => parts[0].text);
  const params = { ...paramsOf('go on', { taskId: id, contextId }), configuration: { historyLength: 0 } };
  expect(said((await rpc('SendMessage', params)).result.task)).toEqual([]);
  expect(said((await rpc('GetTask', { id, historyLength: 1 })).result)).toEqual(['go on']);
  expect(said((await rpc('GetTask', { id, historyLength: 9 })).result)).toEqual(['wait', 'go on']);
});

test('a client that would stream gets the whole answer', async () => {
  const events = [];
  for await (const event of ann.sendMessageStream(SendMessageRequest.fromJSON(paramsOf('report')))) events.push(event);
  expect(events.map(({ payload }) => payload.$case)).toEqual(['task']);
});

test('a task can be continued and cancelled', async () => {
  const [first, second] = [await send(ann, 'wait', { contextId: 'mine' }), await send(ann, 'wait')];
  expect(first.contextId).toBe('mine');
  const continued = await send(ann, 'go on', {
    taskId: first.id,
    contextId: first.contextId,
    referenceTaskIds: [second.id],
  });
  expect(Task.toJSON(continued)).toMatchObject({ id: first.id, status: { state: 'TASK_STATE_COMPLETED' } });
  expect(Task.toJSON(await ann.cancelTask({ id: second.id })).status.state).toBe('TASK_STATE_CANCELED');
  await expect(ann.cancelTask({ id: first.id })).rejects.toThrow('The task cannot be cancelled.');
});

test("another agent's task is a missing one, and its context is out of reach", async () => {
  const { id, contextId } = await send(bob, 'wait');
  peer.received.length = 0;
  const tries = (task) => [
    rpc('GetTask', { id: task }),
    rpc('CancelTask', { id: task }),
    rpc('SendMessage', paramsOf('go on', { taskId: task })),
    rpc('SendMessage', paramsOf('report', { referenceTaskIds: [task] })),
  ];
  const answers = await Promise.all(tries(id));
  expect(answers).toEqual(await Promise.all(tries(randomUUID())));
  expect(answers.map(({ error }) => error.code)).toEqual([-32001, -32001, -32001, -32001]);
  expect([...arrived('CancelTask'), ...arrived('SendMessage')]).toEqual([]);

  await send(ann, 'report', { contextId: `bob.${contextId}` });
  expect(arrived('SendMessage')[0].message.contextId).toBe(`ann.bob.${contextId}`);
});

test('each action needs its permit, and guards and field masks act', async () => {
  await expect(send(ann, [{ text: 'Send the pay' }, { text: 'roll' }])).rejects.toThrow('This call is not permitted.');
  await expect(send(ann, [{ text: 'See' }, { url: 'https://files.example.com/a' }])).rejects.toThrow('not permitted');
  expect(peer.received).toEqual([]);

  const task = await send(carol, [{ text: 'report' }, { data: { a: 1 } }]);
  expect(arrived('SendMessage')[0].message.parts).toEqual([{ text: 'report' }]);
  expect(Task.toJSON(task).artifacts[0].parts[1].data).toBe('[REDACTED]');
  await expect(carol.cancelTask({ id: task.id })).rejects.toThrow('not permitted');
  expect(arrived('CancelTask')).toEqual([]);
});

test('a held message is sent once, after approval', async () => {
  const { error } = await rpc('SendMessage', paramsOf('deploy it'));
  expect(error).toMatchObject({ code: 202, data: [{ metadata: { state: 'pending' } }] });
  await expect(send(ann, 'deploy it')).rejects.toThrow('held for approval');
  expect(peer.received).toEqual([]);
  await obpe.decide(error.data[0].metadata.id);
  const task = await until(() => send(ann, 'deploy it').catch(() => undefined));
  expect(Task.toJSON(task).status.state).toBe('TASK_STATE_COMPLETED');
  expect(arrived('SendMessage')).toHaveLength(1);
});

const push = { url: 'https://hooks.example.com/' };

test.each([
  [
    'a push config in a send',
    'SendMessage',
    { ...paramsOf('a'), configuration: { taskPushNotificationConfig: push } },
    -32003,
  ],
  [
    'one in snake case',
    'SendMessage',
    { ...paramsOf('a'), configuration: { task_push_notification_config: push } },
    -32602,
  ],
  ['one of its own', 'CreateTaskPushNotificationConfig', { taskId: 't', ...push }, -32003],
  ['a task id in snake case', 'SendMessage', paramsOf('a', { task_id: 't' }), -32602],
  ['a part with two contents', 'SendMessage', paramsOf([{ text: 'a', data: {} }]), -32602],
  ['text that is a list', 'SendMessage', paramsOf([{ text: ['a'] }]), -32602],
  ['an extension', 'SendMessage', paramsOf('a', { extensions: ['urn:example'] }), -32602],
  ['a stream', 'SendStreamingMessage', paramsOf('a'), -32004],
  ['a list of tasks', 'ListTasks', {}, -32004],
  ['a method of version 0.3', 'message/send', paramsOf('a'), -32601],
])('%s is refused', async (_, method, params, code) => {
  expect((await rpc(method, params)).error.code).toBe(code);
  expect(peer.received).toEqual([]);
});

test('a bare output mode reaches a peer whose card has a patch number', async () => {
  const configuration = { acceptedOutputModes: ['text'] };
  expect((await rpc('SendMessage', { ...paramsOf('hello'), configuration })).result).toHaveProperty('message');
  expect(peer.received).toMatchObject([{ params: { configuration } }]);
});

test('other versions and bindings are refused', async () => {
  expect((await rpc('SendMessage', paramsOf('a'), { 'a2a-version': '0.3' })).error.code).toBe(-32009);
  expect((await post(paramsOf('a'), {}, '/a2a/rest/message:send')).status).toBe(403);
  expect((await post([{ jsonrpc: '2.0', id: 1, method: 'SendMessage', params: paramsOf('a') }])).status).toBe(400);
  expect(peer.received).toEqual([]);
});
