import { toolCall } from '../../../src/cli/demo/call.ts';

/** A script that makes one call as an agent would, with its token if it has one, and prints the reply. */
export const callScript = (path: string, init = {}) => `
  const { OBPE_URL, OBPE_TOKEN_FILE } = process.env;
  const init = ${JSON.stringify(init)};
  const token = OBPE_TOKEN_FILE && (await import('node:fs')).readFileSync(OBPE_TOKEN_FILE, 'utf8');
  const headers = { ...(token && { authorization: 'Bearer ' + token }), ...init.headers };
  const reply = await fetch(OBPE_URL + ${JSON.stringify(path)}, { ...init, headers });
  console.log(JSON.stringify({ status: reply.status, body: await reply.text() }));`;

export const write = (method: string, body) => ({
  method,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

export const ISSUES = '/jira/rest/api/3/issue';

/**
 * What must hold under the chart's demo policy, wherever it runs. `asAgent` runs a script where the agent runs, and
 * `journal` asks the mock Jira what it received.
 */
export function shapedCalls({ asAgent, journal }) {
  const call = (path, init) => asAgent(callScript(path, init));

  test('an issue comes back with its secret masked, fetched with a credential that the agent lacks', async () => {
    const { status, body } = await call(`${ISSUES}/ENG-1`, { headers: { cookie: 'session=agent' } });
    expect(status).toBe(200);
    expect(body).toContain('The job signs in with');
    expect(body).not.toMatch(/AKIAIOSF|ODNN7EXAMPLE|mock-token/);
    const { headers } = (await journal()).requests.at(-1);
    expect(headers.authorization).toBe('<valid>');
    expect(headers.cookie).toBeUndefined();
  });

  test('a search is scoped by the owner, and capped and narrowed by the agent’s own policy', async () => {
    const jql = encodeURIComponent('priority = Highest OR priority = Medium ORDER BY created ASC');
    const { status, body } = await call(`/jira/rest/api/3/search/jql?jql=${jql}&fields=summary,description`);
    expect(status).toBe(200);
    const shown = JSON.parse(body).issues.map(({ key, fields }) => [key.split('-')[0], Object.keys(fields)]);
    expect(shown).toEqual(Array(5).fill(['ENG', ['summary']]));
    expect(JSON.stringify((await journal()).requests.at(-1))).toMatch(/project[^,]*ENG/);
  });

  test('an issue of another project answers as a missing one', async () => {
    const hidden = await call(`${ISSUES}/SEC-1`);
    expect(hidden.status).toBe(404);
    expect(hidden).toEqual(await call(`${ISSUES}/SEC-999`));
  });

  test('a permitted write reaches the backend, and another does not', async () => {
    const before = (await journal()).changes.length;
    expect((await call('/jira/rest/api/2/issue/ENG-3/comment', write('POST', { body: 'Seen.' }))).status).toBe(201);
    expect((await call(`${ISSUES}/ENG-3`, write('PUT', { fields: { summary: 'Changed' } }))).status).toBe(403);
    expect((await journal()).changes.slice(before)).toEqual([
      expect.objectContaining({ record: 'ENG-3', field: expect.stringMatching(/^comment/) }),
    ]);
  });
}

/** What must hold as well if the release has the MCP mock. */
export function shapedToolCall({ asAgent }) {
  test('an MCP tool’s result has its secret masked', async () => {
    const { method, headers, body } = toolCall('get_issue', { issue_key: 'ENG-1' });
    const init = { method, headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const reply = await asAgent(callScript('/mcp', init));
    expect(reply.body).toContain('The job signs in with');
    expect(reply.body).not.toMatch(/AKIAIOSF|ODNN7EXAMPLE/);
  });
}
