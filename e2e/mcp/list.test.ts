import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { createMcpMock } from '../../src/mocks/mcp/index.ts';

const POLICY = `@id("all") @pattern_mask_fields("comments") @pattern_mask_rules("secrets")
permit (principal, action, resource is Issue);`;

test.each([
  ['comment !~ absent', 1, 1],
  ['comment !~ absent', 2, 0],
  ['comment ~ today', 2, 1],
])('`%s` on masked comments, where one comes of %i, gives %i issues', async (term, total, found) => {
  const mock = createMcpMock();
  const handle = (request) => {
    const { body, ...response } = mock.handle(request);
    return {
      ...response,
      body: Buffer.from(String(body).replaceAll('"total":1,"startAt"', `"total":${total},"startAt"`)),
    };
  };
  const { call } = inProcess({ backends: { mcp: { handle } }, files: { 'owner/mcp.cedar': POLICY } });
  const params = { name: 'search_issues', arguments: { jql: `key = ENG-6 AND ${term}` } };
  const { json } = await call('POST', '/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/call', params });
  expect(json.result.structuredContent.issues).toHaveLength(found);
  const notices = json.result.content.slice(1).map(({ text }) => text);
  expect(notices).toEqual(term.includes('!~') ? ['Rows with masked text in comments may be left out.'] : []);
});
