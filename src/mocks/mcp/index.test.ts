import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { send } from '../testing/send.ts';
import { createMcpMock, startMcpMock } from './index.ts';

test.each([
  ['2026-07-28', undefined],
  ['2025-11-25', ['2025-11-25', '2025-06-18']],
  ['2025-06-18', ['2025-06-18']],
])('the official client works with it in revision %s', async (version, versions) => {
  const mock = await startMcpMock({ versions });
  const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode: 'auto' } });
  const requestInit = { headers: { authorization: 'Bearer mock-token' } };
  const call = (name, given) => client.callTool({ name, arguments: given });
  try {
    await client.connect(new StreamableHTTPClientTransport(new URL(mock.url), { requestInit }));
    expect(client.getNegotiatedProtocolVersion()).toBe(version);
    expect((await client.listTools()).tools).toHaveLength(7);

    const { structuredContent: page } = await call('search_issues', { jql: 'project = SEC', limit: 5, fields: [] });
    expect(page).toMatchObject({ total: 8, issues: { length: 5, 0: { key: 'SEC-8' } } });
    await call('update_issue', { issue_key: 'ENG-1', priority: 'Low' });
    await call('transition_issue', { issue_key: 'ENG-1', status: 'In Progress' });
    expect(mock.journal.changes.map(({ after }) => after)).toEqual(['Low', 'In Progress']);
    expect(await call('get_issue', { issue_key: 'ENG-999' })).toMatchObject({ isError: true });
  } finally {
    await client.close();
    await mock.close();
  }
});

test('a session that it did not open is refused', () => {
  const list = { jsonrpc: '2.0', id: 1, method: 'tools/list' };
  expect(send(createMcpMock(), 'POST', '/', list).status).toBe(400);
  expect(send(createMcpMock(), 'POST', '/', list, { 'mcp-session-id': 'other' }).status).toBe(404);
});
