import { inProcess } from '../enforce/testing/in-process.ts';
import { timeoutFor } from './mcp-endpoints.ts';

const LONG = 'a-name-of-more-than-thirty-two-characters';
const backends = { files: {}, jira: {}, a__b: {}, c_: {}, [LONG]: {} };
const upstreams = Object.fromEntries(['files', 'a__b', 'c_', LONG].map((name) => [name, { connector: 'mcp' }]));
const load = (mcp_endpoints) =>
  inProcess({ backends, upstreams, files: {}, config: { mcp_endpoints } }).config.mcpEndpoints;

test('an endpoint is under its name, and the first `__` of a name ends each label', () => {
  const [endpoint] = load({ all: { upstreams: ['files', 'a__b', 'c_', LONG] } });
  expect(endpoint).toMatchObject({ prefix: '/all', listTimeoutMs: 5000, agentRevision: undefined });
  expect(endpoint.members.map(({ label }) => label.replace(/[\da-f]{6}$/, 'DIGEST'))).toEqual([
    'files',
    'a_b-DIGEST',
    'c_-DIGEST',
    'a-name-of-more-t-DIGEST',
  ]);
});

test('a stdio server has longer to answer, unless a limit is set', () => {
  const waits = (own) => {
    const [endpoint] = load({ all: { upstreams: ['files'], ...own } });
    return [undefined, { command: ['server'] }].map((stdio) => timeoutFor(endpoint, { upstream: { stdio } }));
  };
  expect([waits({}), waits({ list_timeout: '2s' })]).toEqual([
    [5000, 25_000],
    [2000, 2000],
  ]);
});

test.each([
  [{ all: { upstreams: [] } }, 'must name an upstream'],
  [{ all: { upstreams: ['flies'] } }, 'did you mean `files`?'],
  [{ all: { upstreams: ['files', 'files'] } }, 'already has a server named `files`'],
  [{ all: { upstreams: ['jira'] } }, 'the endpoint `all` names `jira`, which is no MCP server'],
  [{ files: { upstreams: ['files'] } }, '`/files` already leads to `files`'],
  [{ a: { upstreams: ['files'] }, b: { prefix: '/a/', upstreams: ['files'] } }, '`/a` already leads to `a`'],
  [{ all: { prefix: '/.obpe', upstreams: ['files'] } }, 'must be a path'],
  [{ all: { upstreams: ['files'], agent_revision: '2025' } }, 'agent_revision'],
])('%j is refused', (given, message) => {
  expect(() => load(given)).toThrow(message);
});
