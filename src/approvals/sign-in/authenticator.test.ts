import { writeFileSync } from 'node:fs';
import { SAM, startIssuer } from '../testing/issuer.ts';
import { cookiesOf, startApprovalFixture } from '../testing/fixture.ts';
import { signInLink, Tokens } from './tokens.ts';

let issuer, fixture, hold;
beforeAll(async () => (issuer = await startIssuer()));
afterAll(() => issuer.stop());
beforeEach(async () => {
  issuer.user = SAM;
  fixture = await startApprovalFixture({ issuer: issuer.url });
  hold = await fixture.hold();
});
afterEach(() => fixture.close());

const get = (url, cookie = '') => fetch(url, { redirect: 'manual', headers: { cookie } });
const post = (url, form, headers) =>
  fetch(url, { method: 'POST', redirect: 'manual', headers, body: new URLSearchParams(form) });
const signIn = (at = fixture, origin = at.url) => post(`${at.url}/sign-in`, { token: at.tokens.lead }, { origin });
const approve = (headers) =>
  post(`${fixture.url}/holds/${hold.id}`, { verdict: 'approve', digest: hold.digest }, headers);
const sees = async (cookie, url = fixture.url) =>
  (await (await get(`${url}/holds/${hold.id}`, cookie)).text()).includes('ENG-2');

async function visitIssuer() {
  const begun = await get(`${fixture.url}/sign-in/oidc?hold=${hold.id}`);
  const authorize = new URL(begun.headers.get('location'));
  return { authorize, flow: cookiesOf(begun), callback: (await get(authorize)).headers.get('location') };
}

describe('a session', () => {
  test('decides from our own page, and from no other', async () => {
    const cookie = cookiesOf(await signIn());
    for (const from of [
      {},
      { origin: 'null' },
      { origin: issuer.url },
      { origin: fixture.url, 'sec-fetch-site': 'same-site' },
      { 'sec-fetch-site': 'cross-site' },
    ]) {
      expect((await approve({ cookie, ...from })).status).toBe(403);
    }
    expect((await signIn(fixture, issuer.url)).status).toBe(403);
    expect((await get(`${fixture.url}/api/holds`, cookie)).status).toBe(401);
    await fixture.untouched(hold);
    expect((await approve({ cookie, origin: fixture.url })).status).toBe(303);
    expect((await fixture.store.holds.get(hold.id)).state).toBe('approved');
  });

  test('works on another replica', async () => {
    expect(await sees(cookiesOf(await signIn()), await fixture.replica())).toBe(true);
  });

  test('is ended on every replica by signing out, and no other session is', async () => {
    const [cookie, other] = [cookiesOf(await signIn()), cookiesOf(await signIn())];
    await post(`${fixture.url}/sign-out`, {}, { cookie, origin: fixture.url });
    expect([await sees(cookie, await fixture.replica()), await sees(other)]).toEqual([false, true]);
    expect((await get(`${fixture.url}/sign-in/link?session=${/=([^;]+)/.exec(cookie)[1]}`)).status).toBe(401);
  });

  test('is refused if it is altered, expired, or from before a change of token', async () => {
    const cookie = cookiesOf(await signIn());
    const expired = await new Tokens(fixture.settings.tokens).session('lead', 0);
    for (const bad of [cookie.replace('..', '..AAAA'), `obpe_session_0=${expired}`, '']) {
      expect((await approve({ cookie: bad, origin: fixture.url })).status).toBe(401);
    }
    await fixture.untouched(hold);
    writeFileSync(fixture.settings.tokens[0].source.file, 'another-token-of-enough-length');
    expect(await sees(cookie, await fixture.replica())).toBe(false);
  });

  test('begins by a link that does not hold the token', async () => {
    const link = await signInLink(fixture.settings, 'lead', hold.id);
    expect(link).not.toContain(fixture.tokens.lead);
    const reply = await get(link);
    expect(reply.headers.get('location')).toBe(`/holds/${hold.id}`);
    expect(await sees(cookiesOf(reply))).toBe(true);
    expect((await get(link.slice(0, -4))).status).toBe(401);
    const elsewhere = await get(link.replace(hold.id, encodeURIComponent(issuer.url)));
    expect(elsewhere.headers.get('location')).toBe('/');
  });

  test('behind https and a path has a secure cookie, and links that keep the path', async () => {
    const proxied = await startApprovalFixture({ path: '/obpe', url: 'https://approvals.example/obpe' });
    const reply = await signIn(proxied, 'https://approvals.example').finally(() => proxied.close());
    expect(reply.headers.get('location')).toBe('/obpe/');
    expect(reply.headers.getSetCookie()[0]).toMatch(/^__Host-.*HttpOnly; SameSite=Lax; Secure$/);
  });
});

