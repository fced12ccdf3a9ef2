import { cedarSchema } from './schema.ts';
import { ATTRIBUTES, compile, dataOf, rule, rulesOf, TRACKER } from './testing/tracker.ts';
import { parsePolicies, validatePolicies } from './parse.ts';

test.each(dataOf('load-errors.yaml'))('loading: $name', ({ policy, errors = '', warnings = '' }) => {
  const found = compile(policy);
  // Of two names that are equally near, Cedar suggests either.
  found.errors = found.errors.replace(/(?<=(not found|unrecognized).*\n) {2}help: did you mean.*\n/g, '');
  expect(found).toMatchObject({ errors, warnings });
});

test('a rule keeps its text, place, tier and reason', () => {
  const text = '@id("b") @reason("why") permit (principal, action, resource);';
  expect(rulesOf(`// first\n  ${text} // last`, 'agent')).toMatchObject([
    { id: 'b', text, tier: 'agent', grants: false, reason: 'why', position: { file: 'p.cedar', line: 2, column: 3 } },
  ]);
});

test('nesting is limited to 40 levels', () => {
  const nested = (depth) => rule('@id("a") permit', 'get', `${'('.repeat(depth - 1)}true${')'.repeat(depth - 1)}`);
  expect(compile(nested(40)).errors).toBe('');
  expect(compile(nested(41)).errors).toBe('p.cedar:1:121: nested more than 40 deep\n');
});

test.each(['resource.flagged || ', 'true && ', '1 + ', '1 * ', '1 - ', 'if true then 1 else '])(
  'a rule may have 100 operators: %s',
  (link) => {
    const problemsOf = (links) => {
      const problems = [];
      parsePolicies({ file: 'p.cedar', text: rule('permit', 'get', `${link.repeat(links)}[-1]`) }, problems);
      return problems;
    };
    expect(problemsOf(99)).toEqual([]);
    expect(problemsOf(100)).toMatchObject([{ line: 1, message: 'this rule has more than 100 operators' }]);
  },
);

test('a rule that is too large for Cedar in another way is a load error, and the next rule loads', () => {
  const problems = [];
  const text = rule('permit', 'get', `resource${'.a'.repeat(20_000)}`) + rule('permit', 'get');
  expect(parsePolicies({ file: 'p.cedar', text }, problems)).toHaveLength(1);
  expect(problems).toMatchObject([
    { message: 'this rule is too large for Cedar', help: 'use a set, or split the rule' },
  ]);
});

test('a schema that Cedar refuses is an error, not a pass', () => {
  const policies = parsePolicies({ file: 'p.cedar', text: rule('permit', 'get') }, []);
  const schema = cedarSchema(TRACKER, ATTRIBUTES, []);
  delete schema[''].entityTypes.Agent;
  const { errors, warnings } = validatePolicies(policies, schema);
  expect(errors).toMatchObject([{ problem: { file: 'p.cedar', message: expect.stringContaining('Agent') } }]);
  expect(warnings).toEqual([]);
});
