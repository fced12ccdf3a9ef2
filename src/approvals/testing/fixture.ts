import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { compileApprovers } from '../../policy/approvers.ts';
import { openStore } from '../../store/open.ts';
import { startApprovals } from '../service.ts';
import { Tokens } from '../sign-in/tokens.ts';

const GROUPS = { lead: ['leads'], deputy: ['leads'], guard: ['security'], stranger: [], 'Pat@example.com': ['leads'] };

export const REVIEW = {
  agent: 'triage-bot',
  onBehalfOf: 'pat@example.com',
  upstream: 'jira',
  resource: 'Issue',
  actions: ['update'],
  record: 'ENG-2',
  reasons: [
    { rule: 'raise_priority', tier: 'owner', route: 'leads', reason: 'Highest priority pages the on-call team.' },
  ],
  changes: [
    { field: 'priority', operation: 'set', stored: 'Medium', proposed: 'Highest' },
    { field: 'story_points', operation: 'set', stored: '3', proposed: '8' },
  ],
  dropped: ['assignee'],
  clamped: [{ field: 'story_points', from: 21, to: 8 }],
  request: { method: 'PUT', path: '/rest/api/3/issue/10002', body: '{"fields":{"priority":{"name":"Highest"}}}' },
  rest: '{}',
};

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** The real service on a real store, with token approvers. Holds are put straight into the store. */
export async function startApprovalFixture({ issuer = undefined, path = '', url: publicUrl = undefined } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-approvals-'));
  const secret = (name, value) => (writeFileSync(join(folder, name), value), { file: join(folder, name) });
  const tokens = Object.fromEntries(Object.keys(GROUPS).map((name) => [name, randomBytes(24).toString('hex')]));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}${path}`;
  const settings = {
    listen: { host: '127.0.0.1', port },
    url: publicUrl ?? url,
    tokens: Object.entries(GROUPS).map(([name, groups]) => ({ name, groups, source: secret(name, tokens[name]) })),
    oidc: issuer && {
      issuer,
      clientId: 'obpe',
      clientSecret: secret('client', randomBytes(24).toString('hex')),
      groupsClaim: 'groups',
      scopes: ['openid', 'email'],
    },
  };
  const store = openStore({ sqlite: join(folder, 'obpe.db') });
  const services = [];
  const fixture = {
    url,
    settings,
    store,
    tokens,
    approvers: compileApprovers(undefined),
    audited: [],
    audit: (line) => void fixture.audited.push(line),
    logged: [],

    /** Starts one more process's worth of the service, and gives its URL. */
    async replica(at = undefined) {
      const listen = { host: '127.0.0.1', port: at ?? (await freePort()) };
      const log = pino({}, { write: (line) => fixture.logged.push(line) });
      const wiring = {
        store,
        log,
        checkWaitMs: 0,
        approvers: () => fixture.approvers,
        audit: (line) => fixture.audit(line),
      };
      services.push(await startApprovals({ settings: { ...settings, listen }, ...wiring }));
      return `http://127.0.0.1:${listen.port}${path}`;
    },

    async hold(changes = {}, timeoutMs = 15 * 60_000) {
      const review = { ...REVIEW, ...changes };
      const request = { method: 'PUT', scheme: 'http', authority: 'jira', path: '/', headers: [], body: '' };
      const id = randomUUID();
      const snapshot = JSON.stringify({ version: 1, review, request, shape: '', facts: {}, requestId: id, bundle: '' });
      const digest = createHash('sha256').update(snapshot).digest('hex');
      const routes = [...new Set(review.reasons.map(({ route }) => route))];
      const { agent, upstream } = review;
      return (await store.holds.open({ id, agent, upstream, callKey: id, digest, routes, snapshot, timeoutMs }, 1000))
        .hold;
    },

    /** Calls the API as a named approver, or with any other token. */
    async api(who, route, body = undefined) {
      const reply = await fetch(`${url}/api/holds${route}`, {
        method: body === undefined ? 'GET' : 'POST',
        headers: { authorization: `Bearer ${tokens[who] ?? who}`, 'content-type': 'application/json' },
        body: typeof body === 'object' ? JSON.stringify(body) : body,
      });
      return { status: reply.status, body: await reply.json() };
    },

    /** The markup of a page, as `lead` gets it. With a form, it is posted. */
    async page(route, form = undefined) {
      const headers = {
        cookie: `obpe_session_0=${await new Tokens(settings.tokens).session('lead', 60)}`,
        origin: url,
      };
      const posted = form && { method: 'POST', body: new URLSearchParams(form) };
      return (await fetch(url + route, { headers, ...posted })).text();
    },

    decide: (who, { id, digest }, verdict = 'approve', comment = '') =>
      fixture.api(who, `/${id}/decision`, { verdict, digest, comment }),

    async untouched({ id }) {
      expect(await store.holds.get(id)).toMatchObject({ state: 'pending', decisions: [] });
    },

    async close() {
      await Promise.all(services.map((service) => service.close()));
      await store.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await fixture.replica(port);
  return fixture;
}

/** The `cookie` header that a browser would send after a reply. */
export function cookiesOf(reply) {
  return reply.headers
    .getSetCookie()
    .map((cookie) => cookie.split(';')[0])
    .join('; ');
}
