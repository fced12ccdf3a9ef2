import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { launchEnvoy } from '../../src/envoy/launch.ts';
import { freePort } from '../testing/ports.ts';
import { spawnObpe } from '../testing/program.ts';
import { startRig } from '../transport/testing/rig.ts';
import { selfSigned } from './testing/certificate.ts';
import { find, render } from './testing/chart.ts';
import { eventually } from './testing/eventually.ts';
import { writeVolume } from './testing/volume.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** The certificate of a server that these options trust. */
const served = (port, options) =>
  new Promise((resolve, reject) => {
    get({ host: '127.0.0.1', port, servername: 'obpe.test', agent: false, ...options }, (reply) => {
      resolve(reply.socket.getPeerX509Certificate().fingerprint);
      reply.resume();
    }).on('error', reject);
  });

test('a listener takes a renewed certificate from a Secret, and new authorities from a file that is written over', async () => {
  const [first, second] = [0, 1].map(() => ({ server: selfSigned('obpe.test'), client: selfSigned('bot.test') }));
  const [secrets, ca] = [join(folder, 'secrets'), join(folder, 'clients.crt')];
  const write = ({ server, client }) => {
    writeVolume(secrets, { 'listener/tls.crt': server.cert, 'listener/tls.key': server.key });
    writeFileSync(ca, client.cert);
  };
  write(first);
  const tls = { cert: join(secrets, 'listener/tls.crt'), key: join(secrets, 'listener/tls.key') };
  const rig = await startRig({ settings: () => ({ tls, identity: { kind: 'mtls', ca } }) });
  const call = (server, client) => served(rig.port, { ca: server.cert, ...client });
  try {
    await call(first.server, first.client);
    write(second);
    expect(await eventually(() => call(second.server, second.client))).toBe(
      new X509Certificate(second.server.cert).fingerprint,
    );
    await expect(call(second.server, first.client)).rejects.toHaveProperty('code');
  } finally {
    await rig.stop();
  }
});

test('a key that is not the certificate’s stops the start', async () => {
  const tls = { cert: join(folder, 'odd.crt'), key: join(folder, 'odd.key') };
  for (const part of ['cert', 'key']) writeFileSync(tls[part], selfSigned('obpe.test')[part]);
  const settings = {
    listen: { host: '127.0.0.1', port: await freePort() },
    processor: { socket: 'none' },
    identity: {},
    upstreams: [],
    tls,
  };
  await expect(launchEnvoy(settings, () => undefined)).rejects.toThrow('odd.crt: not a PEM certificate, or `tls.key`');
});

test('the injector renews its certificate, is trusted throughout, and keeps another replica’s authority', async () => {
  const [apiTls, replica] = [selfSigned('localhost'), selfSigned('obpe.test')];
  const clientConfig = { caBundle: Buffer.from(replica.cert).toString('base64') };
  const api = createServer(apiTls, async (request, reply) => {
    if (request.method === 'PATCH') clientConfig.caBundle = (await json(request)).at(-1).value;
    reply.end(JSON.stringify({ metadata: { resourceVersion: '1' }, webhooks: [{ clientConfig }] }));
  }).listen(0, 'localhost');
  await once(api, 'listening');
  const account = join(folder, 'account');
  const definition = find(render({ injector: { enabled: true } }), 'ConfigMap', 'injector').data;
  writeVolume(account, { token: 'token', 'ca.crt': apiTls.cert, ...definition });
  const port = await freePort();
  const flags = {
    listen: `127.0.0.1:${port}`,
    sidecar: join(account, 'sidecar.json'),
    host: 'obpe.test',
    configuration: 'demo',
    lifetime: '12s',
    'service-account': account,
  };
  const injector = spawnObpe(
    ['kubernetes', 'injector', ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`)],
    {
      env: { KUBERNETES_SERVICE_HOST: 'localhost', KUBERNETES_SERVICE_PORT: api.address().port },
    },
  );
  const bundle = () => Buffer.from(clientConfig.caBundle, 'base64').toString();
  try {
    await injector.printed(/"ready"/);
    const first = await served(port, { ca: bundle() });
    while ((await served(port, { ca: bundle() })) === first) await new Promise((resolve) => setTimeout(resolve, 500));
    expect(bundle()).toContain(replica.cert);
  } finally {
    await injector.stop();
    api.close().closeAllConnections();
  }
});
