import { forbid, setOf } from './testing/set.ts';

test.each([
  [forbid('r', 'get', 'resource.project == \u201cHR\u201d'), 'help: this is a curly quote; type a plain `"`'],
  [`# No reads.\n${forbid('r', 'get')}`, 'help: a comment starts with `//`'],
  [`\u200b${forbid('r', 'get')}`, 'help: the character here is U+200B'],
  [forbid('r', 'get', 'principal.account_id.contains("a")'), 'expected Set<Any> but saw String'],
])('a mistake in Cedar names its cause (%#)', (policy, message) => {
  expect(() => setOf(policy)).toThrow(message);
});