describe('OIDC', () => {
  test('begins on one replica and ends on another, for a user in 150 groups', async () => {
    issuer.user = { ...SAM, groups: [...Array.from({ length: 150 }, () => crypto.randomUUID()), 'leads'] };
    const { authorize, flow, callback } = await visitIssuer();
    expect(authorize.searchParams.get('code_challenge_method')).toBe('S256');
    const done = await get(callback.replace(fixture.url, await fixture.replica()), flow);
    expect(done.headers.get('location')).toBe(`/holds/${hold.id}`);
    expect(done.headers.getSetCookie().every((cookie) => cookie.length < 4096)).toBe(true);
    expect(await sees(cookiesOf(done))).toBe(true);
  });

  test("refuses a callback that is not this browser's, and a flow cookie is no session", async () => {
    const [mine, theirs] = [await visitIssuer(), await visitIssuer()];
    expect((await get(theirs.callback)).status).toBe(401);
    expect((await get(theirs.callback, mine.flow)).status).toBe(401);
    expect(await sees(mine.flow.replaceAll('obpe_flow', 'obpe_session'))).toBe(false);
  });

  test('a bearer JWT decides under its verified address, or else its subject', async () => {
    const named = async (claims) =>
      (await fixture.decide(await issuer.jwt(claims), await fixture.hold())).body.decisions;
    expect(await named(SAM)).toMatchObject([{ approver: 'sam@example.com' }]);
    expect(await named({ ...SAM, email_verified: false })).toMatchObject([{ approver: 'u-17' }]);
  });

  test.each([
    ['that has expired', { exp: 1 }, 'unauthenticated'],
    ['that never expires', { exp: undefined }, 'unauthenticated'],
    ['for another audience', { aud: 'agents' }, 'unauthenticated'],
    ['of another issuer', { iss: 'https://other.example' }, 'unauthenticated'],
    ['of the person whom the agent acts for', { email: 'PAT@example.com' }, 'own_call'],
    ['with their address unverified', { email: 'pat@example.com', email_verified: false }, 'own_call'],
    ['with no address', { email: undefined }, 'no_email'],
    ['with only a sign-in name in another domain', { email: undefined, upn: 'p17@corp.example' }, 'no_email'],
  ])('a JWT %s decides nothing', async (_, claims, error) => {
    expect((await fixture.decide(await issuer.jwt({ ...SAM, ...claims }), hold)).body.error).toBe(error);
    await fixture.untouched(hold);
  });

  test('a JWT that is unsigned, or has the signature of another, decides nothing', async () => {
    const [header, payload] = (await issuer.jwt(SAM)).split('.');
    const [, , signature] = (await issuer.jwt({ sub: 'other' })).split('.');
    const none = Buffer.from('{"alg":"none"}').toString('base64url');
    for (const forged of [`${header}.${payload}.${signature}`, `${none}.${payload}.`]) {
      expect((await fixture.decide(forged, hold)).status).toBe(401);
    }
    await fixture.untouched(hold);
  });

  test('with the provider down, tokens still work', async () => {
    const gone = await startIssuer();
    await gone.stop();
    const alone = await startApprovalFixture({ issuer: gone.url });
    const replies = [await get(`${alone.url}/sign-in/oidc`), await alone.api('lead', '')];
    await alone.close();
    expect(replies.map(({ status }) => status)).toEqual([503, 200]);
  });
});

test('a weak or shared token stops the start', () => {
  const [lead, deputy] = fixture.settings.tokens;
  expect(() => new Tokens([lead, { ...deputy, source: lead.source }])).toThrow('shares a token');
  writeFileSync(lead.source.file, 'short');
  expect(() => new Tokens([lead])).toThrow('the token of `lead` is under 16 characters');
});
