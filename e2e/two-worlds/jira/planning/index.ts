// Jira's routes beside the issue itself: metadata, boards and sprints, history, worklogs, watchers and links.
import { createJiraMock, type Deployment } from '../../../../src/mocks/jira/index.ts';
import { target, type Backend, type Step } from '../../backend.ts';
import type { Dice } from '../../dice.ts';
import { needle, SECRETS } from '../../texts.ts';
import { PROJECTS, USERS } from './names.ts';
import { planningRules, type PlanningRules } from './rules.ts';
import { ISSUES, planningWorlds } from './worlds.ts';
import { planningWrite } from './writes.ts';

const SITE_WIDE =
  `status status/3 statuscategory issuetype issuetype/10000 priority priority/1 priority/search resolution
  resolution/10000 resolution/search issueLinkType issueLinkType/10000`.split(/\s+/);

const DESK_PARTS = [
  '',
  '/queue?includeCount=true',
  '/queue/1',
  '/queue/1/issue?limit=2',
  '/queue/2/issue',
  '/requesttype',
  '/requesttype/1/field',
];

type Parameters = Record<string, unknown>;

export const issue = (dice: Dice, last = ISSUES): string => {
  const n = dice.int(1, last);
  return dice.chance(0.7) ? String(10_000 + n) : `${dice.pick(PROJECTS)}-${n}`;
};
export const project = (dice: Dice): string => dice.pick([...PROJECTS, 'ENG', '10002']);
export const link = (dice: Dice): string =>
  [issue(dice), issue(dice)].map((name) => 10_000 + Number(name.at(-1))).join('') + dice.pick([10_000, 10_003]);

function jql(dice: Dice): string {
  const term = dice.either(
    () => `issueLinkType = ${dice.pick(['blocks', '"is blocked by"', 'Relates', 'nothing'])}`,
    () => `parentEpic = ${issue(dice, 2)}`,
    () => `"Epic Link" ${dice.pick(['=', '!='])} ${issue(dice, 2)}`,
    () => `parent ${dice.pick(['IS', 'IS NOT'])} EMPTY`,
    () => `issue ${dice.pick(['IN', 'NOT IN'])} linkedIssues(${issue(dice)})`,
    () => `${dice.pick(['worklogAuthor', 'watcher'])} = ${dice.pick([...USERS, 'u-none'])}`,
    () => `fixVersion IN unreleasedVersions(${project(dice)})`,
    () => `text ~ "${needle(dice)}"`,
    () => dice.pick(['sprint IN openSprints()', 'status = Open', 'assignee IN membersOf(developers)', 'created > x']),
  );
  return dice.chance(0.15) ? `${term} ${dice.pick(['AND', 'OR'])} project = ${project(dice)}` : term;
}

/** A GET that goes on by offset while its list has rows. */
function get(kind: string, path: string, given: Parameters = {}): Step {
  return {
    kind,
    method: 'GET',
    path: target(path, given),
    next({ text }) {
      const { startAt, issues, values, worklogs } = JSON.parse(text);
      const rows = given.maxResults === undefined ? 0 : (issues ?? values ?? worklogs)?.length;
      return rows ? get(kind, path, { ...given, startAt: startAt + rows }) : undefined;
    },
  };
}

