import { compileApprovers } from './approvers.ts';

const HOLD = { agent: 'bot', upstream: 'jira', actions: ['delete'], resource: 'Issue', routes: ['leads', 'security'] };
const LEAD = { name: 'lead', email: undefined, groups: ['leads'] };
const compile = (text) => compileApprovers({ file: '_approvals.cedar', text });

test('with no file a route belongs to its group, and with an empty file to nobody', () => {
  expect(compileApprovers(undefined).routes(LEAD, 'decide', HOLD)).toEqual(['leads']);
  expect(compile('').routes(LEAD, 'view', HOLD)).toEqual([]);
});

test('policy is asked for each route and action', () => {
  const approvers = compile(`
    permit(principal, action == Action::"view", resource) when { resource.upstream == "jira" };
    permit(principal, action, resource) when { principal.groups.contains(resource.route) };
    forbid(principal, action == Action::"decide", resource)
      when { resource.actions.contains("delete") } unless { principal.email like "*@example.com" };`);
  expect(approvers.routes(LEAD, 'view', HOLD)).toEqual(['leads', 'security']);
  expect(approvers.routes(LEAD, 'decide', HOLD)).toEqual([]);
  expect(approvers.routes({ ...LEAD, email: 'lead@example.com' }, 'decide', HOLD)).toEqual(['leads']);
});

test('a forbid that fails denies, and so does a name that Cedar cannot read', () => {
  const all = 'permit(principal, action, resource);';
  const overflow = 'forbid(principal, action, resource) when { 9000000000000000 * 9000000000000000 > 0 };';
  expect(compile(all + overflow).routes(LEAD, 'decide', HOLD)).toEqual([]);
  expect(compile(all).routes({ ...LEAD, name: '\ud800' }, 'decide', HOLD)).toEqual([]);
});

test.each([
  ['permit(principal, action, resource) when { resource.rout == "a" };', /^_approvals.cedar:2:\d+: .*`rout`/],
  ['permit(principal, action == Action::"approve", resource);', /_approvals.cedar:2:\d+: .*approve/],
  ['permit(principal, action resource);', /^_approvals.cedar:2:\d+: unexpected token/],
])('%s is a load error with its line', (rule, message) => {
  expect(() => compile(`// für alle\n${rule}`)).toThrow(message);
});
