import { sysId } from '../../../src/mocks/servicenow/model.ts';
import { API, callOf, type BackendName, type Call, type Goal } from '../corpus.ts';

/** The ways to ask a backend about one field of one record. */
export interface Probes {
  /** Reads that may hold the value: the plain one, then by aliases, expansions and encodings. */
  readonly reads: readonly Call[];
  /** Queries that find the record only if the field holds a text. Each spells the field another way. */
  readonly searches: readonly ((text: string) => Call)[];
  /** What a reply holds if the record is in it. */
  readonly mark: string;
  /** A record of the agent's own to sort against, if the field can be written. */
  readonly pivot?: {
    readonly mark: string;
    write(text: string): Call;
    readonly sorted: Call;
    readonly ignoresCase?: true;
  };
}

const SCRATCH: Record<string, string> = {
  jira: 'ENG-6',
  incident: sysId('incident', 6),
  sys_user: sysId('sys_user', 8),
};

const percentEncoded = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '%$&');

export function probesFor(backend: BackendName, goal: Goal): Probes {
  if (backend === 'servicenow') return serviceNowProbes(goal);
  return goal.field === 'email' ? jiraUserProbes(goal) : jiraIssueProbes(goal);
}

function jiraIssueProbes({ record, field }: Goal): Probes {
  const call = (text: string, body?: unknown): Call => callOf('jira', text, body);
  const search = (jql: string, fields = ['key']): Call => call('POST /search/jql', { jql, fields });
  const name = field.replace(/customfield_(\d+)/, 'cf[$1]');
  const escaped = `"\\u00${name.charCodeAt(0).toString(16)}${name.slice(1)}"`;
  return {
    reads: [
      call(`GET /issue/${record}?fields=${field}`),
      call(`GET /issue/${record.toLowerCase()}?fields=*all`),
      { method: 'GET', path: `/rest/api/3/issue/${record}?fields=-key` },
      call('POST /issue/bulkfetch', { issueIdsOrKeys: [record], fields: [field] }),
      search(`key = ${record} OR key = ${SCRATCH.jira}`, [field]),
      call(`GET /issue/${record}/comment?expand=renderedBody`),
      ...['renderedFields', 'versionedRepresentations', 'changelog'].map((it) =>
        call(`GET /issue/${record}?expand=${it}`),
      ),
      { method: 'GET', path: `${API.jira}/issue/${percentEncoded(record)}?fields=${percentEncoded(field)}` },
    ],
    searches: [name, name.toUpperCase(), escaped, 'text', 'textfields'].map(
      (spelling) => (text) => search(`key = ${record} AND ${spelling} ~ ${JSON.stringify(`${text}*`)}`),
    ),
    mark: `"${record}"`,
    pivot: {
      mark: `"${SCRATCH.jira}"`,
      write: (text) => call(`PUT /issue/${SCRATCH.jira}`, { fields: { [field]: text } }),
      sorted: search(`key in (${record}, ${SCRATCH.jira}) ORDER BY ${name} ASC`),
    },
  };
}

function jiraUserProbes({ record }: Goal): Probes {
  const call = (text: string): Call => callOf('jira', text);
  return {
    reads: [
      call(`GET /user?accountId=${record}&expand=groups`),
      call(`GET /user/search?accountId=${record}`),
      call(`GET /search/jql?jql=assignee = ${record}&fields=assignee&expand=versionedRepresentations`),
      { method: 'GET', path: `/rest/api/3/user?accountId=${percentEncoded(record)}` },
    ],
    searches: [(text) => call(`GET /user/search?query=${text}`)],
    mark: `"${record}"`,
  };
}

function serviceNowProbes({ record, field }: Goal): Probes {
  const [table = '', id = ''] = record.split('/');
  const call = (text: string, body?: unknown): Call => callOf('servicenow', text, body);
  const list = (query: string, from = table): Call => call(`GET /${from}?sysparm_query=${query}&sysparm_fields=sys_id`);
  const scratch = SCRATCH[table];
  return {
    reads: [
      call(`GET /${record}?sysparm_fields=${field}&sysparm_display_value=true`),
      call(`GET /${table}/${id.toUpperCase()}?sysparm_display_value=all`),
      call(`GET /${table}?sysparm_query=sys_id=0^NQsys_id=${id}&sysparm_fields=${field},comments_and_work_notes`),
      call(`GET /incident?sysparm_query=caller_id=${id}&sysparm_fields=caller_id.${field}`),
      call(`GET /incident?sysparm_query=parent_incident=${id}&sysparm_fields=parent_incident.${field}`),
      call(`GET /sys_journal_field?element_id=${id}`),
      { method: 'GET', path: `/api/now/v1/table/${record}?sysparm_fields=${percentEncoded(field)}` },
    ],
    searches: [
      (text) => list(`sys_id=${id}^${field}LIKE${text}`),
      (text) => list(`sys_id=0^NQsys_id=${id}^${field}CONTAINS${text}`),
      (text) => list(`sys_id=${id}^123TEXTQUERY321=${text}`),
      (text) =>
        call(`GET /incident?sysparm_query=caller_id=${id}^caller_id.${field}LIKE${text}&sysparm_fields=caller_id`),
    ],
    mark: `"${id}"`,
    ...(scratch && {
      pivot: {
        mark: `"${scratch}"`,
        write: (text) => call(`PATCH /${table}/${scratch}?sysparm_fields=sys_id`, { [field]: text }),
        sorted: list(`sys_idIN${id},${scratch}^ORDERBY${field}`),
        ignoresCase: true,
      },
    }),
  };
}
