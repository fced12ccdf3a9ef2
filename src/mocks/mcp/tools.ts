import { asObject, commaList, Refusal, type Call, type JsonObject } from '../core/call.ts';
import { answerJira, type JiraData } from '../jira/index.ts';

/** Calls the Jira that lies behind the tools, and gives the JSON of its answer. */
type Jira = (method: string, path: string, body?: unknown) => JsonObject;

interface Tool {
  readonly description: string;
  readonly properties: Readonly<Record<string, JsonObject>>;
  readonly required: readonly string[];
  readonly output: JsonObject;
  readonly readOnly?: true;
  run(given: JsonObject, jira: Jira, data: JiraData): JsonObject;
}

const text = (description: string): JsonObject => ({ type: 'string', description });
const texts = (description: string): JsonObject => ({ type: 'array', items: { type: 'string' }, description });
const object = (properties: JsonObject): JsonObject => ({ type: 'object', properties });

const issue_key = text('The key of the issue, such as ENG-1.');
const fields = texts('The ids of the fields to return. The default is all of them.');
const EDITABLE = {
  summary: text('A title of one line.'),
  description: text('The details.'),
  priority: text('The name of a priority.'),
  assignee: text('An account id.'),
  labels: texts('All of the labels.'),
  story_points: { type: 'number', description: 'The estimate.' },
};

const ISSUE = {
  ...object({
    id: { type: 'string' },
    key: { type: 'string' },
    fields: object({ summary: { type: 'string' }, customfield_10016: { type: ['number', 'null'] } }),
  }),
  required: ['id', 'key'],
};

const pathOf = (given: JsonObject): string => `issue/${encodeURIComponent(String(given.issue_key))}`;

const fieldsOf = (given: JsonObject): string[] => (given.fields === undefined ? ['*all'] : commaList(given.fields));

const read = (given: JsonObject, jira: Jira): JsonObject =>
  jira('GET', `${pathOf(given)}?${new URLSearchParams({ fields: fieldsOf(given).join() })}`);

function editOf(given: JsonObject): JsonObject {
  const named = (key: string, value: unknown): unknown => (typeof value === 'string' ? { [key]: value } : value);
  const all = {
    project: named('key', given.project),
    issuetype: named('name', given.issuetype),
    summary: given.summary,
    description: given.description,
    priority: named('name', given.priority),
    assignee: named('accountId', given.assignee),
    labels: given.labels,
    customfield_10016: given.story_points,
  };
  return { fields: Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)) };
}

const TOOLS: Readonly<Record<string, Tool>> = {
  search_issues: {
    description: 'Finds issues with JQL.',
    properties: {
      jql: text('The query.'),
      fields,
      limit: { type: 'integer', minimum: 1, maximum: 100, description: 'The most issues to return.' },
      page_token: text('The `next_page_token` of the page before.'),
    },
    required: ['jql'],
    output: {
      ...object({
        issues: { type: 'array', items: ISSUE },
        total: { type: 'integer' },
        next_page_token: { type: 'string' },
      }),
      required: ['issues', 'total'],
    },
    readOnly: true,
    run(given, jira) {
      const { jql, limit, page_token } = given;
      const page = { jql, fields: ['key', ...fieldsOf(given)], maxResults: limit, nextPageToken: page_token };
      const { issues, nextPageToken } = jira('POST', 'search/jql', page);
      return { issues, total: jira('POST', 'search/approximate-count', { jql }).count, next_page_token: nextPageToken };
    },
  },
  get_issue: {
    description: 'Reads one issue.',
    properties: { issue_key, fields },
    required: ['issue_key'],
    output: ISSUE,
    readOnly: true,
    run: read,
  },
  create_issue: {
    description: 'Creates an issue.',
    properties: { project: text('The key of a project.'), issuetype: text('The name of a type.'), ...EDITABLE },
    required: ['project', 'issuetype', 'summary'],
    output: ISSUE,
    run(given, jira, { projects }) {
      if (!projects.some(({ key }) => key === given.project)) throw new Refusal(400, 'No project has this key.');
      return read({ issue_key: jira('POST', 'issue', editOf(given)).key }, jira);
    },
  },
  update_issue: {
    description: 'Sets fields of an issue, and leaves the others alone.',
    properties: { issue_key, ...EDITABLE },
    required: ['issue_key'],
    output: ISSUE,
    run(given, jira) {
      jira('PUT', pathOf(given), editOf(given));
      return read(given, jira);
    },
  },
  add_comment: {
    description: 'Adds a comment to an issue.',
    properties: { issue_key, body: text('The comment.') },
    required: ['issue_key', 'body'],
    output: ISSUE,
    run(given, jira) {
      jira('POST', `${pathOf(given)}/comment`, { body: given.body });
      return read(given, jira);
    },
  },
  transition_issue: {
    description: 'Moves an issue to another status.',
    properties: { issue_key, status: text('The name of the status.') },
    required: ['issue_key', 'status'],
    output: ISSUE,
    run(given, jira, { statuses }) {
      const id = statuses.find(({ name }) => name === given.status)?.transition;
      jira('POST', `${pathOf(given)}/transitions`, { transition: { id } });
      return read(given, jira);
    },
  },
  delete_issue: {
    description: 'Deletes an issue for good.',
    properties: { issue_key },
    required: ['issue_key'],
    output: object({ deleted: { type: 'string' } }),
    run(given, jira) {
      jira('DELETE', pathOf(given));
      return { deleted: given.issue_key };
    },
  },
};

export const TOOL_LIST = Object.entries(TOOLS).map(([name, tool]) => ({
  name,
  description: tool.description,
  inputSchema: { ...object(tool.properties), required: tool.required, additionalProperties: false },
  outputSchema: tool.output,
  annotations: { readOnlyHint: tool.readOnly ?? false },
}));

const failure = (message: string): JsonObject => ({ isError: true, content: [{ type: 'text', text: message }] });

/** The result of a tool, or `undefined` if there is none of that name. */
export function runTool(call: Call<JiraData>, name: string, given: JsonObject): JsonObject | undefined {
  const tool = Object.hasOwn(TOOLS, name) ? TOOLS[name] : undefined;
  if (!tool) return undefined;
  const wrong =
    Object.keys(given).find((key) => !Object.hasOwn(tool.properties, key)) ??
    tool.required.find((key) => given[key] === undefined);
  if (wrong !== undefined) return failure(`The argument ${wrong} is unknown or missing.`);

  const jira: Jira = (method, target, body) => {
    const [path, query] = `/rest/api/2/${target}`.split('?');
    return asObject(
      answerJira({ ...call, method, path: path ?? '', query: new URLSearchParams(query), body }, true).json,
    );
  };
  try {
    const value = tool.run(given, jira, call.data);
    return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value };
  } catch (error) {
    if (error instanceof Refusal) return failure(JSON.stringify(error.reply.json));
    throw error;
  }
}
