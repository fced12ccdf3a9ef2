import { until } from '../testing/until.ts';
import { doc, HOLD_WRITES, paragraph, useHeldWrites } from './testing/site.ts';

const ONE_CREATE =
  '@id("once") forbid (principal, action == Action::"create", resource) when { context.history.creates >= 1 };';
const creates = { kind: 'count', on: { actions: ['create'] }, window: '1h' };
const site = useHeldWrites(async () => ({
  files: {
    'owner/jira.cedar': HOLD_WRITES + ONE_CREATE,
    'owner/_counters.yaml': { version: 1, counters: { creates } },
  },
}));

const IMAGE = { type: 'mediaSingle', content: [{ type: 'media', attrs: { id: 'a1', type: 'file', collection: '' } }] };
const answer = (status, headers = {}) => ({ status, headers, body: Buffer.from('{}') });
const approve = async (id) => (await site.obpe.decide(id), site.outcome(id));

/** Answers the next request of this method in Jira's place. */
function once(method, reply) {
  site.interfere = (request) => {
    if (request.method !== method) return undefined;
    site.interfere = undefined;
    return reply;
  };
}

test.each([
  ['an image is added', (text) => text.content.push(IMAGE)],
  ['a word is struck out', (text) => (text.content[0].content[0].marks = [{ type: 'strike' }])],
])('an edit of rich text is not sent if %s meanwhile, and the approver is warned first', async (name, change) => {
  site.issue('ENG-1').description = doc(paragraph('Do not deploy.'));
  const id = await site.edit('ENG-1', { description: doc(paragraph(name)) });
  expect((await site.api(`/${id}`)).warning).toBeUndefined();
  change(site.issue('ENG-1').description);
  const lines = site.obpe.audit().length;
  expect(await until(async () => (await site.api(`/${id}`)).warning)).toBe(
    '`description` has changed since the call was held',
  );
  expect(site.obpe.audit()).toHaveLength(lines);
  expect([(await approve(id)).state, site.writes()]).toEqual(['invalidated', []]);
});

test.each(['PUT', 'DELETE'])('a %s of a comment is not sent if the comment has changed', async (method) => {
  const [comment] = site.issue('ENG-1').comments;
  const id = await site.hold(
    method,
    `issue/ENG-1/comment/${comment.id}`,
    method === 'PUT' ? { body: doc(paragraph('New')) } : undefined,
  );
  comment.body = 'Someone has put it right.';
  expect([(await approve(id)).state, site.writes()]).toEqual(['invalidated', []]);
});

test('of two edits of one field that are approved back to back, the first to be approved stands', async () => {
  for (const [round, key] of ['ENG-3', 'ENG-4', 'ENG-5', 'ENG-6'].entries()) {
    const held = [];
    for (const summary of ['Older', 'Newer'])
      held.push({ summary, ...(await site.api(`/${await site.edit(key, { summary: `${summary} ${round}` })}`)) });
    const [first, second] = round % 2 ? held : held.reverse();
    for (const { id, digest } of [first, second]) await site.api(`/${id}/decision`, { verdict: 'approve', digest });
    expect([(await site.outcome(first.id)).state, (await site.outcome(second.id)).state]).toEqual([
      'completed',
      'invalidated',
    ]);
    expect(site.issue(key).summary).toBe(`${first.summary} ${round}`);
  }
});

test('a call that the backend turns away is sent later, once, and counted once', async () => {
  const fields = { project: { key: 'ENG' }, issuetype: { name: 'Task' }, summary: 'Only one' };
  const id = await site.hold('POST', 'issue', { fields });
  once('POST', answer(429, { 'retry-after': '1' }));
  await site.obpe.decide(id);
  expect(await until(async () => (await site.api(`/${id}`)).why)).toBe('the backend answered 429');
  expect(await site.outcome(id)).toMatchObject({ state: 'completed', result: { status: 201 } });
  expect([site.writes().length, (await site.api(`/${id}`)).why]).toEqual([1, undefined]);
  expect(
    (await site.obpe.call('POST', '/jira/rest/api/3/issue', { fields: { ...fields, summary: 'Two' } })).status,
  ).toBe(403);
});

test.each([
  ['the write', 'PUT', answer(401), 'completed'],
  ['the write', 'PUT', answer(503), 'indeterminate'],
  ['the look-up', 'GET', answer(429), 'completed'],
  ['the look-up', 'GET', answer(403), 'completed'],
  ['the look-up', 'GET', answer(404, { 'x-seraph-loginreason': 'AUTHENTICATED_FAILED' }), 'completed'],
])('if %s (%s) fails once with %j, the hold ends %s', async (_, method, reply, state) => {
  const id = await site.edit('ENG-1', { summary: `After ${method} ${reply.status}` });
  const { digest } = await site.api(`/${id}`);
  once(method, reply);
  await site.api(`/${id}/decision`, { verdict: 'approve', digest });
  expect([(await site.outcome(id)).state, site.writes().length, site.interfere]).toEqual([
    state,
    state === 'completed' ? 1 : 0,
    undefined,
  ]);
});

