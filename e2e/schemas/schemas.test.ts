import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { jsonSchemas } from './formats.ts';

const read = (path) => readFileSync(join(PACKAGE_ROOT, path), 'utf8');
const ajv = new Ajv({ strict: false, validateFormats: false });
const validators = {};

function faults(format, text) {
  const validate = (validators[format] ??= ajv.compile(JSON.parse(read(`schemas/${format}.schema.json`))));
  return validate(parse(text, { merge: true, maxAliasCount: 10_000 })) ? '' : ajv.errorsText(validate.errors);
}

test.each(Object.entries(jsonSchemas()))('%s is what `make schemas` writes', (name, schema) => {
  expect(JSON.parse(read(`schemas/${name}`))).toEqual(schema);
});

test.each(readdirSync(join(PACKAGE_ROOT, 'connectors')).filter((name) => name.endsWith('.yaml')))(
  'the shipped connector %s is valid',
  (name) => expect(faults('connector', read(`connectors/${name}`))).toBe(''),
);

const CONFIG = `version: 1
identity: { static: bot }
principals: principals.yaml
policies: { owner: owner }
listen: 127.0.0.1:80
upstreams: { jira: { connector: jira, url: 'https://jira.test', timeout: 5s } }`;
const COUNTERS = 'version: 1\ncounters: { writes: { kind: count, on: { actions: [update] }, window: 1h } }';
const EXTENSION = 'version: 1\nextends: jira\nresources: { Issue: { fields: { tier: { type: long }, labels: null } } }';

test.each([
  ['obpe', CONFIG, ['timeout', 'timeuot']],
  ['obpe', CONFIG, ['5s', 'soon']],
  ['principals', 'version: 1\nprincipals: { bot: { clearance: internal }, other: }', ['clearance', 'clearence']],
  ['counters', COUNTERS, ['kind: count', 'kind: mean']],
  ['connector', 'version: 1\ndialect: mcp\nfeatures: [prompts]', ['features: [prompts]', '']],
  ['connector', EXTENSION, ['type: long', 'type: float']],
  ['connector', EXTENSION, ['extends: jira', 'dialect: jira']],
])('%s takes a sound file, and not one with a mistake (%#)', (format, text, [right, wrong]) => {
  expect(faults(format, text)).toBe('');
  expect(faults(format, text.replace(right, wrong))).not.toBe('');
});
