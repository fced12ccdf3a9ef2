import { setTimeout as sleep } from 'node:timers/promises';
import { compileApprovers } from '../policy/approvers.ts';
import { StoreError } from '../store/store.ts';
import { holdText } from './terminal.ts';
import { startApprovalFixture, REVIEW } from './testing/fixture.ts';

let fixture;
beforeEach(async () => (fixture = await startApprovalFixture()));
afterEach(() => fixture.close());

const refusal = (status, error) => ({ status, body: { error, message: expect.any(String) } });
const heldFor = (...routes) => ({ reasons: routes.map((route) => ({ rule: route, tier: 'owner', route })) });

test('an approver lists, reads and approves a hold, and the decision is audited', async () => {
  const hold = await fixture.hold();
  const { holds } = (await fixture.api('lead', '?state=pending')).body;
  expect(holds).toMatchObject([{ id: hold.id, record: 'ENG-2' }]);
  expect(holds[0]).not.toHaveProperty('digest');
  const shown = (await fixture.api('lead', `/${hold.id}`)).body;
  const { onBehalfOf, ...review } = REVIEW;
  delete review.rest;
  expect(shown).toMatchObject({ ...review, on_behalf_of: onBehalfOf, state: 'pending', digest: hold.digest });
  expect(Object.keys(shown).filter((key) => !/^[a-z_]+$/.test(key))).toEqual([]);

  expect((await fixture.decide('lead', shown, 'approve', 'go\r\nahead')).body).toMatchObject({
    state: 'approved',
    decisions: [{ approver: 'lead', verdict: 'approve', routes: ['leads'], comment: 'go\nahead' }],
  });
  expect(fixture.audited).toMatchObject([
    { hold: hold.id, approver: 'lead', digest: hold.digest, outcome: 'submitted' },
    { hold: hold.id, approver: 'lead', verdict: 'approve', outcome: 'accepted', state: 'approved' },
  ]);
  expect(JSON.stringify(fixture.audited)).not.toMatch(/Highest|ahead/);
});

test('every route must approve, and an approver speaks only for their own', async () => {
  const hold = await fixture.hold(heldFor('leads', 'security'));
  expect((await fixture.decide('lead', hold)).body.state).toBe('pending');
  expect(await fixture.decide('deputy', hold, 'reject')).toEqual(refusal(409, 'already_decided'));
  expect((await fixture.decide('guard', hold)).body.state).toBe('approved');
});

test('a hold that one may not view answers as a missing one', async () => {
  const hold = await fixture.hold();
  const missing = await fixture.api('stranger', '/no-such-hold');
  expect(missing).toEqual(refusal(404, 'unknown'));
  expect(await fixture.api('stranger', `/${hold.id}`)).toEqual(missing);
  expect(await fixture.decide('stranger', hold)).toEqual(missing);
  expect((await fixture.api('stranger', '')).body).toEqual({ holds: [] });
  await fixture.untouched(hold);
});

test('the right to view is not the right to decide, and a reload takes hold at once', async () => {
  const hold = await fixture.hold();
  fixture.approvers = compileApprovers({ file: 'f', text: 'permit(principal, action == Action::"view", resource);' });
  expect((await fixture.api('stranger', `/${hold.id}`)).body.cannot_decide).toMatch(/policy does not let you/);
  expect(await fixture.decide('lead', hold)).toEqual(refusal(403, 'not_permitted'));
  await fixture.untouched(hold);
});

test('nobody decides a call made on their own behalf, whatever the case of the name', async () => {
  const hold = await fixture.hold({ onBehalfOf: 'pat@EXAMPLE.com' });
  expect(await fixture.decide('Pat@example.com', hold)).toEqual(refusal(403, 'own_call'));
  expect(fixture.audited).toMatchObject([{ outcome: 'own_call' }]);
  await fixture.untouched(hold);
});

test('a stale digest, a second decision and a late one are refused', async () => {
  const [hold, other, late] = [await fixture.hold(), await fixture.hold(), await fixture.hold({}, 1)];
  expect(await fixture.decide('lead', { id: hold.id, digest: other.digest })).toEqual(refusal(409, 'stale_digest'));
  await fixture.untouched(hold);
  await fixture.decide('lead', hold, 'reject');
  expect(await fixture.decide('deputy', hold)).toEqual(refusal(409, 'already_decided'));
  expect((await fixture.store.holds.get(hold.id)).state).toBe('rejected');
  await sleep(5);
  expect(await fixture.decide('lead', late)).toEqual(refusal(409, 'expired'));
});

test('of 50 racing decisions one wins', async () => {
  const hold = await fixture.hold();
  const race = Array.from({ length: 50 }, (_, n) =>
    n % 2 ? fixture.decide('lead', hold) : fixture.decide('deputy', hold, 'reject'),
  );
  expect((await Promise.all(race)).map(({ status }) => status).sort()).toEqual([200, ...Array(49).fill(409)]);
  expect((await fixture.store.holds.get(hold.id)).decisions).toHaveLength(1);
});

