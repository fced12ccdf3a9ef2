import { createJiraMock } from '../../../src/mocks/jira/index.ts';
import type { Call, Outcome, World } from './call.ts';
import { emailOf, type Row } from './issue.ts';
import { judgeOf } from './judge.ts';
import { get, list } from './read.ts';
import type { Bundle } from './rule.ts';
import { write } from './write.ts';

/** Rows as the Jira mock stores them. */
export function jiraData(rows: readonly Row[]) {
  const issues = rows.map((row, index) => ({
    id: String(20_000 + index),
    key: row.key,
    project: row.project,
    issuetype: row.issuetype,
    status: row.status,
    priority: row.priority || null,
    security: row.security || null,
    assignee: row.assignee || null,
    reporter: row.reporter || null,
    labels: [...row.labels],
    customfield_10016: row.story_points || null,
    summary: row.summary,
    description: row.description || null,
    comments: row.comments.map((body, at) => ({ id: String(30_000 + 10 * index + at), body })),
    created: '2026-03-01T00:00:00.000Z',
    updated: '2026-03-02T00:00:00.000Z',
  }));
  const users = ['u-lead', 'u-1', 'u-2', 'u-svc'].map((id) => ({ id, displayName: id, email: emailOf(id) }));
  return { issues, users, moved: {} };
}

/** What the mock answers to a query with no policy in between. */
export function search(rows: readonly Row[], jql: string): Row[] {
  const reply = createJiraMock({ data: jiraData(rows) }).handle({
    method: 'GET',
    path: `/rest/api/2/search/jql?${new URLSearchParams({ jql, fields: 'summary' })}`,
    headers: { authorization: 'Bearer mock-token' },
  });
  if (reply.status !== 200) throw new Error(`the mock refused ${jql}: ${reply.body}`);
  return JSON.parse(String(reply.body)).issues.flatMap(({ key }) => rows.filter((row) => row.key === key));
}

/** The reference model: the outcome of each call under a bundle, worked out with no residual, pushdown or cache. */
export function modelOf(bundle: Bundle, world: World, calls: readonly Call[]): Outcome[] {
  const judge = judgeOf(bundle);
  return calls.map((call) => {
    if (call.kind === 'list') return list(judge, world, call.query, call.limit, search(world.rows, call.query.jql));
    return call.kind === 'get' ? get(judge, world, call.key) : write(judge, world, call);
  });
}
