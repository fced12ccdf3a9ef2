import { messagesIn, PNG, text } from './testing/library.ts';
import { ALL, KEY, librarySite, MASK, MASKED } from './testing/library-site.ts';

const notes = [{ id: 'n1', team: 'ENG', body: 'old' }];
const form = (properties, message = 'Well?') => ({
  method: 'elicitation/create',
  params: { message, requestedSchema: { type: 'object', properties } },
});
const sampling = (more = {}) => ({
  method: 'sampling/createMessage',
  params: { messages: [{ role: 'user', content: text('Hello') }], maxTokens: 9, ...more },
});
const NAME = form({ name: { type: 'string' } });
const accept = (content) => ({ action: 'accept', content });
const sample = (content) => ({ role: 'assistant', model: 'm', content });
const REFUSED = { error: { code: -32601, message: 'The client gives no answer.' } };

/**
 * Calls a tool in which the server asks one question and waits, and answers it if it comes. Gives what the agent was
 * `asked`, the `reply` to its answer, what the server `got`, and the call's `result`.
 */
async function ask(
  policy,
  question,
  answer,
  { tool = 'say', capabilities = { sampling: {}, elicitation: {} }, as = undefined } = {},
) {
  const site = librarySite(policy, { notes, script: { question } });
  const open = async () => (await site.rpc('initialize', { capabilities })).headers['mcp-session-id'];
  const session = { 'mcp-session-id': await open() };
  const given = tool === 'say' ? {} : { id: 'n1', body: 'new' };
  const { stream, body } = await site.pipeline.mediate({
    ...{ method: 'POST', scheme: 'http', authority: 'proxy.test', path: '/mcp' },
    headers: Object.entries({
      ...session,
      'content-type': 'application/json',
      accept: 'application/json, text/event-stream',
    }),
    body: Buffer.from(
      JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: tool, arguments: given } }),
    ),
  });
  const seen = { site };
  for await (const chunk of stream ?? [`data: ${body}`]) {
    const [{ id, method, params, result }] = messagesIn({ text: String(chunk) });
    if (!method) seen.result = result;
    else {
      const respond = (headers) => site.call('POST', '/mcp', { jsonrpc: '2.0', id, result: answer }, headers);
      if (as === 'another session') seen.stranger = await respond({ 'mcp-session-id': await open() });
      Object.assign(seen, { asked: params, reply: await respond(session), again: await respond(session) });
    }
  }
  const { result, error } = site.server.received.find(({ id }) => id === 'question');
  return { ...seen, got: result ?? { error }, offered: site.sent('initialize')[0].capabilities };
}

test('a question and its answer are written anew, and answered once, in their own session', async () => {
  const question = sampling({ systemPrompt: KEY, includeContext: 'allServers', metadata: { a: 1 } });
  const answer = { ...sample({ ...text(KEY), _meta: { b: 2 } }), extra: 3 };
  const { asked, got, reply, again, stranger } = await ask(ALL + MASK, question, answer, { as: 'another session' });
  expect(asked).toEqual({ ...sampling().params, systemPrompt: MASKED });
  expect(got).toEqual(sample(text(MASKED)));
  expect([stranger.status, reply.status, again.status]).toEqual([400, 202, 400]);
});

test('a default is masked as the value of its field would be', async () => {
  const question = form({ password: { type: 'string', default: 'hunter2', 'x-hint': KEY } }, `Replace ${KEY}?`);
  expect((await ask(ALL + MASK, question, { action: 'decline' })).asked).toEqual(
    form({ password: { type: 'string' } }, `Replace ${MASKED}?`).params,
  );
});

