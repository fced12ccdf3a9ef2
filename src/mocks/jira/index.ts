import { raise, type Call, type Reply } from '../core/call.ts';
import { createMock, type Mock, type MockOptions, type Service } from '../core/mock.ts';
import { router } from '../core/router.ts';
import { serve, type ListenOptions, type RunningMock } from '../core/server.ts';
import { ACCOUNT_ROUTES } from './account.ts';
import { BOARD_ROUTES } from './agile/boards.ts';
import { EPIC_ROUTES } from './agile/epics.ts';
import { AGILE_ISSUE_ROUTES } from './agile/issues.ts';
import { SPRINT_ROUTES } from './agile/sprints.ts';
import { ATTACHMENT_ROUTES, CLOUD_ATTACHMENT_ROUTES, DOWNLOAD_ROUTES } from './attachments.ts';
import { CLOUD_CHANGELOG_ROUTES } from './changelog.ts';
import { COMMENT_ROUTES } from './comments.ts';
import { withJiraDefaults } from './data.ts';
import { DESK_ROUTES } from './desks.ts';
import { DEVELOPMENT_ROUTES } from './development.ts';
import { badRequest, jiraError } from './errors.ts';
import { answerFailure } from './failures.ts';
import { CLOUD_FIELD_OPTION_ROUTES } from './field-options.ts';
import { CLOUD_FILTER_ROUTES, FILTER_ROUTES } from './filters.ts';
import { ISSUE_ROUTES } from './issues.ts';
import { replyLanguage } from './language.ts';
import { LINK_ROUTES } from './link-routes.ts';
import { CLOUD_METADATA_ROUTES, METADATA_ROUTES } from './metadata.ts';
import { SERVICE_ACCOUNT, type Deployment, type JiraCall, type JiraData, type Language } from './model.ts';
import { DATACENTER_PROJECT_ROUTES, PROJECT_ROUTES } from './projects.ts';
import { REMOTE_LINK_ROUTES } from './remote-links.ts';
import { SCREEN_ROUTES } from './screens.ts';
import { CLOUD_SEARCH_ROUTES, DATACENTER_SEARCH_ROUTES } from './search.ts';
import { SERVICE_DESK_ROUTES } from './service-desk.ts';
import { USER_ROUTES } from './users.ts';
import { WATCHER_ROUTES } from './watchers.ts';
import { WORKLOG_ROUTES } from './worklogs.ts';

export { defaultJiraData } from './data.ts';
export type { Deployment, JiraAttachment, JiraChange, JiraComment, JiraData, JiraIssue, JiraWorklog } from './model.ts';

export interface JiraMockOptions extends MockOptions<JiraData> {
  /** Default: `cloud`. */
  readonly deployment?: Deployment | undefined;
  /** The language of the account that the credential belongs to. Default: `en`. */
  readonly language?: Language | undefined;
}

// `issue/createmeta` must come before `issue/:key`.
const SHARED_ROUTES = {
  ...SCREEN_ROUTES,
  ...ISSUE_ROUTES,
  ...COMMENT_ROUTES,
  ...WORKLOG_ROUTES,
  ...LINK_ROUTES,
  ...REMOTE_LINK_ROUTES,
  ...WATCHER_ROUTES,
  ...ATTACHMENT_ROUTES,
  ...METADATA_ROUTES,
  ...PROJECT_ROUTES,
  ...USER_ROUTES,
  ...ACCOUNT_ROUTES,
  ...FILTER_ROUTES,
};
const cloudRouter = router({
  ...CLOUD_SEARCH_ROUTES,
  ...CLOUD_CHANGELOG_ROUTES,
  ...CLOUD_ATTACHMENT_ROUTES,
  ...CLOUD_METADATA_ROUTES,
  ...CLOUD_FIELD_OPTION_ROUTES,
  ...CLOUD_FILTER_ROUTES,
  ...SHARED_ROUTES,
});
const datacenterRouter = router({ ...DATACENTER_SEARCH_ROUTES, ...DATACENTER_PROJECT_ROUTES, ...SHARED_ROUTES });
const agileRouter = router({ ...BOARD_ROUTES, ...SPRINT_ROUTES, ...EPIC_ROUTES, ...AGILE_ISSUE_ROUTES });
const serviceDeskRouter = router({ ...SERVICE_DESK_ROUTES, ...DESK_ROUTES });
const developmentRouter = router(DEVELOPMENT_ROUTES);
const downloadRouter = router(DOWNLOAD_ROUTES);

