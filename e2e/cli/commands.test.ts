import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { freePort } from '../testing/ports.ts';
import { runObpe, spawnObpe } from '../testing/program.ts';
import { writeSite } from '../testing/site.ts';

const sites = [];
const newSite = async (options = {}) =>
  sites[sites.push(await writeSite({ upstreams: { jira: 'http://127.0.0.1:1' }, ...options })) - 1];
afterAll(() => sites.forEach((site) => site.remove()));

/** What a command says when it fails, which must be no stack trace. */
async function failure(args, options = {}) {
  const { code, stderr } = await runObpe(args, options);
  expect(code).toBe(1);
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr;
}

test('the version, and a misspelt command', async () => {
  const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
  expect((await runObpe(['--version'])).stdout).toBe(`${version}\n`);
  expect(await failure(['sevre'])).toContain('Did you mean serve?');
});

test('serve reports the faults of the policy and of the credentials together', async () => {
  const { configFile, folder } = await newSite({
    files: { 'owner/jira.cedar': '\npermit (', 'secrets/mock': null, 'keys.json': 'PRIVATE KEY' },
    config: { identity: { jwt: { issuer: 'i', audience: 'a', jwks: 'keys.json' } }, store: { env: 'OBPE_NOT_SET' } },
  });
  const said = await failure(['serve', '--config', configFile], { cwd: folder });
  expect(said).toMatch(/^owner\/jira.cedar:2:/m);
  expect(said).toContain('secrets/mock: cannot read: no such file');
  expect(said).toContain('keys.json: not a JSON Web Key Set');
  expect(said).toContain('$OBPE_NOT_SET: the secret is empty');
  expect(await failure(['serve', '--config', 'none.yaml'])).toBe('none.yaml: cannot read: no such file or folder\n');
});

test.each(['listen', 'admin', 'approvals.listen'])(
  'serve names `%s` when its port is taken, and leaves no socket',
  async (key) => {
    const { configFile, settings, folder } = await newSite({ approvers: { lead: [] } });
    const address = settings[key] ?? settings.approvals.listen;
    const taken = createServer().listen(Number(address.split(':')[1]), '127.0.0.1');
    await once(taken, 'listening');
    const said = await failure(['serve', '--config', configFile, '--with-envoy']).finally(() => taken.close());
    expect(said).toMatch(new RegExp(`cannot listen on ${address}: .*in use\n  help: change \`${key}\``));
    expect(existsSync(join(folder, 'extproc.sock'))).toBe(false);
  },
);

test('envoy-config and serve agree on the default socket, whose folder must be private', async () => {
  const { configFile, folder } = await newSite({ config: { processor: undefined } });
  const options = { env: { TMPDIR: folder } };
  const output = join(folder, 'envoy.json');
  await runObpe(['envoy-config', '--config', configFile, '--output', output], options);
  const [socket] = /[^"]+extproc\.sock/.exec(readFileSync(output, 'utf8'));

  mkdirSync(dirname(socket));
  chmodSync(dirname(socket), 0o777);
  expect(await failure(['serve', '--config', configFile], options)).toContain('is not private to this user');

  chmodSync(dirname(socket), 0o700);
  const program = spawnObpe(['serve', '--config', configFile], options);
  await program.printed(/"ready"/);
  const listened = existsSync(socket);
  expect(await program.stop()).toEqual({ code: 0, signal: null });
  expect([listened, existsSync(dirname(socket))]).toEqual([true, false]);
});

test('a mock answers where it was told to', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const program = spawnObpe(['mock', 'servicenow', '--listen', address]);
  await program.printed(/mock servicenow on/);
  const reply = await fetch(`http://${address}/api/now/table/incident`).finally(program.stop);
  expect(reply.status).toBe(401);
  expect(await failure(['mock', 'jira', '--listen', '8080'])).toContain('must be `host:port`');
});

test('demo --once passes, and prints no colour into a pipe', async () => {
  const { code, stdout, stderr } = await runObpe(['demo', '--once']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/AKIAIOSFODNN7EXAMPLE.*\[REDACTED:secrets\]/);
  expect(stdout).toContain('completed, with the result 204');
  expect(stdout).not.toContain('\x1b');
});

test('the demo’s link signs in, the agent’s poll gets the decision, and Ctrl-C cleans up', async () => {
  const demo = spawnObpe(['demo']);
  try {
    const [, link, token] = await demo.printed(/(http\S+sign-in\/link\S+)\n[^]*token:\s+(\w+)\n/);
    const { origin, searchParams } = new URL(link);
    const signedIn = await fetch(link, { redirect: 'manual' });
    const cookie = signedIn.headers.get('set-cookie').split(';')[0];
    const page = await fetch(`${origin}/holds/${searchParams.get('hold')}`, { headers: { cookie } });
    expect(await page.text()).toContain('ENG-2');
    await runObpe(['approvals', 'reject', searchParams.get('hold'), '--url', origin], { env: { OBPE_TOKEN: token } });
    await demo.printed(/poll gets: rejected[^]*priority Highest/);
  } finally {
    expect(await demo.stop('SIGINT')).toEqual({ code: 0, signal: null });
  }
  expect(existsSync(dirname(/tail -f (\S+)/.exec(demo.stdout)[1]))).toBe(false);
});
