import { createGitHubMock } from '../../src/mocks/github/index.ts';
import { linked, target, type Backend, type Read } from './backend.ts';
import type { Dice } from './dice.ts';
import { twinRows, type Rows } from './rows.ts';
import { rollRules } from './rules.ts';
import { among, has, not, oneOf, OPTIONAL_TEXT, someOf, startsWith, TEXT, TEXTS, withGroups } from './table.ts';
import type { Column, Row, Table } from './table.ts';
import { day } from './texts.ts';

const ISSUES = 16;
const REPOSITORIES = ['acme/app', 'acme/secrets'];
const USERS = ['u-1', 'u-2', 'u-sec'];
const LABELS = ['bug', 'customer', 'security'];

const DAY: Column = { roll: (dice) => `${day(dice)}T00:00:00Z` };
const user = (dice: Dice): string => dice.pick(dice.chance(0.1) ? USERS : USERS.slice(0, -1));

const ISSUE: Table = {
  resource: 'Issue',
  columns: {
    repository: { roll: (dice) => REPOSITORIES[Number(dice.chance(0.1))], structural: true },
    title: TEXT,
    body: OPTIONAL_TEXT,
    comments: { ...TEXTS, shownBy: ['comment_count'] },
    comment_count: oneOf(''),
    state: oneOf('open', 'open', 'closed'),
    user: { roll: user },
    labels: someOf(...LABELS),
    assignees: { roll: (dice) => [...new Set(dice.times(0, 2, () => user(dice)))] },
    created_at: DAY,
    updated_at: DAY,
  },
  scopes: [among('repository', 'acme/app'), among('state', 'open'), among('user', 'u-1'), has('assignees', 'u-1')],
  exceptions: [
    among('repository', 'acme/secrets'),
    has('labels', 'security'),
    has('assignees', 'u-sec'),
    not(among('user', 'u-1', 'u-2')),
    startsWith('title', 'billing'),
  ],
};

function issueOf([number, row]: [number, Row]) {
  const comments = [row.comments].flat().map((body, at) => ({ id: at + 1, user: 'u-1', body }));
  return { ...row, number, comments };
}

/** A repository or a user that no row names need not exist, if the rules hide all that is under its name. */
function worldOf(rows: Rows, canShow: (repository: string) => boolean, dice: Dice) {
  const named = new Set([...rows.values()].flatMap((row) => [row.repository, row.user, row.assignees].flat()));
  return {
    users: USERS.filter((login) => login !== 'u-sec' || named.has(login) || dice.chance(0.4)),
    repositories: REPOSITORIES.map((full_name, at) => ({
      id: 501 + at,
      full_name,
      issues: [...rows].filter(([, row]) => row.repository === full_name).map(issueOf),
    })).filter(({ full_name }) => canShow(full_name) || named.has(full_name) || dice.chance(0.4)),
  };
}

function read(dice: Dice): Read {
  const issues = `/repos/${dice.pick(['acme/app', 'acme/app', 'acme/app', 'ACME/App', 'acme/secrets', 'acme/none'])}/issues`;
  const paging = { per_page: dice.pick([1, 2, 3, undefined]), page: dice.maybe(0.3, () => dice.pick([2, 3, 5, 40])) };
  if (dice.chance(0.15)) return linked(`${issues}/${dice.int(1, ISSUES)}`);
  if (dice.chance(0.15)) return linked(target(`${issues}/${dice.int(1, ISSUES)}/comments`, paging));
  const filters = {
    state: dice.pick(['all', 'all', 'closed', undefined]),
    labels: dice.maybe(0.2, () => dice.times(1, 2, () => dice.pick(LABELS))),
    creator: dice.maybe(0.2, () => dice.pick(USERS)),
    assignee: dice.maybe(0.3, () => dice.pick([...USERS, 'U-SEC', 'none', '*'])),
    since: dice.maybe(0.15, () => DAY.roll(dice, 0)),
    sort: dice.maybe(0.4, () => dice.pick(['created', 'updated', 'comments'])),
    direction: dice.maybe(0.3, () => 'asc'),
  };
  return linked(target(issues, { ...filters, ...paging }));
}

/** The `rest` dialect, with the shipped connector for GitHub. */
export const gitHub: Backend = {
  name: 'github',
  connector: withGroups('github', [ISSUE]),
  mock: () => createGitHubMock({ data: { repositories: [] } }),
  rules: (dice, clearance) => [rollRules(ISSUE, dice, { clearance })],
  worlds([rules], dice) {
    const canShow = (repository: string): boolean => !rules.excludes('repository', repository);
    return twinRows(rules, dice, ISSUES).map((rows) => worldOf(rows, canShow, dice));
  },
  read,
};
