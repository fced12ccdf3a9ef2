/** The chart's containers as processes in a network namespace of their own, and real clients beside them. */
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { findEnvoy } from '../../src/envoy/binary.ts';
import { obpeMain } from '../testing/build.ts';
import { pythonWith } from '../testing/python.ts';
import { selfSigned } from './testing/certificate.ts';
import { containersOf, find, render, secret } from './testing/chart.ts';
import { eventually } from './testing/eventually.ts';
import { layOut } from './testing/local.ts';

const [JIRA, MODEL, LOCAL] = ['acme.atlassian.net', 'api.model.test', 'local.model.test'];
const OUTSIDE = '192.0.2.10';
const ISSUE = `https://${JIRA}/rest/api/2/issue/ENG-1`;
const TESTING = join(PACKAGE_ROOT, 'e2e/deploy/testing');
const UNSHARE = ['--user', '--map-root-user', '--net', '--mount'];
const hasNamespaces = spawnSync('unshare', [...UNSHARE, 'ip', 'link', 'set', 'lo', 'up']).status === 0;

const root = mkdtempSync(join(tmpdir(), 'obpe-'));
const tls = selfSigned(JIRA, MODEL, LOCAL);
const children = [];
let holder, agentEnv, clients, atlassian;

const write = (path, text) => (
  mkdirSync(dirname(join(root, path)), { recursive: true }),
  writeFileSync(join(root, path), text)
);
const moved = (text) => text.replace(/^\/(etc|var)\//, `${root}$&`);
const inside = (command) => [
  `--target=${holder.pid}`,
  '--user',
  '--net',
  '--mount',
  '--preserve-credentials',
  ...command,
];
/** The agent has the resolver for its nameserver, and none of the hosts that the sidecar knows. */
const asAgent = (command) =>
  inside(['unshare', '--mount', 'sh', '-c', 'mount --bind /dev/null /etc/hosts && exec "$@"', '-', ...command]);
const run = async (args, env = agentEnv) => (await promisify(execFile)('nsenter', args, { env })).stdout;
const start = (command, env = {}) =>
  children.push(spawn('nsenter', inside(command), { env: { PATH: process.env.PATH, ...env }, stdio: 'ignore' }));
const curl = (...args) => run(asAgent(['curl', '--silent', '--show-error', '--fail', ...args]));

async function startSidecar() {
  const demo = (part) => find(render(), 'ConfigMap', part).data;
  const jira = {
    connector: 'jira',
    url: `https://${JIRA}`,
    credential: { file: '/secrets/jira/header' },
    ca: '/secrets/jira/ca',
  };
  const objects = render({
    mocks: [],
    config: { upstreams: { jira } },
    bundle: { owner: { files: demo('owner') }, principals: { files: demo('principals') } },
    intercept: { enabled: true, roots: tls.cert },
    egress: { hosts: ['*.model.test'] },
  });
  const config = layOut([...objects, secret('jira', { header: 'Bearer mock-token', ca: tls.cert })], root);
  const pod = Object.fromEntries(containersOf(find(objects, 'Deployment', 'agent')).map((one) => [one.name, one]));
  agentEnv = {
    PATH: process.env.PATH,
    ...Object.fromEntries(pod.agent.env.map(({ name, value }) => [name, moved(value)])),
  };
  write('etc/obpe/roots/chart', find(objects, 'ConfigMap', 'roots').data['roots.crt']);
  for (const path of ['etc/envoy', 'var/run/obpe-trust']) mkdirSync(join(root, path), { recursive: true });

  // With no firewall to redirect the agent, the two listen where it dials.
  const obpe = (name, ...more) => [process.execPath, obpeMain(), ...pod[name].args.map(moved), ...more];
  const paths = [`--bundle=${agentEnv.SSL_CERT_FILE}`, `--roots=${root}/etc/obpe/roots`];
  await run(inside(obpe('obpe-envoy-config', '--listen=127.0.0.111:443', ...paths)));
  start(obpe('obpe-resolver', '--listen=127.0.0.1:53'));
  start([process.execPath, obpeMain(), 'serve', '--config', config]);
  start([await findEnvoy(() => undefined), ...pod['obpe-envoy'].args.map(moved)]);
}

(hasNamespaces ? describe : describe.skip)('an unchanged client', () => {
  beforeAll(async () => {
    clients = pythonWith(['requests==2.34.2', 'httpx==0.29.0', 'aiohttp==3.13.2']);
    atlassian = pythonWith(['mcp-atlassian==0.23.1']);
    write('hosts', `${OUTSIDE} ${JIRA} ${MODEL}\n127.0.0.2 ${LOCAL}\n`);
    write('resolv.conf', 'nameserver 127.0.0.1\n');
    const setUp = `ip link set lo up; ip address add ${OUTSIDE} dev lo; for file in hosts resolv.conf; do mount --bind ${root}/$file /etc/$file; done; echo; exec cat`;
    holder = spawn('unshare', [...UNSHARE, 'sh', '-ec', setUp]);
    await once(holder.stdout, 'data');
    const mock = join(obpeMain(), '../../mocks/jira/index.js');
    for (const ADDRESS of [OUTSIDE, '127.0.0.2']) {
      start([process.execPath, join(TESTING, 'outside.mjs')], {
        JIRA,
        JIRA_MOCK: mock,
        ADDRESS,
        CERT: tls.cert,
        KEY: tls.key,
      });
    }
    await startSidecar();
    await eventually(() => curl(ISSUE));
  }, 400_000);
  afterAll(async () => {
    await Promise.all([holder, ...children].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
    rmSync(root, { recursive: true });
  });

  test('in Python, Node or curl gets a shaped reply at the real URL, and still trusts its model', async () => {
    const urls = [ISSUE, `https://${MODEL}/`];
    const fetchAll =
      'console.log(JSON.stringify(await Promise.all(process.argv.slice(1).map(async (url) => (await fetch(url)).text()))))';
    const bodies = {
      ...JSON.parse(await run(asAgent([clients, join(TESTING, 'clients.py'), ...urls]))),
      node: JSON.parse(await run(asAgent([process.execPath, '--input-type=module', '--eval', fetchAll, ...urls]))),
      curl: await Promise.all(urls.map((url) => curl(url))),
    };
    expect(Object.keys(bodies)).toEqual(['requests', 'httpx', 'urllib', 'aiohttp', 'node', 'curl']);
    for (const [issue, model] of Object.values(bodies)) {
      expect(JSON.parse(issue).key).toBe('ENG-1');
      expect(issue).not.toContain('ODNN7EXAMPLE');
      expect(model).toBe(`model ${MODEL}`);
    }
  });

  test('is given the public authorities, and no key', () => {
    const bundle = readFileSync(agentEnv.SSL_CERT_FILE, 'utf8').replaceAll('\n', '');
    expect(rootCertificates.filter((pem) => !bundle.includes(pem.replaceAll('\n', '')))).toEqual([]);
    expect(bundle).not.toContain('PRIVATE KEY');
  });

  test('cannot reach loopback by a listed name', async () => {
    await eventually(() => curl('--resolve', `${LOCAL}:443:127.0.0.2`, `https://${LOCAL}/`));
    await expect(curl(`https://${LOCAL}/`)).rejects.toHaveProperty('code', 35);
  });

  test('mcp-atlassian searches as a Cloud client', async () => {
    const env = {
      JIRA_URL: `https://${JIRA}`,
      JIRA_USERNAME: 'agent',
      JIRA_API_TOKEN: 'unused',
      FASTMCP_CHECK_FOR_UPDATES: 'off',
    };
    const args = asAgent([atlassian, '-c', 'from mcp_atlassian import main; main()']);
    const client = new Client({ name: 'test', version: '1' });
    await client.connect(
      new StdioClientTransport({ command: 'nsenter', args, env: { ...agentEnv, ...env }, stderr: 'ignore' }),
      { timeout: 180_000 },
    );
    const { content } = await client
      .callTool({ name: 'jira_search', arguments: { jql: 'key in (ENG-1, SEC-1)' } })
      .finally(() => client.close());
    expect(content[0].text).toContain('ENG-1');
    expect(content[0].text).not.toMatch(/SEC-1|ODNN7EXAMPLE/);
    // Only its Cloud client uses this route.
    expect(await curl(`http://${OUTSIDE}:8080`)).toContain(`${JIRA}/rest/api/3/search/jql`);
  }, 240_000);

  test('gets the whole of a model’s reply that pauses past Envoy’s default timeouts of 15 seconds', async () => {
    expect(await curl(`https://${MODEL}/17000`)).toBe(`model ${MODEL}`);
  });
});
