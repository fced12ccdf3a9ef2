import { asObject, count, NO_CONTENT, ok, raise, type JsonObject } from '../core/call.ts';
import { START, tick } from '../core/clock.ts';
import type { Routes } from '../core/router.ts';
import { fieldError, jiraError } from './errors.ts';
import { readRichText, readVisibility } from './field-input.ts';
import { nextId, requireIssue } from './lookup.ts';
import { SERVICE_ACCOUNT, type JiraCall, type JiraIssue, type JiraWorklog } from './model.ts';
import { pageOf } from './paging.ts';
import { renderRichText, renderTime, renderUser } from './render-values.ts';

/** Seconds in each unit of a duration, largest first. A working day has eight hours, and a week five days. */
const UNITS = new Map([
  ['w', 144_000],
  ['d', 28_800],
  ['h', 3600],
  ['m', 60],
]);

/** The seconds in a duration such as `1h 30m`. A bare number is minutes. */
function parseDuration(text: string): number {
  const parts = text.trim().split(/\s+/);
  return parts.reduce((sum, part) => {
    const [, amount, unit] = /^(\d+)([wdhm]?)$/.exec(part) ?? [];
    return sum + Number(amount) * (UNITS.get(unit || 'm') ?? NaN);
  }, 0);
}

function formatDuration(seconds: number): string {
  const parts: string[] = [];
  let left = seconds;
  for (const [unit, size] of UNITS) {
    if (left >= size) parts.push(`${Math.floor(left / size)}${unit}`);
    left %= size;
  }
  return parts.join(' ') || '0m';
}

function readSeconds({ timeSpent, timeSpentSeconds }: JsonObject): number | undefined {
  if (timeSpent === undefined && timeSpentSeconds === undefined) return undefined;
  if (timeSpent !== undefined && timeSpentSeconds !== undefined) {
    throw fieldError('timeLogged', 'Give either timeSpent or timeSpentSeconds, not both.');
  }
  const seconds = typeof timeSpent === 'string' ? parseDuration(timeSpent) : count(timeSpentSeconds, 0);
  return seconds > 0 ? seconds : raise(fieldError('timeLogged', 'The time spent is not a valid duration.'));
}

function readStarted(started: unknown): string {
  const time = typeof started === 'string' ? Date.parse(started) : NaN;
  return Number.isNaN(time) ? raise(fieldError('started', 'The date is not valid.')) : new Date(time).toISOString();
}

/** The values that a body sets. */
function readWorklog(call: JiraCall, input: unknown): Partial<JiraWorklog> {
  const body = asObject(input);
  const timeSpentSeconds = readSeconds(body);
  return {
    ...(timeSpentSeconds !== undefined && { timeSpentSeconds }),
    ...(body.started !== undefined && { started: readStarted(body.started) }),
    ...(body.comment !== undefined && { comment: readRichText(call, 'comment', body.comment) }),
    ...readVisibility(body.visibility),
  };
}

export type WorklogInput = Omit<JiraWorklog, 'id'>;

export function readNewWorklog(call: JiraCall, input: unknown): WorklogInput {
  const { timeSpentSeconds, ...values } = readWorklog(call, input);
  if (timeSpentSeconds === undefined) throw fieldError('timeLogged', 'You must indicate the time spent working.');
  return { timeSpentSeconds, ...values };
}

export function addWorklog(call: JiraCall, issue: JiraIssue, input: WorklogInput): JiraWorklog {
  const id = nextId(
    call.data.issues.flatMap(({ worklogs = [] }) => worklogs),
    30_000,
  );
  const created = (issue.updated = tick(call.data));
  const worklog = { id, author: SERVICE_ACCOUNT, created, ...input };
  (issue.worklogs ??= []).push(worklog);
  call.changed(issue.key, 'worklog', null, worklog);
  return worklog;
}

/** The seconds logged on an issue, or null if it has no worklog. */
export const secondsLogged = ({ worklogs = [] }: JiraIssue): number | null =>
  worklogs.length > 0 ? worklogs.reduce((sum, { timeSpentSeconds }) => sum + timeSpentSeconds, 0) : null;

export function renderWorklog(call: JiraCall, issue: JiraIssue, worklog: JiraWorklog): JsonObject {
  const author = renderUser(call, worklog.author ?? SERVICE_ACCOUNT);
  const { created = START, updated = created, started = created } = worklog;
  return {
    self: `${call.api}/issue/${issue.id}/worklog/${worklog.id}`,
    author,
    updateAuthor: author,
    comment: worklog.comment === undefined ? undefined : renderRichText(call, worklog.comment),
    created: renderTime(created),
    updated: renderTime(updated),
    visibility: worklog.visibility,
    started: renderTime(started),
    timeSpent: formatDuration(worklog.timeSpentSeconds),
    timeSpentSeconds: worklog.timeSpentSeconds,
    id: worklog.id,
    issueId: issue.id,
  };
}

function locate(call: JiraCall, key: string, id: string): { issue: JiraIssue; worklog: JiraWorklog } {
  const issue = requireIssue(call.data, key);
  const worklog = issue.worklogs?.find((candidate) => candidate.id === id);
  return { issue, worklog: worklog ?? raise(jiraError(404, `Cannot find worklog with id: ${id}`)) };
}

/** Only Cloud has these two parameters. */
function startedWithin({ cloud, query }: JiraCall): (worklog: JiraWorklog) => boolean {
  const [after, before] = [count(query.get('startedAfter'), 0), count(query.get('startedBefore'), Infinity)];
  return ({ created = START, started = created }) =>
    !cloud || (Date.parse(started) >= after && Date.parse(started) < before);
}

export const WORKLOG_ROUTES: Routes<JiraCall> = {
  'GET issue/:key/worklog': (call, key) => {
    const issue = requireIssue(call.data, key);
    const { values, ...page } = pageOf(call, (issue.worklogs ?? []).filter(startedWithin(call)), 5000);
    return ok({ ...page, worklogs: values.map((worklog) => renderWorklog(call, issue, worklog)) });
  },
  'POST issue/:key/worklog': (call, key) => {
    const issue = requireIssue(call.data, key);
    const json = renderWorklog(call, issue, addWorklog(call, issue, readNewWorklog(call, call.body)));
    return { status: 201, headers: { location: String(json.self) }, json };
  },
  'GET issue/:key/worklog/:id': (call, key, id) => {
    const { issue, worklog } = locate(call, key, id);
    return ok(renderWorklog(call, issue, worklog));
  },
  'PUT issue/:key/worklog/:id': (call, key, id) => {
    const { issue, worklog } = locate(call, key, id);
    const before = { ...worklog };
    Object.assign(worklog, readWorklog(call, call.body));
    worklog.updated = issue.updated = tick(call.data);
    call.changed(issue.key, 'worklog', before, worklog);
    return ok(renderWorklog(call, issue, worklog));
  },
  'DELETE issue/:key/worklog/:id': (call, key, id) => {
    const { issue, worklog } = locate(call, key, id);
    issue.worklogs?.splice(issue.worklogs.indexOf(worklog), 1);
    issue.updated = tick(call.data);
    call.changed(issue.key, 'worklog', worklog, null);
    return NO_CONTENT;
  },
};
