import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadBundle } from '../../src/bundle/load.ts';
import { ruleIds } from '../../src/bundle/testing/site.ts';
import { loadConfig } from '../../src/config/load.ts';
import { runEnvoy } from '../../src/envoy/launch.ts';
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startMcpMock } from '../../src/mocks/mcp/index.ts';
import { freePort } from '../testing/ports.ts';
import { spawnObpe } from '../testing/program.ts';
import { render, secret } from './testing/chart.ts';
import { ISSUER_KEYS } from './testing/issuer.ts';
import { layOut, localAgent } from './testing/local.ts';
import { istioGateway } from './testing/istio.ts';
import { MODES } from './testing/modes.ts';
import { shapedCalls, shapedToolCall } from './testing/shaped-calls.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-'));
const newRoot = () => mkdtempSync(join(folder, 'r'));
afterAll(() => rmSync(folder, { recursive: true }));

test.each(Object.keys(MODES))('the files load with no warning: %s', (mode) => {
  const secrets = [
    ISSUER_KEYS,
    secret('jira', { header: 'Basic e30=' }),
    secret('postgres', { url: 'postgres://obpe@127.0.0.1:1/obpe' }),
  ];
  const config = layOut([...render(MODES[mode]), ...secrets], newRoot());
  expect(loadBundle(loadConfig(config)).warnings).toEqual([]);
});

test('`bundle.shadow` is the candidate for the owner’s policy, and without it there is none', () => {
  const configOf = (values) => loadConfig(layOut(render(values), newRoot()));
  const rule = '@id("candidate") permit (principal, action == Action::"get", resource is Issue);';
  const config = configOf({ bundle: { shadow: { files: { 'jira.cedar': rule } } } });
  expect(ruleIds(loadBundle({ ...config, ...config.shadow }).owner)).toEqual(['candidate']);
  expect(ruleIds(loadBundle(config).owner)).not.toContain('candidate');
  expect(configOf({}).shadow).toBeUndefined();
});

describe('the chart’s files, served by local processes', () => {
  const stops = [];
  const port = {};
  let mock;
  const at = (name) => `127.0.0.1:${port[name]}`;

  beforeAll(async () => {
    for (const name of ['envoy', 'istio', 'processor', 'admin']) port[name] = await freePort();
    mock = await startJiraMock();
    const mcp = await startMcpMock();
    const config = layOut(render({ mocks: ['jira', 'mcp'] }), newRoot(), (given) => ({
      ...given,
      listen: at('envoy'),
      admin: at('admin'),
      processor: at('processor'),
      upstreams: { jira: { ...given.upstreams.jira, url: mock.url }, mcp: { ...given.upstreams.mcp, url: mcp.url } },
    }));
    const obpe = spawnObpe(['serve', '--config', config, '--with-envoy']);
    stops.push(mock.close, mcp.close, obpe.stop);
    await obpe.printed(/"ready"/);
    stops.push((await runEnvoy(istioGateway(port.istio, port.processor), console.error)).stop);
  }, 180_000);
  afterAll(() => Promise.all(stops.map((stop) => stop())));

  describe.each([
    ['obpe’s own Envoy', 'envoy'],
    ['an Envoy with the Istio example’s patches', 'istio'],
  ])('behind %s', (_, name) => {
    const target = { asAgent: (script) => localAgent(port[name], script), journal: () => mock.journal };
    shapedCalls(target);
    shapedToolCall(target);
  });
});
