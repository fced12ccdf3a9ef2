import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkParseSchema } from '@cedar-policy/cedar-wasm/nodejs';
import { counters, IN_ENG, permit } from '../../src/authoring/testing/set.ts';
import { runObpe } from '../testing/program.ts';
import { writeSite } from '../testing/site.ts';

jest.setTimeout(300_000);

const SUMMARY = '@field_group("summary")';
const CASES = `version: 1
records: { Issue: [{ key: HR-1, project: HR, summary: Gehälter }] }
cases:
  - { name: HR is hidden, request: GET /jira/rest/api/2/issue/HR-1, expect: { status: 404, never: [Gehälter] } }
`;

let site;
beforeAll(async () => {
  site = await writeSite({
    upstreams: { jira: 'http://127.0.0.1:9' },
    config: { shadow: { policies: { owner: 'next' } } },
    files: {
      'owner/jira.cedar': permit('read', 'get', IN_ENG, SUMMARY),
      'owner/_counters.yaml': counters(),
      'next/jira.cedar': permit('read', 'get'),
      'tests/hr.yaml': Buffer.from(`\ufeff${CASES.replaceAll('\n', '\r\n')}`, 'utf16le'),
    },
  });
});
afterAll(() => site.remove());

const obpe = (...words) => runObpe(words, { cwd: site.folder });
const on = (command, ...words) => obpe(command, '--config', 'obpe.yaml', ...words);

test('check prints warnings as JSON, and fails on them when asked', async () => {
  const { code, stdout } = await on('check', '--shadow', '--format', 'json', '--fail-on-warnings');
  expect(code).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject({
    errors: [],
    warnings: [{ code: 'unprotected-field', file: 'next/jira.cedar', line: 1, help: expect.any(String) }],
  });
});

test('test reads a file that Windows saved, and writes JUnit', async () => {
  const { code, stdout } = await on('test', '--shadow', '--junit', 'reports/policy.xml');
  expect([code, stdout]).toEqual([2, expect.stringContaining('- expected  no "Gehälter"')]);
  expect(readFileSync(join(site.folder, 'reports/policy.xml'), 'utf8')).toContain(
    '<testsuites name="obpe" tests="1" failures="1">',
  );
});

test('diff compares two configurations, and fails on widening when asked', async () => {
  const next = { ...site.settings, policies: { owner: 'next' } };
  writeFileSync(join(site.folder, 'next.yaml'), JSON.stringify(next));
  const { code, stdout } = await obpe('diff', 'obpe.yaml', 'next.yaml', '--format', 'json', '--fail-on-widening');
  expect(code).toBe(2);
  expect(JSON.parse(stdout).changes).toContainEqual(
    expect.objectContaining({
      direction: 'widens',
      principal: 'bot',
      action: 'get',
      fields: expect.arrayContaining(['description']),
    }),
  );
});

test('the configuration is obpe.yaml in the present folder, or in the one that is named', async () => {
  expect((await obpe('check')).stdout).toMatch(/^ok: /);
  expect((await obpe('diff', '.', site.folder)).stdout).toBe('nothing widens or narrows\n');
});

test('explain names the prefixes when a path has none', async () => {
  const { code, stderr } = await on('explain', 'GET', '/rest/api/2/issue/HR-1');
  expect([code, stderr]).toEqual([1, expect.stringContaining('help: they are at `/jira/`')]);
});

test('explain takes a request as its arguments', async () => {
  const { stdout } = await on(
    'explain',
    'GET',
    '/jira/rest/api/2/issue/HR-1',
    '--record',
    '{ key: HR-1, project: HR }',
  );
  expect(stdout).toContain('gate  deny: the record is hidden');
});

test('while a rule is broken, check gives the error as JSON and schema still gives what Cedar parses', async () => {
  site.write({ 'owner/jira.more.cedar': permit('typo', 'get', 'resource.projcet == "ENG"') });
  const [checked, schema] = [await on('check', '--format', 'json'), await on('schema')];
  expect(checked.code).toBe(1);
  expect(JSON.parse(checked.stdout)).toMatchObject({
    bundle: null,
    errors: [{ file: 'owner/jira.more.cedar', line: 1 }],
  });
  expect(checkParseSchema(schema.stdout)).toEqual({ type: 'success' });
  expect(schema.stdout).toMatch(/story_points: Long[^]*writes: Long/);
});

test('init writes over nothing, and names the file', async () => {
  const before = readFileSync(site.configFile, 'utf8');
  const { code, stderr } = await obpe('init', '.', '--connector', 'jira');
  expect([code, stderr]).toEqual([
    1,
    '.: already has `obpe.yaml` and `principals.yaml`\n  help: choose a new folder\n',
  ]);
  expect(readFileSync(site.configFile, 'utf8')).toBe(before);
});