test.each([
  [
    'policy does not permit it',
    `${ALL} @id("no") forbid (principal, action == Action::"answer", resource is Elicitation);`,
    { sampling: {}, elicitation: {} },
  ],
  ['the client cannot answer it', ALL, { sampling: {}, elicitation: { url: {} }, roots: {} }],
])('elicitation is not offered to the server where %s', async (_, policy, capabilities) => {
  const seen = await ask(policy, NAME, undefined, { capabilities });
  expect([seen.offered, seen.asked, seen.got]).toEqual([{ sampling: {} }, undefined, REFUSED]);
});

test.each([
  ['roots', { method: 'roots/list' }],
  [
    'a visit to a URL',
    { method: 'elicitation/create', params: { mode: 'url', message: 'Go.', url: 'https://example.com' } },
  ],
  ['sampling with tools', sampling({ tools: [] })],
])('the agent is not asked for %s', async (_, question) => {
  expect(await ask(ALL, question)).toMatchObject({ got: REFUSED });
});

describe('in a write', () => {
  const onNote = (annotations, when = 'true') =>
    `${ALL} @id("r") @restrict_only ${annotations} permit (principal, action == Action::"update", resource is Note) when { ${when} };`;
  const HELD_IF_LONG = onNote('@approver("leads")', 'context.input has body && context.input.body like "*long*"');
  const edit = (policy, question, answer) => ask(policy, question, answer, { tool: 'edit_note' });

  test.each([
    ['a hold', HELD_IF_LONG, NAME],
    ['a hold, by a flag with the name of a field', HELD_IF_LONG, form({ Body: { type: 'boolean' } })],
    [
      'a rule on the record',
      `${ALL} @id("hr") forbid (principal, action, resource is Note) when { resource.team == "HR" };`,
      sampling(),
    ],
  ])('no answer gets round %s, and the agent is told', async (_, policy, question) => {
    const { asked, got, result } = await edit(policy, question);
    expect([asked, got, result.content.at(-1)]).toEqual([
      undefined,
      REFUSED,
      text('Withheld by policy: a question that the server asked.'),
    ]);
  });

  test('a plain confirmation passes under such a rule', async () => {
    expect((await edit(HELD_IF_LONG, form({ sure: { type: 'boolean' } }), accept({ sure: true }))).got).toEqual(
      accept({ sure: true }),
    );
  });

  test("a mask's placeholder is refused", async () => {
    const { reply, got } = await edit(ALL, NAME, accept({ name: MASKED }));
    expect([reply.json.error.message, got]).toEqual([expect.stringContaining('placeholder'), REFUSED]);
  });

  test('no answer gets round a guard', async () => {
    expect(await edit(onNote('@write_guard_fields("team")'), NAME)).toMatchObject({ got: REFUSED });
  });
});

test.each([
  ['a key that the form lacks', ALL, NAME, accept({ name: 'a', admin: true }), 400],
  ['a value of another type', ALL, NAME, accept({ name: { a: 1 } }), 400],
  ['a value that is no choice', ALL, form({ pick: { type: 'string', enum: ['a'] } }), accept({ pick: 'b' }), 400],
  ['an image, beside a mask', ALL + MASK, sampling(), sample({ type: 'image', data: PNG, mimeType: 'image/png' }), 403],
  [
    'a guarded answer',
    `${ALL} @id("g") @restrict_only @write_guard_fields("answer") permit (principal, action, resource is Elicitation);`,
    NAME,
    accept({ name: 'a' }),
    403,
  ],
  [
    'an answer that would be held',
    `${ALL} @id("h") @restrict_only @approver("leads") permit (principal, action == Action::"answer", resource);`,
    NAME,
    accept({ name: 'a' }),
    403,
  ],
  [
    'words that a rule forbids',
    `${ALL} @id("w") forbid (principal, action, resource is Sampling) when { context.input has answer && context.input.answer like "*merger*" };`,
    sampling(),
    sample(text('The merger')),
    403,
  ],
])('%s does not reach the server', async (_, policy, question, answer, status) => {
  const { reply, got } = await ask(policy, question, answer);
  expect([reply.status, got]).toEqual([status, REFUSED]);
});
