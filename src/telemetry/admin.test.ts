import { freePort } from '../../e2e/testing/ports.ts';
import { startAdmin } from './admin.ts';
import { Metrics } from './metrics.ts';

const metrics = new Metrics();
let admin, port, unready;
beforeAll(async () => {
  port = await freePort();
  admin = await startAdmin({ host: '127.0.0.1', port }, metrics, () => unready);
});
afterAll(() => admin.close());

async function get(path) {
  const reply = await fetch(`http://127.0.0.1:${port}${path}`);
  return [reply.status, await reply.text()];
}

test('a service that is not ready says why, and is still healthy', async () => {
  unready = 'draining';
  expect(await get('/readyz')).toEqual([503, 'draining\n']);
  expect(await get('/healthz')).toEqual([200, 'ok\n']);
  unready = undefined;
  expect(await get('/readyz?verbose')).toEqual([200, 'ready\n']);
  expect(await get('/config')).toEqual([404, 'not found\n']);
});

test('a call counts once, and only in the stages that it reached', async () => {
  const stages = { decode: 0.002, plan: 0.001, upstream: 0, store: 0, shape: 0 };
  metrics.call({ upstream: 'jira', action: 'get', outcome: 'denied', seconds: 0.003, stages });
  const [, text] = await get('/metrics');
  expect(text).toContain('obpe_calls_total{upstream="jira",action="get",outcome="denied"} 1\n');
  expect(text).toContain('obpe_call_seconds_sum 0.003\n');
  expect(text.match(/(?<=obpe_stage_seconds_count\{stage=")\w+/g)).toEqual(['decode', 'plan']);
});
