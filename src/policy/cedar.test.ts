import { withCedar } from './cedar.ts';

test('Cedar is loaded once, and a call that throws passes its error on', () => {
  const first = withCedar((cedar) => cedar);
  expect(withCedar((cedar) => cedar)).toBe(first);
  expect(() => withCedar((cedar) => cedar.checkParseContext({ context: { n: 1n } }))).toThrow();
  expect(withCedar((cedar) => cedar.policyToJson('permit (principal, action, resource);').type)).toBe('success');
});
