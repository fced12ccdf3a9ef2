import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { relay, startBackend, startRig, upstream } from './testing/rig.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-tls-'));
const cert = (name) => join(folder, `${name}.pem`);
const key = (name) => join(folder, `${name}.key`);
const pair = (name) => ({ cert: readFileSync(cert(name)), key: readFileSync(key(name)) });

function issue(name, ca, san) {
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2'.split(' ');
  const files = ['-subj', `/CN=${name}`, '-out', cert(name), '-keyout', key(name)];
  const leaf = ca ? ['-CA', cert(ca), '-CAkey', key(ca), '-addext', `subjectAltName=${san}`] : [];
  execFileSync('openssl', [...request, ...files, ...leaf], { stdio: 'pipe' });
}

let rig;
let named;
let numbered;
let agent;
beforeAll(async () => {
  issue('ca');
  issue('other-ca');
  issue('named', 'ca', 'DNS:localhost');
  issue('numbered', 'ca', 'IP:127.0.0.1');
  issue('bot', 'ca', 'URI:spiffe://test/bot');
  issue('forged', 'other-ca', 'URI:spiffe://test/bot');
  named = await startBackend(pair('named'));
  numbered = await startBackend(pair('numbered'));
  const ca = cert('ca');
  agent = { ca: readFileSync(ca), servername: '', ...pair('bot') };
  rig = await startRig({
    settings: () => ({
      tls: { cert: cert('numbered'), key: key('numbered') },
      identity: { kind: 'mtls', ca },
      upstreams: [
        upstream('named', `https://localhost:${named.port}`, { ca }),
        upstream('numbered', `https://127.0.0.1:${numbered.port}`, { ca }),
        upstream('wrong-name', `https://localhost:${numbered.port}`, { ca }),
        upstream('wrong-number', `https://127.0.0.1:${named.port}`, { ca }),
        upstream('wrong-ca', `https://localhost:${named.port}`, { ca: cert('other-ca') }),
        upstream('system-ca', `https://localhost:${named.port}`),
      ],
    }),
  });
});
beforeEach(() => {
  rig.reset();
  rig.mediate = (request, forward) => relay(request, forward, request.path.slice(1));
  named.seen = [];
  numbered.seen = [];
});
afterAll(async () => {
  named.close();
  numbered.close();
  await rig.stop();
  rmSync(folder, { recursive: true });
});

test('an https backend gets its own name as SNI and Host', async () => {
  expect((await rig.call('/named', { tls: agent })).body).toBe('a ***');
  expect(named.seen).toMatchObject([{ sni: 'localhost', headers: { host: `localhost:${named.port}` } }]);
  expect((await rig.call('/numbered', { tls: agent })).body).toBe('a ***');
});

test.each(['wrong-name', 'wrong-number', 'wrong-ca', 'system-ca'])('%s: nothing is sent', async (name) => {
  expect((await rig.call(`/${name}`, { tls: agent })).status).toBe(502);
  expect([...named.seen, ...numbered.seen]).toEqual([]);
});

test('the peer is the URI SAN of the client certificate, whatever the headers say', async () => {
  const admin = 'spiffe://test/admin';
  const headers = { 'x-forwarded-client-cert': `URI=${admin}`, 'connection.uri_san_peer_certificate': admin };
  await rig.call('/named', { tls: agent, headers });
  await rig.call('/named', { tls: { ...agent, ...pair('named') }, headers });
  expect(rig.requests).toMatchObject([{ peer: 'spiffe://test/bot', scheme: 'https' }, { peer: undefined }]);
});

test('a client with no certificate, or one from another authority, gets no connection', async () => {
  await expect(rig.call('/named', { tls: { ca: agent.ca } })).rejects.toHaveProperty('code');
  await expect(rig.call('/named', { tls: { ...agent, ...pair('forged') } })).rejects.toHaveProperty('code');
  expect(rig.requests).toEqual([]);
});
