import { once } from 'node:events';
import { readFileSync, renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { spawnObpe } from '../testing/program.ts';
import { until } from '../testing/until.ts';

const ISSUE = '/jira/rest/api/2/issue/ENG-1';
const POLICY = `
  @id("read") permit (principal, action == Action::"get", resource is Issue);
  @id("hold") @transform("defer") @approver("leads") @defer_timeout("600")
  permit (principal, action == Action::"update", resource is Issue);`;

const jira = createJiraMock();
/** Each request to the backend waits for this. */
let beforeAnswer;
const announced = [];
const backend = createServer(async (request, response) => {
  const body = await text(request);
  if (request.url === '/webhook') return void (announced.push(JSON.parse(body).text), response.end());
  await beforeAnswer?.();
  const reply = jira.handle({ ...request, headers: request.headers, path: request.url, body: Buffer.from(body) });
  response.writeHead(reply.status, reply.headers).end(reply.body);
});

let obpe;
beforeAll(async () => {
  await once(backend.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${backend.address().port}`;
  obpe = await startObpe({
    upstreams: { jira: url },
    files: { 'owner/jira.cedar': POLICY, webhook: `${url}/webhook` },
    config: { on_invalid_bundle: 'deny', approvals: { webhook: { file: 'webhook' } } },
    approvers: { lead: ['leads'] },
    flags: ['--with-envoy', '--no-approvals'],
  });
});
afterAll(async () => {
  await obpe?.stop();
  backend.close().closeAllConnections();
});

const status = async (path = ISSUE) => (await obpe.call('GET', path)).status;
const readiness = async () => (await fetch(`${obpe.adminUrl}/readyz`)).text();

/** Starts a call, and resolves when the backend has it. `finish` lets the backend answer, and gives the reply. */
async function callInFlight() {
  let release;
  beforeAnswer = () => new Promise((resolve) => (release = resolve));
  const reply = obpe.call('GET', ISSUE);
  await until(() => release);
  beforeAnswer = undefined;
  return { finish: () => (release(), reply) };
}

test('a call has one audit line and one count, and neither holds a value', async () => {
  const { headers } = await obpe.call('GET', ISSUE);
  expect(obpe.audit()).toMatchObject([{ request_id: headers['x-request-id'], agent: 'bot', outcome: 'ok' }]);
  expect(await obpe.metric('obpe_calls_total{upstream="jira",action="get",outcome="ok"}')).toBe(1);
  for (const stage of ['decode', 'plan', 'upstream', 'shape']) {
    expect([stage, await obpe.metric(`obpe_stage_seconds_count{stage="${stage}"}`)]).toEqual([stage, 1]);
  }
  expect(JSON.stringify(obpe.audit()) + obpe.program.stderr).not.toMatch(/Deploy job|mock-token/);
  expect(await readiness()).toBe('ready\n');
});

test('SIGHUP opens the audit file anew', async () => {
  renameSync(join(obpe.folder, 'audit.jsonl'), join(obpe.folder, 'audit.1'));
  await obpe.reload();
  await status();
  expect(obpe.audit()).toHaveLength(1);
});

test('a rotated credential takes hold with no restart', async () => {
  obpe.write({ 'secrets/mock': 'Bearer other' });
  await until(async () => (await status()) === 502);
  expect(jira.journal.requests.at(-1).headers.authorization).toBe('<invalid>');
  obpe.write({ 'secrets/mock': 'Bearer mock-token' });
  await until(async () => (await status()) === 200);
});

test('with `on_invalid_bundle: deny`, a broken owner file closes the path, but not for a call in flight', async () => {
  const call = await callInFlight();
  await obpe.reload({ 'owner/jira.cedar': '\npermit (' });
  expect([await status(), await readiness()]).toEqual([503, 'no bundle is in force\n']);
  expect(await obpe.metric('obpe_bundle_problems')).toBe(1);
  await obpe.program.printed(/owner\/jira.cedar:2:/);
  expect((await call.finish()).status).toBe(200);

  await obpe.reload({ 'owner/jira.cedar': POLICY });
  expect([await status(), await readiness(), await obpe.metric('obpe_bundle_problems')]).toEqual([200, 'ready\n', 0]);
});

test('a hold is announced, decided at an approval service of its own, and sent by the processor', async () => {
  const { json: hold } = await obpe.call('PUT', ISSUE, { fields: { summary: 'Approved' } });
  expect(await until(() => announced[0])).toContain(`${obpe.approvalsUrl}/holds/${hold.id}`);
  const approvals = spawnObpe(['approvals', 'serve', '--config', obpe.configFile]);
  await approvals.printed(/"ready"/);
  await obpe.decide(hold.id).finally(approvals.stop);
  await until(async () => (await status(hold.location)) === 200);
  expect(jira.journal.changes).toMatchObject([{ record: 'ENG-1', field: 'summary', after: 'Approved' }]);
  expect(obpe.audit()).toContainEqual(expect.objectContaining({ event: 'decision', time: expect.any(String) }));
});

test('SIGTERM lets a call in flight finish', async () => {
  const call = await callInFlight();
  obpe.signal('SIGTERM');
  await until(async () => (await readiness()) === 'draining\n');
  expect((await call.finish()).json.key).toBe('ENG-1');
  expect(await obpe.program.ended).toEqual({ code: 0, signal: null });
});

(process.platform === 'linux' ? test : test.skip)('it exits with 1 when its Envoy dies', async () => {
  await obpe.restart();
  const { pid } = obpe.program;
  process.kill(
    Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ')[0]) || pid,
    'SIGKILL',
  );
  expect((await obpe.program.ended).code).toBe(1);
  expect(obpe.program.stderr).toContain('Envoy ended by itself');
});
