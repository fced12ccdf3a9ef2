// The planning worlds under rules that name links, sprints and saved filters, with the routes that depend on those.
import type { Deployment, JiraData } from '../../../../src/mocks/jira/index.ts';
import { target, type Backend, type Step } from '../../backend.ts';
import { RuleWriter } from '../../cedar.ts';
import { Dice } from '../../dice.ts';
import { issue, jiraPlanning, link, project } from './index.ts';
import type { PlanningRules } from './rules.ts';

const EXPANSIONS = [
  'names,schema',
  'renderedFields',
  'editmeta',
  'versionedRepresentations',
  'changelog',
  'operations',
];
const SITE_WIDE = `serverInfo attachment/meta status/3 issuetype/10000 priority priority/1 resolution resolution/10000
  resolution/search filter/favourite filter/my filter/search`.split(/\s+/);
const SPRINT = { type: 'json', path: 'fields.customfield_10020', show: ['*'] };

/** Made in every case. */
const ALWAYS = ['type != Epic ORDER BY sprint, key', 'filter = 4', 'filter != 1'].map((jql): Step => ({
  kind: 'query',
  method: 'GET',
  path: target('/rest/api/2/search', { jql, fields: 'key' }),
}));

type Rules = PlanningRules & { readonly hidesReferred: boolean };

const when = (cedar: string) => [{ cedar }];

function withRules(rules: PlanningRules, dice: Dice): Rules {
  const all = ['IssueLink', 'Sprint', 'Filter', 'Issue'].map((name) => new RuleWriter(name, dice));
  const [links, sprints, filters, issues] = all;
  const hidesReferred = dice.chance(0.6);
  if (hidesReferred) {
    links.forbid([], when('resource.kind == "Blocks"'));
    sprints.forbid([], when('resource.state == "future"'));
  }
  filters.grant(['list', 'get'], {}, when('resource.name != "Private"'));
  filters.grant(['list', 'get'], { mask_fields: 'jql' }, when('resource.name == "Masked"'));
  issues.restrict(['update'], { write_guard_fields: 'time_left' });
  // Only a subtask is sure to have no hidden subtask.
  issues.forbid(['delete'], when('resource.issuetype != "Sub-task"'));
  const [owner, agent] = (['owner', 'agent'] as const).map((tier) => [
    ...rules[tier],
    ...all.flatMap((one) => one[tier]).map((rule) => rule.replace('@id("', '@id("more_')),
  ]);
  return { ...rules, owner, agent, hidesReferred };
}

/** Adds what only this world has: hidden filters, links and sprints. */
function withHidden(world: Partial<JiraData>, rules: Rules, own: Dice): Partial<JiraData> {
  const filters = [
    { id: '1', name: 'Stories', jql: 'type = Story' },
    { id: '4', name: 'By sprint', jql: 'type != Epic ORDER BY sprint DESC, key' },
    { id: '3', name: 'Masked', jql: `type = ${own.pick(['Story', 'Epic'])}` },
    ...own.times(0, 1, () => ({ id: '2', name: 'Private', jql: `project = ${project(own)}` })),
  ];
  const isShown = (id: string): boolean => rules.projects.includes(['ENG', 'OPS', 'SEC'][Number(id) - 1]);
  const issues = world.issues.map((one) => {
    const sprints = (one.customfield_10020 ?? []).filter(isShown);
    if (!rules.hidesReferred) return { ...one, customfield_10020: sprints };
    return {
      ...one,
      links: one.links.filter(({ type }) => type !== 'Blocks' || own.chance(0.5)),
      customfield_10020: [...own.some(['4', '3'], 0.4), ...sprints],
    };
  });
  return { ...world, filters, issues };
}

function read(dice: Dice): Step {
  const get = (kind: string, path: string, given = {}): Step => ({
    kind,
    method: 'GET',
    path: target(`/rest/${path}`, given),
  });
  const search = (jql: string, fields = 'key'): Step => get('query', 'api/2/search', { jql, fields });
  const shown = { expand: dice.pick(EXPANSIONS) };
  const comments = `servicedeskapi/request/${issue(dice)}/comment`;
  return dice.either(
    () => get('read', `api/2/issue/${issue(dice)}`, shown),
    () => get('read', 'api/2/search', { ...shown, jql: 'type = Story', fields: '*all' }),
    () => get('metadata', `api/2/${dice.pick(SITE_WIDE)}`),
    () => get('metadata', `api/2/${dice.pick([...SITE_WIDE, 'filter/1', 'filter/2', `issueLink/${link(dice)}`])}`),
    () => search(`${dice.pick(['component', 'fixVersion'])} = "v${dice.int(1, 9)}.${dice.int(0, 1)}"`),
    () =>
      search(
        dice.pick([`project = ${project(dice)}`, `sprint = ${dice.int(1, 7)}`, `sprint = "Sprint ${dice.int(0, 5)}"`]),
      ),
    () =>
      search(
        dice.pick([
          'filter = 1',
          'filter = 2',
          'filter = 3',
          'sprint IS EMPTY',
          'issueLinkType = Blocks',
          '"Epic Link" IS NOT EMPTY',
        ]),
      ),
    () => get('agile', `agile/1.0/${dice.pick(['', 'board/1/'])}epic/none/issue`, { fields: 'key' }),
    () =>
      dice.either<Step>(
        () => get('metadata', 'api/2/label'),
        () => ({
          method: 'POST',
          path: '/rest/api/2/changelog/bulkfetch',
          body: { issueIdsOrKeys: dice.times(1, 4, () => issue(dice)) },
        }),
      ),
    () =>
      dice.either(
        () => get('desk', comments, { limit: dice.int(1, 3), internal: dice.pick([false, undefined]) }),
        () => get('desk', `${comments}/${dice.int(1, 3)}`),
        () => get('read', `api/2/issue/${issue(dice)}/worklog`, { startedAfter: 1 }),
      ),
  );
}

function write(dice: Dice): [Step, Step] {
  const name = issue(dice);
  return [
    dice.either<Step>(
      () => ({ method: 'DELETE', path: `/rest/api/2/issueLink/${link(dice)}` }),
      () => ({ method: 'DELETE', path: `/rest/api/2/issue/${name}?deleteSubtasks=${dice.chance(0.5)}` }),
      () => ({
        method: 'PUT',
        path: `/rest/api/2/issue/${name}?returnIssue=true&expand=${dice.pick(EXPANSIONS)}`,
        body: { fields: { duedate: '2026-04-01' } },
      }),
      () => ({ method: 'POST', path: `/rest/api/2/issue/${name}/worklog`, body: { timeSpentSeconds: 60 } }),
    ),
    { method: 'GET', path: `/rest/api/2/issue/${name}?fields=issuelinks,subtasks,customfield_10020` },
  ];
}

export function jiraReferred(deployment: Deployment): Backend<[Rules]> {
  const planning = jiraPlanning(deployment);
  return {
    name: `jira-referred-${deployment}`,
    connector: { version: 1, extends: 'jira', resources: { Issue: { fields: { sprint: SPRINT } } } },
    mock: planning.mock,
    rules: (dice, options) => [withRules(planning.rules(dice, options)[0], dice)],
    worlds([rules], dice) {
      const seed = dice.int(0, 1e9);
      const { worlds } = planning.worlds([rules], dice);
      return {
        worlds: worlds.map((world, number) => withHidden(world, rules, new Dice(seed, number))),
        checks: ALWAYS,
      };
    },
    read,
    write,
  };
}
