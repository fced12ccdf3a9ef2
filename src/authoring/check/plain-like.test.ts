import { inProcess } from '../../enforce/testing/in-process.ts';
import { warningsOf } from './check.ts';

const File = {
  inputs: { name: 'string', file: 'string', path: 'path', link: 'url' },
  fields: { target: { write: {} }, body: { type: 'text', write: {} } },
};

function helpFor(subject, pattern) {
  const condition = `context.input has ${subject.split('.')[0]} && context.input.${subject} like "${pattern}"`;
  const { bundle } = inProcess({
    backends: { api: {} },
    upstreams: { api: { connector: './api.yaml' } },
    files: {
      'api.yaml': { version: 1, dialect: 'mcp', resources: { File }, operations: {} },
      'owner/api.cedar': `@id("one") permit (principal, action, resource) when { ${condition} };`,
    },
  });
  return warningsOf(bundle).find(({ code }) => code === 'plain-like')?.help;
}

test.each([
  ['name', '/data/work/*', 'path'],
  ['name', '*/.env', 'path'],
  ['target', '~/notes/*', 'path'],
  ['file', 'src/*', 'relative_path'],
  ['name', 'https://example.com/*', 'url'],
  ['name', '*.example.com/*', 'url'],
  ['name', '*@example.com', 'email'],
])('`%s like "%s"` asks for the type %s', (subject, pattern, type) => {
  expect(helpFor(subject, pattern)).toContain(`of type \`${type}\``);
});

test.each([
  ['path', '/data/work/*'],
  ['link.path', '/docs/*'],
  ['name', 'feature/*'],
  ['body', '*/etc/*'],
])('`%s like "%s"` gets no warning', (subject, pattern) => {
  expect(helpFor(subject, pattern)).toBeUndefined();
});
