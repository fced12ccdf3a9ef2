import type { Call, Shown } from '../model/call.ts';
import { FIELDS, REDACTED, type Changes, type Field } from '../model/issue.ts';

export const API = '/jira/rest/api/2';

const IDS = { story_points: 'customfield_10016', comments: 'comment', assignee_email: 'assignee' };
const KEYS = {
  project: 'key',
  issuetype: 'name',
  status: 'name',
  priority: 'name',
  security: 'name',
  assignee: 'accountId',
  reporter: 'accountId',
};
const TRANSITIONS = { 'To Do': '11', 'In Progress': '21', Done: '31' };

const idOf = (field: Field): string => IDS[field] ?? field;
const ASKED = [...new Set(FIELDS.map(idOf))].join();

/** The model's name for a field of Jira's. One that the model lacks keeps its id, and so shows up as a difference. */
export const fieldOf = (id: string) => (FIELDS.find((field) => idOf(field) === id) ?? id) as Field;

function bodyOf({ status, comments, ...rest }: Changes) {
  const wire = ([field, value]) => [idOf(field), field in KEYS ? (value ? { [KEYS[field]]: value } : null) : value];
  return {
    fields: Object.keys(rest).length > 0 ? Object.fromEntries(Object.entries(rest).map(wire)) : undefined,
    update: comments && { comment: comments.map((body) => ({ add: { body } })) },
    transition: status && { id: TRANSITIONS[status] },
  };
}

/** A call as a Jira client makes it. */
export function requestOf(call: Call, token?: string): [method: string, path: string, body?: unknown] {
  if (call.kind === 'create') return ['POST', `${API}/issue`, bodyOf(call.changes)];
  if (call.kind === 'list') {
    const query = { jql: call.query.jql, fields: ASKED, maxResults: String(call.limit) };
    return ['GET', `${API}/search/jql?${new URLSearchParams(token ? { ...query, nextPageToken: token } : query)}`];
  }
  const issue = `${API}/issue/${call.key}`;
  if (call.kind === 'get') return ['GET', `${issue}?fields=${ASKED}`];
  if (call.kind === 'delete') return ['DELETE', issue];
  if (call.kind === 'comment') return ['POST', `${issue}/comment`, { body: call.changes.comments?.[0] }];
  return call.kind === 'update'
    ? ['PUT', issue, bodyOf(call.changes)]
    : ['POST', `${issue}/transitions`, bodyOf(call.changes)];
}

function valueOf(field: Field, wire) {
  if (field === 'comments') wire = wire.comments.map(({ body }) => body);
  if (field in KEYS) return wire?.[KEYS[field]] ?? '';
  // A masked list is a list of one placeholder.
  return String(wire) === REDACTED ? REDACTED : (wire ?? (field === 'story_points' ? 0 : ''));
}

const valuesOf = (fields = {}) =>
  Object.fromEntries(Object.entries(fields).map(([id, wire]) => [fieldOf(id), valueOf(fieldOf(id), wire)]));

/** What a body that reached the backend would change. */
export function changesIn({ fields, update, transition, body } = {}): Changes {
  const { comment, ...others } = update ?? {};
  const comments = body ? [body] : comment?.map(({ add }) => add.body);
  const status = transition && Object.keys(TRANSITIONS).find((name) => TRANSITIONS[name] === transition.id);
  return { ...valuesOf(fields), ...others, ...(comments && { comments }), ...(transition && { status }) };
}

/** An issue as the agent got it. The address lies inside the assignee, and can be all that is left of it. */
export function shownIn({ key, fields = {} }): Shown {
  const { assignee, ...rest } = fields;
  const { emailAddress, ...person } = assignee ?? {};
  return {
    key,
    ...valuesOf(assignee === null || Object.keys(person).length > 0 ? fields : rest),
    ...(emailAddress !== undefined && { assignee_email: emailAddress }),
  };
}
