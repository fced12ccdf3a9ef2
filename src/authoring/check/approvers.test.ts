import { permit, principals, setOf } from '../testing/set.ts';
import { approverWarnings } from './approvers.ts';

const POLICY = { 'owner/jira.cedar': permit('held', 'update delete', '', '@approver("lead")') };
const tokens = (...groups) => ({ tokens: { 'ann@example.com': { env: 'ANN', groups } } });
const warnings = (files, approvals) =>
  approverWarnings(setOf({ ...POLICY, ...files }, { approvals: { listen: '127.0.0.1:8081', ...approvals } }));

test('a route that no token can decide warns once, and names the groups that there are', () => {
  expect(warnings({}, tokens('lead'))).toEqual([]);
  expect(warnings({}, tokens('leads'))).toMatchObject([
    {
      code: 'no-approver',
      line: 1,
      message: expect.stringContaining('`lead`'),
      help: expect.stringContaining('`leads`'),
    },
  ]);
});

test("the agent's own person does not count", () => {
  const files = { 'principals.yaml': principals({ on_behalf_of: 'Ann@example.com' }) };
  expect(warnings(files, tokens('lead'))).toHaveLength(1);
});

test("the owner's approval policy decides", () => {
  expect(warnings({ 'owner/_approvals.cedar': 'permit (principal, action, resource);' }, tokens('any'))).toEqual([]);
});

test('nothing warns where the approvers are not known', () => {
  const oidc = { issuer: 'https://login.example.com', client_id: 'obpe', client_secret: { env: 'SECRET' } };
  expect(warnings({}, { ...tokens('leads'), oidc })).toEqual([]);
  expect(approverWarnings(setOf(POLICY))).toEqual([]);
});
