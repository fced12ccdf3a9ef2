import { raise, sameIgnoringCase } from '../core/call.ts';
import { jiraError } from './errors.ts';
import type { JiraData, JiraIssue, JiraProject, Named } from './model.ts';

/** The issue with this id, key in any case, or former key. */
export function findIssue(data: JiraData, idOrKey: string): JiraIssue | undefined {
  const wanted = idOrKey.toUpperCase();
  return (
    data.issues.find((issue) => issue.key === wanted || issue.id === wanted) ??
    data.issues.find((issue) => issue.key === data.moved[wanted])
  );
}

export function requireIssue(data: JiraData, idOrKey: string): JiraIssue {
  return (
    findIssue(data, idOrKey) ?? raise(jiraError(404, 'Issue does not exist or you do not have permission to see it.'))
  );
}

export function findProject(data: JiraData, idOrKey: string): JiraProject | undefined {
  return data.projects.find((project) => project.id === idOrKey || sameIgnoringCase(project.key, idOrKey));
}

/** The choice with this name in any case, or else with this id. */
export function findNamed<Entry extends Named>(entries: readonly Entry[], nameOrId: string): Entry | undefined {
  return entries.find((entry) => sameIgnoringCase(entry.name, nameOrId)) ?? entries.find(({ id }) => id === nameOrId);
}

/** A user's key on Data Center, which differs from the name. */
export const userKey = (data: JiraData, id: string): string =>
  `JIRAUSER${10_100 + data.users.findIndex((user) => user.id === id)}`;

export const issueNumber = (key: string): number => Number(key.slice(key.lastIndexOf('-') + 1));

export const subtasksOf = (data: JiraData, parent: JiraIssue): JiraIssue[] =>
  data.issues.filter((issue) => issue.parent === parent.key && issue.issuetype === 'Sub-task');