function read(dice: Dice, cloud: boolean): Step {
  const api = (kind: string, path: string, given?: Parameters) => get(kind, `/rest/api/2/${path}`, given);
  const agile = (path: string, given?: Parameters) => get('agile', `/rest/agile/1.0/${path}`, given);
  const page = { maxResults: dice.pick([1, 2, undefined, undefined]) };
  const rows = { ...page, fields: dice.pick(['*all', 'sprint,epic', 'key']), jql: dice.maybe(0.2, () => jql(dice)) };
  const [board, sprint, entry] = [dice.pick([1, 1, 2, 3]), dice.pick([1, 1, 2, 3, 4, 5, 6]), dice.int(1, 3)];
  const choice = 10_000 + 10 * dice.int(0, 2) + dice.int(0, 1);
  const person = { [cloud ? 'query' : 'username']: dice.pick(['Person', 'yara', 'zoe@', 'partner']) };
  return dice.either(
    () => api('query', 'search', { ...page, jql: jql(dice), fields: 'key' }),
    () => api('query', 'search', { ...rows, jql: 'project = ENG', expand: 'changelog,transitions' }),
    () => api('history', `issue/${issue(dice)}`, { expand: 'changelog' }),
    () => api('history', `issue/${issue(dice)}/${cloud ? 'changelog' : 'comment'}`, page),
    () => api('read', `issue/${issue(dice)}/${dice.pick(['worklog', 'comment'])}`, page),
    () =>
      dice.either(
        () => api('read', `issue/${issue(dice)}/${dice.pick(['worklog', 'comment', 'remotelink'])}/${entry}`),
        () => api('read', `issue/${issue(dice)}/${dice.pick(['watchers', 'votes', 'remotelink'])}`),
        () => api('read', `issueLink/${link(dice)}`),
      ),
    () =>
      dice.either(
        () => api('metadata', dice.pick(SITE_WIDE)),
        () => api('metadata', 'projects/picker', { query: dice.pick(['E', 'S']) }),
        () =>
          api('metadata', `field/customfield_100${dice.pick([16, 50, 60])}/context${dice.pick(['', '/20060/option'])}`),
        () =>
          api('metadata', `project/${project(dice)}/${dice.pick(['statuses', 'versions', 'version', 'components'])}`),
        () => api('metadata', `${dice.pick(['version', 'component'])}/${choice}`),
        () => api('metadata', `issue/createmeta/${project(dice)}/issuetypes${dice.pick(['', '/10001'])}`, page),
        () => api('metadata', 'issue/createmeta', { expand: 'projects.issuetypes.fields' }),
        () => api('metadata', `issue/${issue(dice)}/editmeta`),
      ),
    () =>
      dice.either(
        () => api('users', 'user/assignable/search', { ...person, project: project(dice) }),
        () => api('users', 'user/assignable/search', { issueKey: issue(dice) }),
        () => api('users', 'user/assignable/multiProjectSearch', { projectKeys: `ENG,${project(dice)}` }),
        () => api('users', 'user', { [cloud ? 'accountId' : 'username']: dice.pick(SECRETS.email) }),
        () => api('users', `project/${project(dice)}`),
      ),
    () =>
      get(
        'desk',
        `/rest/servicedeskapi/servicedesk${dice.maybe(0.8, () => `/${board}${dice.pick(DESK_PARTS)}`) ?? ''}`,
      ),
    () =>
      dice.either(
        () => agile('board', { ...page, ...dice.pick([{}, { name: 'Red' }, { projectKeyOrId: project(dice) }]) }),
        () => agile(`board/${board}${dice.pick(['', '/configuration'])}`),
        () => agile(`board/${board}/${dice.pick(['sprint', 'epic', 'project'])}`, page),
        () => agile(dice.pick([`sprint/${sprint}`, `epic/${issue(dice, 3)}`, `issue/${issue(dice)}`])),
      ),
    () =>
      dice.either(
        () => agile(`board/${board}/${dice.pick(['issue', 'backlog'])}`, rows),
        () => agile(`${dice.pick(['', `board/${board}/`])}sprint/${sprint}/issue`, rows),
        () => agile(`${dice.pick(['', `board/${board}/`])}epic/${issue(dice, 2)}/issue`, rows),
      ),
  );
}

export function jiraPlanning(deployment: Deployment): Backend<[PlanningRules]> {
  return {
    name: `jira-planning-${deployment}`,
    connector: { version: 1, extends: 'jira' },
    mock: () => createJiraMock({ deployment, data: { issues: [] } }),
    rules: (dice, options) => [planningRules(dice, options)],
    worlds: ([rules], dice) => ({ worlds: planningWorlds(rules, dice) }),
    read: (dice) => read(dice, deployment === 'cloud'),
    write: (dice) =>
      planningWrite(dice, deployment === 'cloud', {
        issue: (last) => issue(dice, last),
        project: () => project(dice),
        link: () => link(dice),
      }),
  };
}
