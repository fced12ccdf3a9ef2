import assert from 'node:assert/strict';
import type { Reply } from './generator.ts';
import { numbersOn, prose, PROXY_HOST, shown, stored, storedPage } from './records.ts';
import { ISSUES, MCP_VERSION, PAGES } from './upstream.ts';

export interface Workload {
  readonly status: number;
  /** The bytes of the nth call. `headers` are whole lines. */
  request(n: number, headers?: string): string;
  /** Throws unless this is the right reply to the nth call: the shaped one, or else the backend's own. */
  check(n: number, reply: Reply, shaped: boolean): void;
}

export function httpRequest(method: string, path: string, headers = '', json?: object): string {
  const head = `${method} ${path} HTTP/1.1\r\nhost: ${PROXY_HOST}\r\nuser-agent: load\r\naccept: application/json\r\n`;
  if (!json) return `${head}${headers}\r\n`;
  const body = JSON.stringify(json);
  return `${head}${headers}content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
}

const issueOf = (n: number): number => 1 + ((n * 37) % ISSUES);
const jsonOf = (reply: Reply) => JSON.parse(reply.body().toString());
const jqlOf = (n: number): string => `labels = "sprint-${n}" AND status != Done AND updated >= -${n}m ORDER BY updated`;

function get(upstream: string): Workload {
  return {
    status: 200,
    request: (n, headers) => httpRequest('GET', `/${upstream}/rest/api/2/issue/ENG-${issueOf(n)}`, headers),
    check(n, reply, shaped) {
      const issue = shaped ? shown(issueOf(n)) : stored(issueOf(n));
      assert.deepEqual(jsonOf(reply), { ...issue, self: issue.self.replace('/jira/', `/${upstream}/`) });
    },
  };
}

function sameIssues(got: object[], expected: object[]): void {
  assert.equal(got.length, expected.length);
  expected.forEach((issue, index) => assert.deepEqual(got[index], issue));
}

export function search(version: number, size = 100): Workload {
  return {
    status: 200,
    request(n, headers) {
      const query = `jql=${encodeURIComponent(jqlOf(n))}&maxResults=${size}&fields=*all`;
      return httpRequest('GET', `/jira/rest/api/${version}/search/jql?${query}`, headers);
    },
    check(n, reply, shaped) {
      const page = n % PAGES;
      const issues = shaped
        ? numbersOn(page, size).map((one) => shown(one, version))
        : storedPage(page, version).issues;
      sameIssues(jsonOf(reply).issues, issues);
    },
  };
}

/** The search with a query of this many terms, which is too long for a URL. */
export function longQuery(terms: number): Workload {
  const more = Array.from({ length: terms - 3 }, (_, index) => `updated != -${index + 1}d`).join(' OR ');
  return {
    ...search(2),
    request(n, headers) {
      const body = { jql: `(${more}) AND ${jqlOf(n)}`, maxResults: 100, fields: ['*all'] };
      return httpRequest('POST', '/jira/rest/api/2/search/jql', headers, body);
    },
  };
}

/** A get of an issue that `withLongText` makes. */
export function longText(name: string, kilobytes: number): Workload {
  return {
    status: 200,
    request: (_, headers) => httpRequest('GET', `/jira/rest/api/2/issue/${name}-${kilobytes}`, headers),
    check(_, reply) {
      const { description } = jsonOf(reply).fields;
      assert(description.length > kilobytes * 900 && description.endsWith('\n[REDACTED:secrets]'), name);
    },
  };
}

/** Both ways, a result carries the page twice: as structure, and as text. */
const mcpSearch: Workload = {
  status: 200,
  request(n, headers = '') {
    const _meta = {
      'io.modelcontextprotocol/protocolVersion': MCP_VERSION,
      'io.modelcontextprotocol/clientCapabilities': {},
    };
    const params = { name: 'search_issues', arguments: { jql: jqlOf(n), limit: 100 }, _meta };
    const mirrors = `mcp-protocol-version: ${MCP_VERSION}\r\nmcp-method: tools/call\r\nmcp-name: search_issues\r\n`;
    return httpRequest('POST', '/mcp', headers + mirrors, { jsonrpc: '2.0', id: n, method: 'tools/call', params });
  },
  check(n, reply, shaped) {
    const { id, result } = jsonOf(reply);
    const unlinked = (one) => Object.fromEntries(Object.entries(shown(one)).filter(([key]) => key !== 'self'));
    const issues = shaped ? numbersOn(n % PAGES).map(unlinked) : storedPage(n % PAGES).issues;
    assert.equal(id, n);
    sameIssues(result.structuredContent.issues, issues);
    sameIssues(JSON.parse(result.content[0].text).issues, issues);
  },
};

const update: Workload = {
  status: 204,
  request(n, headers) {
    const fields = { summary: prose(n, 40), customfield_10016: n % 9, reporter: { accountId: `u-${n}` } };
    return httpRequest('PUT', `/jira/rest/api/2/issue/ENG-${issueOf(n)}`, headers, { fields });
  },
  check: (_, { head }, shaped) => assert.equal(/obpe-not-applied: reporter\b/.test(head), shaped),
};

const denial: Workload = {
  status: 403,
  request: (n, headers) => httpRequest('DELETE', `/jira/rest/api/2/issue/ENG-${issueOf(n)}`, headers),
  check: (_, reply) => assert.equal(jsonOf(reply).errorMessages.length, 1),
};

export const WORKLOADS = {
  get: get('jira'),
  update,
  denial,
  search: search(2),
  'rich-search': search(3),
  'mcp-search': mcpSearch,
  counter: get('counted'),
} satisfies Record<string, Workload>;