test('a result is kept although PostgreSQL restarts just after the backend has answered', async () => {
  const id = await site.hold('POST', 'issue/ENG-1/comment', { body: doc(paragraph('Kept')) });
  let restarted;
  site.interfere = (request) => {
    if (request.method !== 'POST') return undefined;
    const reply = site.jira.handle(request);
    return new Promise((resolve) => {
      restarted = site.postgres.restart(async () => {
        resolve(reply);
        await until(() => site.obpe.program.stderr.includes('the store is down'));
      });
    });
  };
  await site.obpe.decide(id);
  await until(() => restarted && true);
  await restarted;
  const { state, result } = await site.outcome(id);
  expect([state, result.body.id, site.writes().length]).toEqual([
    'completed',
    site.issue('ENG-1').comments.at(-1).id,
    1,
  ]);
});

test.each([true, undefined])('a comment reaches the agent only if its approver says so: %s', async (tell_agent) => {
  const fields = { summary: `Told ${tell_agent}` };
  const id = await site.edit('ENG-1', fields);
  await site.api(`/${id}/decision`, {
    verdict: 'reject',
    digest: (await site.api(`/${id}`)).digest,
    comment: 'Use ENG-2.',
    tell_agent,
  });
  expect((await site.outcome(id)).comments).toEqual(tell_agent && ['Use ENG-2.']);
  const { status, text } = await site.obpe.call('PUT', '/jira/rest/api/3/issue/ENG-1', { fields });
  expect([status, text.includes('An approver says: Use ENG-2.'), text.includes('lead')]).toEqual([
    403,
    !!tell_agent,
    false,
  ]);
});

test('held edits to A, B and A again leave A, and a repeat in between is not sent again', async () => {
  for (const summary of ['A', 'B', 'A']) {
    await approve(await site.edit('ENG-9', { summary }));
    expect((await site.obpe.call('PUT', '/jira/rest/api/3/issue/ENG-9', { fields: { summary } })).status).toBe(204);
  }
  expect(site.writes().map(({ body }) => body.fields.summary)).toEqual(['A', 'B', 'A']);
});

test.each([
  [
    'a parent',
    ['PUT', 'issue/ENG-35', { fields: { parent: { key: 'ENG-1' } } }],
    ['PUT', 'api/3/issue/ENG-35', { fields: { parent: { key: 'ENG-2' } } }],
  ],
  [
    'a sprint',
    ['POST', '/jira/rest/agile/1.0/sprint/3/issue', { issues: ['ENG-90', 'ENG-91'] }],
    ['POST', 'agile/1.0/sprint/2/issue', { issues: ['ENG-91'] }],
  ],
  [
    'a remote link',
    ['POST', 'issue/ENG-14/remotelink', remoteLink('Mine')],
    ['POST', 'api/3/issue/ENG-14/remotelink', remoteLink('Theirs')],
  ],
  [
    'an issue, by deleting it,',
    ['DELETE', 'issue/ENG-41'],
    ['PUT', 'api/3/issue/ENG-41', { fields: { summary: 'Rewritten' } }],
  ],
])(
  'a call that would replace %s is not sent after someone else has written it',
  async (_, held, [method, path, body]) => {
    Object.assign(site.issue('ENG-35'), { issuetype: 'Sub-task', parent: 'ENG-3' });
    const id = await site.hold(...held);
    expect((await site.api(`/${id}`)).warning).toBeUndefined();
    const headers = { authorization: 'Bearer mock-token' };
    expect(
      site.jira.handle({ method, path: `/rest/${path}`, headers, body: Buffer.from(JSON.stringify(body)) }).status,
    ).toBeLessThan(300);
    expect([(await approve(id)).state, site.writes().length]).toEqual(['invalidated', 1]);
  },
);

function remoteLink(title) {
  return { globalId: 'build-7', object: { url: 'https://ci.example.com/7', title } };
}

test('the row of an ended hold is kept, unless `delete_holds_after` is set', async () => {
  const id = await site.edit('ENG-1', { summary: 'Forgotten' });
  await approve(id);
  const poll = () => site.obpe.call('GET', `/.obpe/deferrals/${id}`);
  const restartWith = (more) => (
    site.obpe.write({ 'obpe.yaml': { ...site.obpe.settings, retention: '1s', ...more } }),
    site.obpe.restart()
  );
  await restartWith({});
  expect(await until(async () => [(await poll()).json].find(({ result }) => !result))).toMatchObject({
    state: 'completed',
  });
  await restartWith({ delete_holds_after: '1s' });
  await until(async () => (await poll()).status === 404);
});
