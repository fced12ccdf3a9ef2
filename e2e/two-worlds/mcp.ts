import { createMcpMock } from '../../src/mocks/mcp/index.ts';
import type { Backend, Read } from './backend.ts';
import type { Dice } from './dice.ts';
import { fieldsOf } from './jira/index.ts';
import { issueName, jql } from './jira/jql.ts';
import { ISSUE, jiraRules, PROJECT, USER } from './jira/tables.ts';
import { jiraWorlds } from './jira/worlds.ts';
import { withGroups } from './table.ts';

function message(method: string, params: object): Read {
  const headers = { accept: 'application/json, text/event-stream', 'mcp-protocol-version': '2025-11-25' };
  return { method: 'POST', path: '', headers, body: { jsonrpc: '2.0', id: 1, method, params } };
}

function tool(name: string, given: object): Read {
  return {
    ...message('tools/call', { name, arguments: given }),
    next({ text }) {
      const page_token = JSON.parse(text).result?.structuredContent?.next_page_token;
      return page_token && tool(name, { ...given, page_token });
    },
  };
}

function read(dice: Dice): Read {
  const fields = fieldsOf(dice);
  if (dice.chance(0.02)) return message('tools/list', {});
  if (dice.chance(0.25)) return tool('get_issue', { issue_key: issueName(dice), fields });
  return tool('search_issues', { jql: jql(dice), fields, limit: dice.pick([1, 2, 3, 50, undefined]) });
}

/** The Jira worlds, behind an MCP server. */
export const mcp: Backend = {
  name: 'mcp',
  connector: withGroups('mcp', [ISSUE, PROJECT, USER]),
  mock: () => createMcpMock({ data: { issues: [] } }),
  rules: jiraRules,
  worlds: jiraWorlds,
  read,
};