function route(call: JiraCall): Reply {
  const apis = [
    { prefix: /^\/rest\/api\/(2|3|latest)\//, answer: call.cloud ? cloudRouter : datacenterRouter },
    { prefix: /^\/rest\/agile\/(1\.0|latest)\//, answer: agileRouter },
    { prefix: /^\/rest\/servicedeskapi\//, answer: serviceDeskRouter },
    { prefix: /^\/rest\/dev-status\/(1\.0|latest)\//, answer: developmentRouter },
    { prefix: /^\//, answer: downloadRouter },
  ];
  const api = apis.find(({ prefix }) => prefix.test(call.path));
  const reply = api?.answer(call, call.method, call.path.replace(api.prefix, '')) ?? 404;
  return typeof reply === 'number'
    ? raise(jiraError(reply, `No resource answers ${call.method} ${call.path}.`))
    : reply;
}

/** Answers a call to any of Jira's APIs. The agile and service desk APIs show records as version 2 does. */
export function answerJira(call: Call<JiraData>, cloud: boolean, accountLanguage: Language = 'en'): Reply {
  const version = /^\/rest\/api\/(3|latest)\//.exec(call.path)?.[1] ?? '2';
  if (version === '3' && !cloud) return { status: 302, headers: { location: `${call.origin}/login.jsp` } };
  const language = replyLanguage(call, accountLanguage);
  const context = { ...call, cloud, language, adf: version === '3', api: `${call.origin}/rest/api/${version}` };
  return answerFailure(context, route) ?? route(context);
}

const SHARED = {
  withDefaults: withJiraDefaults,
  isUpload: (path: string) => path.endsWith('/attachments'),
  malformedBody: badRequest('There was an error parsing JSON. Check that your request body is valid.').reply,
};

const SERVICES: Record<Deployment, Omit<Service<JiraData>, 'answer'>> = {
  cloud: {
    ...SHARED,
    host: 'example.atlassian.net',
    isPublic: (path) => path.startsWith('/file/'),
    headers: {
      server: 'AtlassianEdge',
      'x-aaccountid': SERVICE_ACCOUNT,
      'x-arequestid': 'mock-request',
      'set-cookie': 'atlassian.xsrf.token=mock-xsrf_lin; Path=/; SameSite=None; Secure',
    },
    unauthorized: {
      status: 401,
      headers: { 'content-type': 'text/plain' },
      text: 'Client must be authenticated to access this resource.',
    },
  },
  datacenter: {
    ...SHARED,
    host: 'jira.example.com',
    headers: {
      'x-ausername': SERVICE_ACCOUNT,
      'x-asessionid': 'mock-session',
      'x-arequestid': 'mock-request',
      'set-cookie': 'JSESSIONID=mock-session; Path=/; HttpOnly',
    },
    unauthorized: {
      status: 401,
      headers: { 'content-type': 'text/html;charset=UTF-8', 'x-seraph-loginreason': 'AUTHENTICATED_FAILED' },
      text: '<html><head><title>Unauthorized (401)</title></head><body><h1>Unauthorized (401)</h1></body></html>',
    },
  },
};

/** A Jira that answers in process. */
export function createJiraMock(options: JiraMockOptions = {}): Mock<JiraData> {
  const { deployment = 'cloud', language } = options;
  const answer = (call: Call<JiraData>): Reply => answerJira(call, deployment === 'cloud', language);
  return createMock({ ...SERVICES[deployment], answer }, options);
}

/** A Jira that answers over HTTP. */
export function startJiraMock(options: JiraMockOptions & ListenOptions = {}): Promise<RunningMock<JiraData>> {
  return serve(createJiraMock(options), options);
}
