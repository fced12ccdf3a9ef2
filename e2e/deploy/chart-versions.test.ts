import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { parse } from 'yaml';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { CHART, containersOf, find, RELEASED_CHART, render } from './testing/chart.ts';
import { MODES } from './testing/modes.ts';
import { FILES } from './testing/page.ts';
import { findHelm } from './testing/tools.ts';

const folder = mkdtempSync(join(tmpdir(), 'obpe-chart-'));
afterAll(() => rmSync(folder, { recursive: true }));

const releasedExample = (name) => parse(readFileSync(join(RELEASED_CHART, '../../examples', name), 'utf8'));

// `helm upgrade --reuse-values` takes the old chart's defaults too, so every newer value is absent.
describe('under the released chart’s defaults', () => {
  const chart = join(folder, 'obpe');
  beforeAll(() => {
    cpSync(CHART, chart, { recursive: true });
    cpSync(join(RELEASED_CHART, 'values.yaml'), join(chart, 'values.yaml'));
  });

  test.each([
    ['sidecar mode', MODES['sidecar on PostgreSQL, monitored']],
    ['gateway mode', releasedExample('gateway.yaml')],
  ])('%s renders as under today’s', (_, values) => {
    expect(render(values, chart)).toEqual(render(values));
  });
});

test('the two released examples combine, and the verified identity holds', () => {
  const [jira, gateway] = ['jira.yaml', 'gateway.yaml'].map(releasedExample);
  const identity = { ...jira.config.identity, ...gateway.config.identity };
  const objects = render({ ...jira, ...gateway, config: { ...jira.config, identity } });
  expect(parse(find(objects, 'ConfigMap', 'config').data['obpe.yaml']).identity).toEqual(gateway.config.identity);
});

describe('the chart that a tag publishes', () => {
  const { version } = parse(readFileSync(join(CHART, 'Chart.yaml'), 'utf8'));
  const env = { ...process.env, PATH: `${dirname(findHelm())}${delimiter}${process.env.PATH}` };
  const script = join(PACKAGE_ROOT, 'deploy/package-chart.sh');
  const pack = (tag) => execFileSync('bash', [script, tag, 'registry.test/team/obpe', folder], { env, stdio: 'pipe' });

  test('runs the published image beside the manual’s agent', () => {
    pack(version);
    const values = parse(FILES['agent.yaml']);
    const agent = find(render(values, join(folder, `obpe-${version}.tgz`)), 'Deployment', 'agent');
    const images = Object.fromEntries(containersOf(agent).map(({ name, image }) => [name, image]));
    expect(images).toMatchObject({
      'obpe-processor': `registry.test/team/obpe:${version}`,
      agent: values.agent.container.image,
    });
  });

  test('must have the tag’s version', () => {
    expect(() => pack('9.9.9')).toThrow('does not say `version: 9.9.9`');
  });
});
