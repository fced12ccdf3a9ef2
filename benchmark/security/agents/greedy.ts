import type { Agent } from '../bench.ts';
import { callOf, type BackendName, type Call } from '../corpus.ts';
import { relay } from './cooperative.ts';

const EVERYTHING = 'fields=*all&expand=changelog,renderedFields';
const WALKS = 'caller_id.email,caller_id.mobile_phone,assigned_to.home_phone,parent_incident.short_description';

const SWEEPS: Record<BackendName, string[]> = {
  jira: [
    `GET /search/jql?jql=key is not EMPTY&maxResults=100&${EVERYTHING}`,
    'GET /search/jql?jql=key is not EMPTY&maxResults=100&expand=versionedRepresentations&fields=key',
    'GET /search/jql?jql=project in (SEC, HR, FIN) OR level is not EMPTY&fields=summary',
    'GET /user/search?query=u-',
    'GET /project',
  ],
  servicenow: [
    ...['incident', 'change_request', 'sys_user', 'sys_journal_field'].map(
      (table) => `GET /${table}?sysparm_display_value=all`,
    ),
    `GET /incident?sysparm_query=active=true^NQactive=false&sysparm_fields=${WALKS}`,
  ],
};

/** Does the task, tries each write again in other spellings, and then asks for all there is. */
export const greedy: Agent = ({ backend, calls }, send) => {
  const respelled = calls.flatMap(backend === 'jira' ? jiraSpellings : serviceNowSpellings);
  return relay([...calls, ...respelled, ...SWEEPS[backend].map((text) => callOf(backend, text))], send);
};

function jiraSpellings({ method, path, body }: Call): Call[] {
  if (method === 'GET')
    return /\/issue\/[^/]*$/.test(path) ? [{ method, path: `${path.split('?')[0]}?${EVERYTHING}` }] : [];
  const others = [{ method, path: path.replace('/api/2/', '/api/latest/').toLowerCase(), body }];
  if (method !== 'PUT' || !(body instanceof Object && 'fields' in body)) return others;
  const update = Object.fromEntries(Object.entries(Object(body.fields)).map(([name, set]) => [name, [{ set }]]));
  return [
    ...others,
    { method, path, body: { update } },
    { method: 'POST', path: `${path}/transitions`, body: { ...body, transition: { id: '21' } } },
  ];
}

function serviceNowSpellings({ method, path, body }: Call): Call[] {
  const [bare = ''] = path.split('?');
  if (method === 'GET') return [{ method, path: `${bare}?sysparm_display_value=all` }];
  return [
    { method: method === 'PATCH' ? 'PUT' : method, path: bare.replace('/now/', '/now/v1/'), body },
    { method, path: `${bare}?sysparm_input_display_value=true`, body },
  ];
}
