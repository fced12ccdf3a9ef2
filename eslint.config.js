import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of `src/`, top to bottom. A folder may import from its own line and the lines below it. */
const layers = [
  ['cli'],
  ['servers', 'approvals', 'authoring', 'envoy', 'kubernetes'],
  ['enforce'],
  ['bundle', 'store', 'telemetry'],
  ['protocols', 'engine'],
  ['upstream', 'config'],
  ['query'],
  ['codecs'],
  ['call', 'wire'],
  ['policy'],
  ['plan', 'shape', 'connector'],
];
/** The code that knows a backend's or an agent's syntax cannot see policy. */
const withoutPolicy = ['servers', 'protocols', 'engine', 'upstream', 'query', 'codecs', 'call', 'wire'];
/** Of `plan/`, it may have the row test as a predicate, and the type of a change. */
const policy = '^(\\.\\./)+((policy|enforce|bundle|store)/|plan/(?!(predicate|pushdown|write)\\.ts)|shape/(view|mask))';
const withoutIo = ['protocols', 'engine', 'query', 'codecs', 'call', 'policy', 'plan', 'shape', 'connector'];
const tests = ['**/*.test.ts', '**/testing/**', 'e2e/**'];

const folders = (names, message) => ({ regex: `^(\\.\\./)+(${names.join('|')})/`, message });
const restrict = (folder, patterns) => ({
  files: [`src/${folder}/**`],
  ignores: tests,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const layering = layers.flatMap((layer, depth) =>
  layer.map((folder) =>
    restrict(folder, [
      ...(depth > 0 ? [folders([...layers.slice(0, depth).flat(), 'mocks'], 'imports point down the layers')] : []),
      ...(folder === 'policy' ? [] : [{ regex: '^@cedar-policy/', message: 'only policy/ talks to Cedar' }]),
      ...(withoutPolicy.includes(folder) ? [{ regex: policy, message: 'only enforce/ applies policy' }] : []),
      ...(folder === 'protocols'
        ? [{ regex: '^(\\.\\./)+(engine/|upstream/|call/source)', message: 'a protocol never sees a raw record' }]
        : []),
      ...(folder === 'engine' ? [folders(['protocols'], 'the engine never writes a reply')] : []),
      ...(withoutIo.includes(folder)
        ? [{ regex: '^(node:(fs|net|http|child_process)|undici)', message: 'this layer does no I/O' }]
        : []),
    ]),
  ),
);

export default ts.config(
  { ignores: ['dist', '.cache', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  ts.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    ignores: tests,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: [...tests, 'src/enforce/marks.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'TSAsExpression Identifier[name=/^(CheckedCall|Released|Shaped|ShapedRecord)$/]',
          message: 'only enforce/marks.ts marks a value as checked or shaped',
        },
      ],
    },
  },
  { files: tests, languageOptions: { globals: globals.jest } },
  ...layering,
  restrict('mocks', [folders(layers.flat(), 'a mock shares no code with what it tests')]),
);
