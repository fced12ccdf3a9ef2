import { setTimeout } from 'node:timers/promises';
import { HOLD_STATES, type Hold, type HoldFilter, type HoldState } from '../store.ts';
import { claim, decision, MINUTE, newHold, type StoreFixture } from './fixture.ts';

/** What every engine must do with holds. */
export function holdsContract(current: () => StoreFixture): void {
  let fixture: StoreFixture;
  beforeEach(() => void (fixture = current()));

  const decide = (hold: Hold, overrides = {}) => fixture.store.holds.decide(hold.id, hold.digest, decision(overrides));
  const then = async (made: Promise<Hold>, step: (hold: Hold) => unknown) => {
    await step(await made);
    return made;
  };
  const reach: Record<HoldState, () => Promise<Hold>> = {
    pending: () => fixture.pending(),
    approved: () => fixture.approved(),
    dispatching: () => fixture.dispatching(),
    completed: () => then(fixture.dispatching(), ({ id }) => fixture.store.holds.finish(id, { result: 'reply' })),
    rejected: () => then(fixture.pending(), (hold) => decide(hold, { verdict: 'reject' })),
    expired: () => then(fixture.pending({ timeoutMs: 1 }), () => (fixture.now += 1)),
    invalidated: () => then(fixture.approved(), ({ id }) => fixture.store.holds.invalidate(id)),
    indeterminate: () => then(fixture.dispatching(), ({ id }) => fixture.store.holds.finish(id, 'indeterminate')),
  };

  test('another instance reads a hold as it was opened', async () => {
    const { timeoutMs, ...call } = newHold({ routes: ['leads', 'security'] });
    const times = { createdAt: fixture.now, deadline: fixture.now + timeoutMs, now: fixture.now };
    const hold = { ...call, ...times, state: 'pending', decisions: [] };
    expect(await fixture.store.holds.open({ ...call, timeoutMs }, 1)).toEqual({ hold, created: true });
    expect(await fixture.instance().holds.get(call.id)).toEqual(hold);
  });

  test('any text comes back as it went in', async () => {
    const odd = `'"; -- $1 ?1 \\ \0 \x010041 \ud800 \udc00 é 🙂`;
    const { holds } = fixture.store;
    const call = { id: odd, agent: odd, upstream: odd, callKey: odd, digest: odd, routes: [odd] };
    const snapshot = odd + 'x'.repeat(2 ** 21);
    const said = decision({ approver: odd, routes: [odd], comment: odd });
    await decide(await fixture.pending({ ...call, snapshot }), said);
    await claim(fixture.store, odd);
    await holds.finish(odd, { result: odd }, odd);
    expect(await holds.find(odd, odd)).toMatchObject({ ...call, snapshot, decisions: [said], result: odd, why: odd });
    expect(await holds.list({ agents: [odd], limit: 5 })).toHaveLength(1);
    expect(await holds.get(odd.slice(0, odd.indexOf('\0')))).toBeUndefined();
  });

  test.each(HOLD_STATES)('an agent has a joinable hold exactly while `find` gives one that is %s', async (state) => {
    const { holds } = fixture.store;
    const { id, agent, callKey } = await reach[state]();
    const listed = async (name) => (await holds.joinableAgents()).includes(name);
    const both = async () => [await listed(agent), (await holds.find(agent, callKey)) !== undefined];
    expect(await both()).toEqual([true, true]);
    expect(await listed('another agent')).toBe(false);
    fixture.now += 60 * MINUTE;
    await holds.delivered(id);
    fixture.now += 10 * MINUTE;
    expect(await both()).toEqual([true, true]);
    fixture.now += 1;
    expect(await both()).toEqual([false, false]);
    await fixture.pending();
    expect(await listed(agent)).toBe(true);
  });

  test.each(HOLD_STATES)('from %s, only the allowed transitions happen', async (from) => {
    const { holds } = fixture.store;
    const other = { approver: 'other' };
    const steps: [HoldState, HoldState, (hold: Hold) => Promise<boolean>][] = [
      ['pending', 'approved', async (hold) => typeof (await decide(hold, other)) !== 'string'],
      [
        'pending',
        'rejected',
        async (hold) => typeof (await decide(hold, { ...other, verdict: 'reject' })) !== 'string',
      ],
      ['approved', 'invalidated', ({ id }) => holds.invalidate(id)],
      ['approved', 'dispatching', async ({ id }) => (await claim(fixture.store, id)) !== 'claim_lost'],
      ['dispatching', 'completed', ({ id }) => holds.finish(id, { result: 'again' })],
      ['dispatching', 'indeterminate', ({ id }) => holds.finish(id, 'indeterminate')],
    ];
    const postponed = (needs) => [
      needs,
      'approved',
      ({ id }) => holds.postpone(id, { from: needs, why: 'later', waitMs: 0 }),
    ];
    for (const [wanted, to, step] of [...steps, postponed('approved'), postponed('dispatching')]) {
      // A result that comes late is still the truth.
      const needs = from === 'indeterminate' && to === 'completed' ? from : wanted;
      const hold = await reach[from]();
      const before = await holds.get(hold.id);
      expect(before?.state).toBe(from);
      expect(await step(hold)).toBe(from === needs);
      expect(await holds.get(hold.id)).toMatchObject(from === needs ? { state: to } : { ...before });
    }
  });

  test('an unknown id changes nothing', async () => {
    const { holds } = fixture.store;
    const hold = await fixture.approved();
    expect(await holds.decide('none', hold.digest, decision())).toBe('unknown');
    expect(await holds.invalidate('none')).toBe(false);
    expect(await holds.finish('none', 'indeterminate')).toBe(false);
    expect(await claim(fixture.store, 'none')).toBe('claim_lost');
    expect(await fixture.stateOf(hold)).toBe('approved');
  });

  test('a decision on another digest is refused', async () => {
    const hold = await fixture.pending();
    expect(await decide({ ...hold, digest: 'other' })).toBe('stale_digest');
    expect(await fixture.store.holds.get(hold.id)).toEqual(hold);
  });

  test('every route must approve, and each approver decides once', async () => {
    const hold = await fixture.pending({ routes: ['leads', 'security'] });
    expect(await decide(hold, { routes: ['sales'] })).toBe('already_decided');
    expect(await decide(hold)).toMatchObject({ state: 'pending' });
    expect(await decide(hold, { routes: ['security'] })).toBe('already_decided');
    expect(await decide(hold, { approver: 'late', verdict: 'reject' })).toBe('already_decided');
    const decided = await decide(hold, { approver: 'officer', routes: ['leads', 'security'], comment: 'fine' });
    expect(decided).toMatchObject({
      state: 'approved',
      decisions: [
        { approver: 'lead', routes: ['leads'], at: fixture.now },
        { approver: 'officer', routes: ['security'], comment: 'fine' },
      ],
    });
    expect(await fixture.store.holds.get(hold.id)).toEqual(decided);
  });

  test('one rejection rejects for good', async () => {
    const hold = await fixture.pending({ routes: ['leads', 'security'] });
    expect(await decide(hold, { verdict: 'reject' })).toMatchObject({ state: 'rejected' });
    expect(await decide(hold, { approver: 'officer', routes: ['security'] })).toBe('already_decided');
  });

  test('pending and approved holds expire at the deadline, and one sweep reports each', async () => {
    const [pending, approved] = [await fixture.pending(), await fixture.approved()];
    fixture.now = pending.deadline - 1;
    expect(await fixture.store.sweep(MINUTE)).toEqual([]);
    fixture.now += 1;
    expect([await fixture.stateOf(pending), await fixture.stateOf(approved)]).toEqual(['expired', 'expired']);
    expect(await decide(pending)).toBe('expired');
    expect(await claim(fixture.store, approved.id)).toBe('claim_lost');
    expect(await fixture.store.holds.invalidate(approved.id)).toBe(false);
    const ended = (await fixture.race(6, (store) => store.sweep(MINUTE))).flat();
    expect(ended).toHaveLength(2);
    expect(ended).toEqual(expect.arrayContaining([pending, approved].map(({ id }) => ({ id, state: 'expired' }))));
  });

  test('a claim outlives the deadline, and ends indeterminate with its lease', async () => {
    const hold = await fixture.dispatching({ timeoutMs: 10 });
    fixture.now += MINUTE - 1;
    expect(await fixture.stateOf(hold)).toBe('dispatching');
    fixture.now += 1;
    expect(await fixture.stateOf(hold)).toBe('indeterminate');
    expect(await claim(fixture.store, hold.id)).toBe('claim_lost');
    expect(await fixture.store.sweep(MINUTE)).toEqual([{ id: hold.id, state: 'indeterminate' }]);
  });

  test('a lease is renewed only while it lasts, and is never made shorter', async () => {
    const hold = await fixture.dispatching();
    await fixture.store.holds.renew(hold.id, 1);
    fixture.now += MINUTE - 1;
    await fixture.store.holds.renew(hold.id, MINUTE);
    fixture.now += MINUTE - 1;
    expect(await fixture.stateOf(hold)).toBe('dispatching');
    fixture.now += 1;
    await fixture.store.holds.renew(hold.id, MINUTE);
    expect(await fixture.stateOf(hold)).toBe('indeterminate');
  });

  test('a hold is not called expired while a claim made in time is committing', async () => {
    const hold = await fixture.approved({ timeoutMs: 10 });
    const sweeper = fixture.instance();
    await sweeper.holds.get(hold.id);
    let seen: Promise<unknown[]> | undefined;
    let armed = false;
    const slow = fixture.instance(() => {
      if (!armed) return;
      fixture.now += 10;
      seen = Promise.all([fixture.stateOf(hold), sweeper.sweep(MINUTE)]);
      return setTimeout(200);
    });
    await slow.holds.get(hold.id);
    armed = true;
    expect(await claim(slow, hold.id)).toEqual({ result: 'claimed' });
    expect(await seen).toEqual(['dispatching', []]);
  });

  test('the same call joins its hold until ten minutes after the outcome was first delivered', async () => {
    const { holds } = fixture.store;
    const hold = await fixture.pending({ callKey: 'call' });
    const again = () => holds.open(newHold({ callKey: 'call' }), 1);
    await holds.delivered(hold.id);
    expect(await again()).toEqual({ hold, created: false });
    expect(await holds.find('other', 'call')).toBeUndefined();
    fixture.now += 60 * MINUTE;
    expect(await again()).toMatchObject({ hold: { id: hold.id, state: 'expired' }, created: false });
    await holds.delivered(hold.id);
    fixture.now += 10 * MINUTE;
    await holds.delivered(hold.id);
    expect(await holds.find('bot', 'call')).toMatchObject({ id: hold.id });
    fixture.now += 1;
    expect(await holds.find('bot', 'call')).toBeUndefined();
    expect(await again()).toMatchObject({ created: true });
    expect(await holds.find('bot', 'call')).toMatchObject({ state: 'pending' });
  });

  test('racing copies of one call make one hold', async () => {
    await fixture.race(30, (store) => store.holds.open(newHold({ callKey: 'call' }), 100));
    expect(await fixture.rows('obpe_holds')).toBe(1);
  });

  test("the cap holds under races, and counts only an agent's pending holds", async () => {
    await reach.approved();
    await reach.expired();
    await fixture.pending({ agent: 'other' });
    const opened = await fixture.race(60, (store) => store.holds.open(newHold(), 10));
    expect(opened.filter((one) => one !== 'full')).toHaveLength(10);
    expect(await fixture.rows('obpe_holds')).toBe(13);
  });

  test('of 50 racing decisions, one wins', async () => {
    const hold = await fixture.pending();
    const outcomes = await fixture.race(50, (store, n) =>
      store.holds.decide(hold.id, hold.digest, decision({ approver: `${n}`, verdict: n % 2 ? 'approve' : 'reject' })),
    );
    expect(outcomes.filter((outcome) => outcome !== 'already_decided')).toEqual([
      await fixture.store.holds.get(hold.id),
    ]);
  });

  test('a listing is newest first, and filters on the state as it reads', async () => {
    const made: Hold[] = [];
    for (const state of HOLD_STATES) made.unshift(await reach[state]());
    const other = await fixture.pending({ agent: 'other' });
    const list = async (filter: Partial<HoldFilter>) =>
      (await fixture.store.holds.list({ limit: 100, ...filter })).map(({ id }) => id);
    const ids = made.map(({ id }) => id);
    expect(await list({})).toEqual([other.id, ...ids]);
    expect(await list({ after: ids[1], limit: 3 })).toEqual(ids.slice(2, 5));
    for (const [index, state] of HOLD_STATES.toReversed().entries()) {
      expect(await list({ states: [state], agents: ['bot', 'none'] })).toEqual([ids[index]]);
    }
    for (const filter of [{ states: [] }, { agents: [] }, { after: 'none' }, { limit: -1 }]) {
      expect(await list(filter)).toEqual([]);
    }
  });

  test('a claim that is given back is due after its wait, and expires at its deadline with the cause', async () => {
    const { holds } = fixture.store;
    const { id } = await fixture.dispatching({ timeoutMs: 5 * MINUTE });
    await holds.postpone(id, { from: 'dispatching', why: 'limited', waitMs: 2 * MINUTE, tallies: '[]' });
    const due = async () => (await holds.list({ states: ['approved'], only: 'due', limit: 5 })).length;
    fixture.now += 2 * MINUTE - 1;
    expect(await due()).toBe(0);
    fixture.now += 1;
    expect(await due()).toBe(1);
    fixture.now += 3 * MINUTE;
    await fixture.store.sweep(MINUTE);
    expect(await holds.get(id)).toMatchObject({ state: 'expired', why: 'limited', tallies: '[]' });
  });

  test("a hold's notes go with its call, and its row only if that is asked for", async () => {
    const { holds, notes } = fixture.store;
    const [ended, live] = [
      await fixture.pending({ timeoutMs: 1, summary: 'a' }),
      await fixture.pending({ summary: 'b' }),
    ];
    await notes.wantCheck([live.id]);
    expect(await holds.list({ only: 'wanted', limit: 5 })).toMatchObject([{ id: live.id, summary: 'b' }]);
    await notes.checked(live.id, 'changed');
    expect(await holds.list({ ids: [live.id], limit: 5 })).toMatchObject([{ warning: 'changed' }]);
    expect(await holds.list({ only: 'wanted', limit: 5 })).toEqual([]);
    fixture.now += 100;
    const rows = async (...times) => (
      await fixture.store.sweep(...times),
      [await fixture.rows('obpe_holds'), await fixture.rows('obpe_hold_notes')]
    );
    expect([await rows(10), await rows(10), await rows(10, 1000), await rows(10, 50)]).toEqual([
      [2, 2],
      [2, 1],
      [2, 1],
      [1, 1],
    ]);
    expect(await holds.get(ended.id)).toBeUndefined();
  });

  test('retention deletes the snapshot and result of ended holds, and keeps the decisions', async () => {
    const live = await fixture.pending();
    const completed = await reach.completed();
    for (let n = 0; n < 25; n++) await reach.rejected();
    fixture.now += MINUTE - 1;
    await fixture.store.sweep(MINUTE);
    const kept = await fixture.store.holds.get(completed.id);
    expect(kept).toMatchObject({ snapshot: completed.snapshot, result: 'reply' });
    fixture.now += 1;
    await fixture.store.sweep(MINUTE);
    expect(await fixture.store.holds.get(completed.id)).toEqual({
      ...kept,
      now: fixture.now,
      snapshot: undefined,
      result: undefined,
    });
    expect(await fixture.query('SELECT id FROM obpe_holds WHERE snapshot IS NOT NULL')).toEqual([{ id: live.id }]);
  });
}