test.each([
  ['no digest', () => ({ verdict: 'approve' }), 400, /digest/],
  ['an unknown verdict', (digest) => ({ digest, verdict: 'yes' }), 400, /verdict/],
  ['a name of its choice', (digest) => ({ digest, verdict: 'approve', approver: 'guard' }), 400, /approver/],
  ['a long comment', (digest) => ({ digest, verdict: 'approve', comment: 'x'.repeat(2001) }), 400, /2000/],
  ['a NUL', (digest) => ({ digest, verdict: 'approve', comment: 'a\0b' }), 400, /NUL/],
  ['broken JSON', () => '{', 400, /not JSON/],
  ['a large body', () => ' '.repeat(40_000), 413, /32 KiB/],
])('a decision with %s is refused', async (_, body, status, message) => {
  const hold = await fixture.hold();
  const reply = await fixture.api('lead', `/${hold.id}/decision`, body(hold.digest));
  expect(reply).toMatchObject({ status, body: { message: expect.stringMatching(message) } });
  await fixture.untouched(hold);
});

test('wrong tokens are refused, and after 20 of them so is the right one', async () => {
  const hold = await fixture.hold();
  for (let n = 1; n <= 20; n++) {
    expect(await fixture.decide(fixture.tokens.lead.slice(0, -n), hold)).toEqual(refusal(401, 'unauthenticated'));
  }
  expect(await fixture.decide('lead', hold)).toEqual(refusal(429, 'too_many_attempts'));
  await fixture.untouched(hold);

  const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
  const later = await fixture.api('lead', '').finally(() => clock.mockRestore());
  expect(later.status).toBe(200);
});

test('no decision takes effect while the audit log cannot be written', async () => {
  const hold = await fixture.hold();
  fixture.audit = () => {
    throw new Error('disk full');
  };
  expect(await fixture.decide('lead', hold)).toEqual(refusal(503, 'unavailable'));
  expect(fixture.logged.join()).toContain('disk full');
  await fixture.untouched(hold);
});

test('with the store down the API answers 503', async () => {
  jest.spyOn(fixture.store.holds, 'list').mockRejectedValue(new StoreError('down'));
  expect(await fixture.api('lead', '')).toEqual(refusal(503, 'unavailable'));
});

test('pages of a listing give each visible hold once', async () => {
  const visible = [];
  for (let n = 0; n < 120; n++) {
    const hold = await fixture.hold(heldFor(n % 2 ? 'leads' : 'security'));
    if (n % 2) visible.push(hold.id);
  }
  const first = (await fixture.api('lead', '')).body;
  const second = (await fixture.api('lead', `?after=${first.next}`)).body;
  expect([first.holds.length, second.next]).toEqual([50, undefined]);
  expect([...first.holds, ...second.holds].map(({ id }) => id).sort()).toEqual(visible.sort());
});

test('a call that the backend refused is shown as failed, with the cause', async () => {
  const hold = await fixture.hold();
  await fixture.decide('lead', hold);
  await fixture.store.history.transact([], () => ({ events: [], claim: { hold: hold.id, leaseMs: 60_000 } }));
  await fixture.store.holds.finish(hold.id, { result: '' }, 'the backend answered 400');
  const shown = (await fixture.api('lead', `/${hold.id}`)).body;
  expect(holdText(shown)).toMatch(/^State +completed, failed\nCause +the backend answered 400$/m);
  expect(await fixture.page(`/holds/${hold.id}`)).toMatch(/"badge bad">.*Failed<.*the backend answered 400/s);
});

test('a rule with two routes gives its reason once', async () => {
  const reasons = ['leads', 'security'].map((route) => ({ rule: 'both', tier: 'owner', route, reason: 'Risky.' }));
  const markup = await fixture.page(`/holds/${(await fixture.hold({ reasons })).id}`);
  expect([markup.match(/Risky/g).length, markup.includes('leads and security')]).toEqual([1, true]);
});

test('a list loads no call, and one from an older release only once', async () => {
  await fixture.hold();
  const get = jest.spyOn(fixture.store.holds, 'get');
  await fixture.page('/');
  expect(get).toHaveBeenCalledTimes(1);
  expect((await fixture.api('lead', '')).body.holds[0].preview).toEqual([
    'priority: Medium → Highest',
    'story_points: 3 → 8',
  ]);
  expect([await fixture.page('/'), get.mock.calls.length]).toEqual([expect.stringContaining('Medium → Highest'), 1]);
});

test('the page lists the soonest to expire first, and the latest decision first', async () => {
  const holds = [];
  for (const minutes of [20, 10, 30]) holds.push(await fixture.hold({ record: `ENG-${minutes}` }, minutes * 60_000));
  const order = async () => (await fixture.page('/')).match(/ENG-\d+/g);
  expect(await order()).toEqual(['ENG-10', 'ENG-20', 'ENG-30']);
  for (const [at, verdict] of [
    [1, 'reject'],
    [2, 'approve'],
    [0, 'reject'],
  ])
    await fixture.decide('lead', holds[at], verdict).then(() => sleep(3));
  expect(await order()).toEqual(['ENG-20', 'ENG-30', 'ENG-10']);
});

test('a comment that is too long for the page comes back whole', async () => {
  const hold = await fixture.hold();
  const comment = 'é'.repeat(20_000);
  const markup = await fixture.page(`/holds/${hold.id}`, { verdict: 'approve', digest: hold.digest, comment });
  expect([markup.includes(comment), markup.includes('at most 2000 characters')]).toEqual([true, true]);
  await fixture.untouched(hold);
});
