import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startServiceNowMock } from '../../src/mocks/servicenow/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { pythonWith } from '../testing/python.ts';
import { group, incident, inScope, principals, SCOPE, STARTER } from './testing/site.ts';

const run = promisify(execFile);
const folder = mkdtempSync(join(tmpdir(), 'obpe-servicenow-'));
const tls = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };

let python;
let mock;
let obpe;
beforeAll(async () => {
  python = pythonWith(['pysnow==0.7.17', 'pysnc==1.2.1']);
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=obpe -addext subjectAltName=IP:127.0.0.1';
  await run('openssl', [...request.split(' '), '-out', tls.cert, '-keyout', tls.key]);
  mock = await startServiceNowMock();
  obpe = await startObpe({
    upstreams: { servicenow: { url: mock.url, hosts: ['127.0.0.1'] } },
    files: { 'owner/servicenow.cedar': STARTER, 'principals.yaml': principals() },
    config: { tls },
  });
}, 600_000);

afterAll(async () => {
  await obpe?.stop();
  await mock?.close();
  rmSync(folder, { recursive: true });
});

test.each([
  ['pysnow', { hidden: 'HTTPError', moved: 'HTTPError', deleted: 'HTTPError' }],
  ['pysnc', { hidden: null, moved: 'RoleException', deleted: 'RoleException', caller: 'Bea Novak' }],
])('%s lists to the end, reads, updates, creates, and raises on a denial', async (client, own) => {
  mock.reset();
  const visible = inScope(mock).map(({ number, priority }) => ({ number, priority }));
  const script = [join(__dirname, 'testing/clients.py'), client, obpe.settings.listen, group(4), incident(5)];
  const { stdout } = await run(python, script, { env: { PATH: process.env.PATH, REQUESTS_CA_BUNDLE: tls.cert } });

  expect(JSON.parse(stdout)).toEqual({
    listed: visible.map(({ number }) => number),
    queried: visible.filter(({ priority }) => priority === '1').map(({ number }) => number),
    read: 'The job signs in with [REDACTED:secrets] and is refused.',
    updated: '2',
    created: 'INC0010131',
    ...own,
  });
  const { requests, changes } = mock.journal;
  expect(changes.map(({ record, field }) => `${record} ${field}`).sort()).toEqual([
    'INC0010001 comments',
    'INC0010001 priority',
    'INC0010131 *',
  ]);
  expect(new Set(requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['<valid>']));
  const lists = requests.filter(({ method, path }) => method === 'GET' && path.endsWith('/incident'));
  const branches = lists.flatMap(({ query }) => query.sysparm_query.split('^NQ'));
  expect(new Set(branches.map((branch) => branch.split('^')[0]))).toEqual(new Set([SCOPE]));
});
