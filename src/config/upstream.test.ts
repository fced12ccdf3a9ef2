import { loadBundle } from '../bundle/load.ts';
import { BOT, memoryFiles } from '../enforce/testing/in-process.ts';
import { parseConfig } from './load.ts';

const SITE = { version: 1, identity: { static: 'bot' }, principals: 'principals.yaml', policies: { owner: 'owner' } };
const load = (keys) => {
  const text = JSON.stringify({ ...SITE, upstreams: { files: { connector: 'mcp', ...keys } } });
  return parseConfig({ file: '/site/obpe.yaml', text });
};
const command = ['server'];
const url = 'https://server.test/mcp';

test('a command runs in the folder of the file, and its secrets are found from there', () => {
  const env = { A: 'text', B: { file: 'secrets/b' }, C: { env: 'C' } };
  expect(load({ command, env, timeout: '1h' }).upstreams[0]).toMatchObject({
    stdio: { command, folder: '/site', env: { ...env, B: { file: '/site/secrets/b' } } },
    mcp: { maxSessions: 16, maxTimeoutMs: 3_600_000 },
  });
});

test.each([
  [{}, 'one of `url` and `command`'],
  [{ url, command }, 'one of `url` and `command`'],
  [{ command: 'npx -y server' }, 'must be a list of the program and its arguments'],
  [{ command: [''] }, 'must begin with a program'],
  [{ command: ['server', '--port', 80] }, 'in quotes'],
  [{ command, env: { DEBUG: true } }, 'in quotes'],
  [{ command, env: { 'A=B': 'c' } }, 'must be the name of a variable'],
  [{ command, credential: { file: 'a' } }, 'give a `command` its `env`'],
  [{ url, env: {} }, 'is only for a `command`'],
  [{ url, mcp: { revision: '2025-01-01' } }, '2024-11-05'],
  [{ url, mcp: { idle_timeout: '25d' } }, 'at most 24d'],
])('%j is refused', (keys, message) => {
  expect(() => load(keys)).toThrow(message);
});

test.each([
  [{ command }, 'not of the `mcp` dialect'],
  [{ url: `${url}?key=SECRET` }, 'has a query, which only MCP and A2A take'],
])('%j is refused with a connector for HTTP', (keys, message) => {
  const files = memoryFiles({ 'principals.yaml': { version: 1, principals: { bot: BOT } } });
  const loading = () => loadBundle(load({ ...keys, connector: 'jira' }), files);
  expect(loading).toThrow(message);
  expect(loading).not.toThrow('SECRET');
});
