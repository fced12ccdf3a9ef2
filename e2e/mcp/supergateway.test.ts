import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { npmPackages } from '../testing/npm.ts';
import { startObpe } from '../testing/obpe.ts';
import { freePort } from '../testing/ports.ts';
import { until } from '../testing/until.ts';
import { SERVER } from './testing/stdio.ts';

const CONNECTOR = {
  version: 1,
  dialect: 'mcp',
  resources: { Note: { fields: { body: { type: 'text' } } } },
  operations: { count: { action: 'get', resource: 'Note', result: { from: 'prose', field: 'body' } } },
};
const POLICY = '@id("all") permit (principal, action, resource);';

let gateway, obpe;

beforeAll(async () => {
  const port = await freePort();
  const program = join(npmPackages(['supergateway@4.0.0']), 'supergateway/dist/index.js');
  const flags = ['--outputTransport', 'streamableHttp', '--stateful', '--port', `${port}`, '--healthEndpoint', '/up'];
  gateway = spawn(process.execPath, [program, '--stdio', [...SERVER, 'both'].join(' '), ...flags], {
    env: { PATH: process.env.PATH },
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const upstream = { url: `http://127.0.0.1:${port}/mcp`, connector: './tools.yaml' };
  obpe = await startObpe({
    upstreams: { chosen: upstream, newest: { ...upstream, mcp: { revision: '2026-07-28' } } },
    files: { 'tools.yaml': CONNECTOR, 'owner/chosen.cedar': POLICY, 'owner/newest.cedar': POLICY },
  });
  await until(() => fetch(`http://127.0.0.1:${port}/up`).catch(() => false));
}, 600_000);

afterAll(async () => {
  await obpe?.stop();
  if (gateway?.kill()) await once(gateway, 'exit');
});

test('a server of both eras keeps its state behind supergateway, as it would not under the newest revision', async () => {
  const message = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'count' } };
  const count = async (name) => (await obpe.call('POST', `/${name}`, message)).json.result.content[0].text;
  expect([await count('chosen'), await count('chosen')]).toEqual(['1', '2']);
  expect([await count('newest'), await count('newest')]).toEqual(['1', '1']);
});
