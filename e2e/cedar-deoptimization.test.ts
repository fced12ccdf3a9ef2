import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { obpeMain } from './testing/build.ts';

/** Brings about at once what a process that has loaded many bundles can meet by chance. */
const SCRIPT = `import(process.argv[1]).then(({ withCedar }) => withCedar(({ checkParsePolicySet: check }) => {
  let optimized = false;
  const policies = { toJSON: () => (optimized && %DeoptimizeFunction(check), { staticPolicies: '' }) };
  %PrepareFunctionForOptimization(check);
  for (let n = 0; n < 5; n++) check(policies);
  %OptimizeFunctionOnNextCall(check);
  check(policies);
  optimized = true;
  process.stdout.write(check(policies).type);
}));`;

test('the process survives when V8 deoptimizes a call into Cedar', () => {
  const cedar = join(obpeMain(), '../../policy/cedar.js');
  const args = ['--allow-natives-syntax', '--eval', SCRIPT, cedar];
  expect(execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' })).toBe('success');
});
