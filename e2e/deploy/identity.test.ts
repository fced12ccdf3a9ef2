import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { ISSUER_KEYS, serviceAccountToken } from './testing/issuer.ts';
import { JWT } from './testing/modes.ts';

const issue = (key) => `/jira/rest/api/2/issue/${key}`;
const principal = (project, name) => ({
  attributes: { project },
  subjects: [`system:serviceaccount:default:${name}`, `spiffe://test/${name}`],
});
const FILES = {
  'principals.yaml': { version: 1, principals: { bot: principal('ENG', 'bot'), sec: principal('SEC', 'sec') } },
  'owner/jira.cedar': `@id("own") permit (principal, action == Action::"get", resource is Issue)
    when { resource.project == principal.project };`,
};
const SPOOFED = {
  'x-obpe-principal': 'sec',
  'x-agent-id': 'sec',
  'x-forwarded-user': 'sec',
  'x-forwarded-client-cert': 'URI=spiffe://test/sec',
};

let jira;
beforeAll(async () => (jira = await startJiraMock()));
beforeEach(() => jira.reset());
afterAll(() => jira.close());

describe('with JWTs', () => {
  let obpe;
  const status = async (key, headers) => (await obpe.call('GET', issue(key), undefined, headers)).status;
  const bearer = async (...token) => ({ authorization: `Bearer ${await serviceAccountToken(...token)}` });
  beforeAll(async () => {
    const config = { identity: { jwt: { ...JWT, jwks: 'jwks.json' } } };
    obpe = await startObpe({ upstreams: { jira: jira.url }, files: { ...FILES, ...ISSUER_KEYS.stringData }, config });
  });
  afterAll(() => obpe?.stop());

  test('each agent has its own rights, whatever its headers say, and its token does not go up', async () => {
    const bot = { ...(await bearer('bot')), ...SPOOFED };
    expect([await status('ENG-1', bot), await status('SEC-1', bot)]).toEqual([200, 404]);
    expect(await status('SEC-1', await bearer('sec'))).toBe(200);
    for (const { headers } of jira.journal.requests) {
      expect(headers.authorization).toBe('<valid>');
      expect(Object.keys(headers).filter((name) => name in SPOOFED)).toEqual([]);
    }
  });

  test.each([
    ['a spoofed identity header', () => SPOOFED],
    ['a token for another audience', () => bearer('sec', 'other')],
    ['an unknown principal', () => bearer('stranger')],
  ])('%s is denied, and the backend hears nothing', async (_, headers) => {
    expect(await status('SEC-1', await headers())).toBe(403);
    expect(jira.journal.requests).toEqual([]);
  });

  test('a broken policy denies its own agent alone, and a removed principal’s token stops working', async () => {
    const [bot, sec] = [await bearer('bot'), await bearer('sec')];
    await obpe.reload({ 'agents/bot.jira.cedar': 'permit (' });
    expect([await status('ENG-1', bot), await status('SEC-1', sec)]).toEqual([403, 200]);
    await obpe.reload({ 'principals.yaml': { version: 1, principals: { bot: principal('ENG', 'bot') } } });
    expect(await status('SEC-1', sec)).toBe(403);
  });
});

test('a gateway starts with one agent’s file broken, denies that agent and reports it', async () => {
  const files = { ...FILES, ...ISSUER_KEYS.stringData, 'agents/bot.jira.cedar': 'permit (' };
  const config = { identity: { jwt: { ...JWT, jwks: 'jwks.json' } } };
  const obpe = await startObpe({ upstreams: { jira: jira.url }, files, config });
  try {
    const status = async (key, name) =>
      (await obpe.call('GET', issue(key), undefined, { authorization: `Bearer ${await serviceAccountToken(name)}` }))
        .status;
    expect([await status('ENG-1', 'bot'), await status('SEC-1', 'sec')]).toEqual([403, 200]);
    expect(await obpe.metric('obpe_bundle_problems')).toBe(1);
    expect(obpe.program.stderr).toMatch(/"error".*bot.jira.cedar:1/);
  } finally {
    await obpe.stop();
  }
});

describe('with mTLS', () => {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-'));
  const [cert, key] = ['pem', 'key'].map((kind) => (name) => join(folder, `${name}.${kind}`));
  let obpe;

  function certify(name, ca = undefined, san = undefined) {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'.split(' ');
    const leaf = ca ? ['-CA', cert(ca), '-CAkey', key(ca), '-addext', `subjectAltName=${san}`] : [];
    const files = ['-subj', `/CN=${name}`, '-out', cert(name), '-keyout', key(name)];
    execFileSync('openssl', [...request, ...files, ...leaf], { stdio: 'pipe' });
  }

  const status = (issueKey, name) =>
    new Promise((resolve) => {
      const own = name && { cert: readFileSync(cert(name)), key: readFileSync(key(name)) };
      const options = { ca: readFileSync(cert('ca')), ...own, headers: SPOOFED, agent: false };
      get(obpe.url + issue(issueKey), options, (reply) => resolve(reply.resume().statusCode)).on('error', () =>
        resolve('no handshake'),
      );
    });

  beforeAll(async () => {
    certify('ca');
    certify('other-ca');
    certify('server', 'ca', 'IP:127.0.0.1');
    certify('bot', 'ca', 'URI:spiffe://test/bot');
    certify('stranger', 'ca', 'URI:spiffe://test/stranger');
    certify('sec', 'ca', 'DNS:sec');
    certify('forged', 'other-ca', 'URI:spiffe://test/sec');
    const config = { identity: { mtls: { ca: cert('ca') } }, tls: { cert: cert('server'), key: key('server') } };
    obpe = await startObpe({ upstreams: { jira: jira.url }, files: FILES, config });
  });
  afterAll(async () => {
    await obpe?.stop();
    rmSync(folder, { recursive: true });
  });

  test('the URI SAN names the principal, whatever the headers say', async () => {
    expect([await status('ENG-1', 'bot'), await status('SEC-1', 'bot')]).toEqual([200, 404]);
  });

  test.each([
    ['an unknown SAN', 'stranger', 403],
    ['a principal’s name as the common name', 'sec', 403],
    ['another authority’s certificate', 'forged', 'no handshake'],
    ['no certificate', undefined, 'no handshake'],
  ])('%s is refused, and the backend hears nothing', async (_, name, outcome) => {
    expect(await status('SEC-1', name)).toBe(outcome);
    expect(jira.journal.requests).toEqual([]);
  });
});
