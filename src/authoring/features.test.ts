import { stringify } from 'yaml';
import { accessTo } from './access.ts';
import { cellsOf } from './analysis/grant.ts';
import { parseCases } from './cases/load.ts';
import { reportText } from './cases/report.ts';
import { runCases } from './cases/run.ts';
import { warningsOf } from './check/check.ts';
import { setOf } from './testing/set.ts';

const KEY = 'AKIAIOSFODNN7EXAMPLE';
const MASK = '@pattern_mask_fields("text") @pattern_mask_rules("secrets")';
const DOCS = `@id("docs") ${MASK} permit (principal, action, resource is Resource) when { resource.uri like "file:///docs/*" };`;
const PROMPTS = `@id("prompts") ${MASK} permit (principal, action, resource is Prompt);`;

const connector = {
  version: 1,
  dialect: 'mcp',
  features: ['resources', 'subscriptions', 'prompts', 'completion', 'logging'],
};
const site = (policy) =>
  setOf(
    { 'owner/files.cedar': policy, 'files.yaml': connector },
    { upstreams: { files: { connector: './files.yaml', url: 'https://files.example.com' } } },
  );

test('`access` shows the actions that the features have, and no others', () => {
  const access = accessTo(cellsOf(site(DOCS).bundle, 'UTC'));
  const actionsOn = (name) => access.filter(({ resource }) => resource === name).map(({ action }) => action);
  expect(actionsOn('Resource')).toEqual(['list', 'get', 'download', 'subscribe', 'complete']);
  expect(access.filter(({ resource }) => resource === 'Log')).toMatchObject([{ action: 'get', gate: 'deny' }]);
  expect(access[1]).toMatchObject({
    where: expect.stringContaining('file:///docs/'),
    fields: { text: expect.stringContaining('secrets') },
  });
});

test('`check` warns of prompts that are not masked as resources are, and of an action that a feature lacks', () => {
  const found = (policy) => warningsOf(site(policy).bundle).map(({ code }) => code);
  expect(found(DOCS + PROMPTS)).toEqual([]);
  expect(found(DOCS + PROMPTS.replace(MASK, ''))).toEqual(['unmasked-text']);
  expect(found('@id("d") permit (principal, action == Action::"delete", resource is Resource);')).toEqual([
    'never-matches',
  ]);
});

test('`test` answers from records', async () => {
  const uri = 'file:///docs/a';
  const rpc = (method, params, expect) => ({
    name: method,
    request: 'POST /files',
    body: { jsonrpc: '2.0', id: 1, method, params },
    expect,
  });
  const records = {
    Resource: [
      { uri: 'file:///private/b', text: 'pay' },
      { uri, text: `key ${KEY}` },
    ],
    Prompt: [{ name: 'review', text: KEY }],
  };
  const cases = [
    rpc('resources/list', {}, { records: [uri], never: ['private'] }),
    rpc('resources/read', { uri }, { gate: 'permit', records: [{ uri, text: 'key [REDACTED:secrets]' }] }),
    rpc('resources/read', { uri: 'file:///docs/../private/b' }, { gate: 'deny', upstream: 'none' }),
    rpc('resources/subscribe', { uri }, { gate: 'permit', rules: ['docs'] }),
    rpc(
      'prompts/get',
      { name: 'review' },
      { records: ['review'], body: { result: { messages: [{ content: { text: '[REDACTED:secrets]' } }] } } },
    ),
    rpc(
      'completion/complete',
      { ref: { type: 'ref/prompt', name: 'review' }, argument: { name: 'a', value: '' } },
      { gate: 'permit' },
    ),
  ];
  const set = site(DOCS + PROMPTS);
  const parsed = parseCases(set, { file: 'cases.yaml', text: stringify({ version: 1, records, cases }) }, '/site');
  expect(reportText(await runCases(set, parsed))).toMatch(/^6 passed/m);
});
