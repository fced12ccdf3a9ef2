import type { JiraData, JiraIssue } from '../../../src/mocks/jira/index.ts';
import { adfDocument, type RichText } from '../../../src/mocks/jira/rich-text.ts';
import type { Dice } from '../dice.ts';
import { lookalike, rollRow, twinRows, type Rows } from '../rows.ts';
import type { Exposure, Rules } from '../rules.ts';
import { ADDRESS, type Row } from '../table.ts';
import { ALL_SECRETS } from '../texts.ts';
import { COMPONENTS, ISSUES, LEVELS, PROJECTS, USERS, VERSIONS } from './tables.ts';

export const FORMER_KEY = 'ENG-900';

const list = (value: Row[string]): string[] => [value].flat().map(String);

export function jiraWorlds([issues, projects, users]: Rules[], dice: Dice): Partial<JiraData>[] {
  const twins = twinRows(issues, dice, ISSUES);
  const visible = [...twins[0].values()].filter(issues.admits);
  const people = USERS.map((_, n) => rollRow(users, dice, n));
  const addressOf = (person: Row, n: number): string => {
    const exposures = [
      users.admits(person) ? users.exposure('email', person) : 'hidden',
      ...visible.flatMap((row) => ['assignee_email', 'reporter_email'].map((name) => issues.exposure(name, row))),
    ];
    return String(lookalike(person.email, ADDRESS, widest(exposures), dice, n));
  };

  return twins.map((rows) => {
    const used = new Set([...rows.values()].flatMap((row) => Object.values(row).join().split(',')));
    // What no row of this world uses, and no visible record shows, need not exist in it.
    const exists = (value: string, shown = false): boolean => shown || used.has(value) || dice.chance(0.4);
    const choices = (names: string[]) =>
      names.map((name, n) => ({ id: String(10_000 + n), name })).filter(({ name }) => exists(name));
    const hidden = [...rows].filter(([, row]) => !issues.admits(row));
    return {
      issues: [...rows.keys()].map((n) => issueOf(n, rows)),
      moved: Object.fromEntries(hidden.slice(0, 1).map(([n]) => [FORMER_KEY, keyOf(n, rows)])),
      projects: PROJECTS.flatMap((key, n) => {
        const row = rollRow(projects, dice, n);
        return exists(key, projects.admits(row)) ? { id: String(10_000 + n), key, name: String(row.name) } : [];
      }),
      // Data Center's key for a user goes by the place in this list, so only the last can be left out.
      users: people.flatMap((person, n) =>
        exists(USERS[n], users.admits(person) || n < USERS.length - 1)
          ? { id: USERS[n], displayName: String(person.display_name), email: addressOf(person, n) }
          : [],
      ),
      versions: choices(VERSIONS),
      components: choices(COMPONENTS),
      securityLevels: choices(LEVELS),
    };
  });
}

/** What is shown of a value that can be read in several places. A pattern mask takes a whole address. */
function widest(exposures: readonly Exposure[]): Exposure {
  return exposures.includes('open') ? 'open' : exposures.includes('partial') ? 'partial' : 'hidden';
}

function keyOf(n: number, rows: Rows): string | undefined {
  return rows.has(n) ? `${rows.get(n).project}-${n}` : undefined;
}

function issueOf(n: number, rows: Rows): JiraIssue {
  const row = rows.get(n);
  const text = (name: string): string | null => String(row[name]) || null;
  const plain = ['summary', 'issuetype', 'status', 'priority', 'security', 'assignee', 'reporter', 'creator'];
  return {
    ...Object.fromEntries([...plain, 'environment', 'created', 'updated'].map((name) => [name, text(name)])),
    id: String(10_000 + n),
    key: keyOf(n, rows),
    project: String(row.project),
    description: text('description') && richText(text('description')),
    labels: list(row.labels),
    components: list(row.components),
    fixVersions: list(row.fix_versions),
    customfield_10016: Number(row.story_points),
    // The connector declares no such field, so it must be hidden whatever the rules say.
    customfield_10050: `${rows.size % 2 === 0 ? 'deploy' : 'login'} ${row.environment}`,
    parent: keyOf(Number(row.parent), rows),
    links: list(row.links).flatMap((other) => keyOf(Number(other), rows) ?? []),
    comments: list(row.comments).map((body, at) => ({ id: String(20_000 + at), author: 'u-1', body })),
    history: list(row.changelog).map((change) => {
      const [field, author, from, to] = change.split(',');
      return { field, author, from, to, created: '2026-03-04T00:00:00.000Z' };
    }),
  };
}

/** A document in which each secret is split over two nodes. */
function richText(text: string): RichText {
  const parts = text
    .split(/( )/)
    .flatMap((word) => (ALL_SECRETS.includes(word) ? [word.slice(0, 3), word.slice(3)] : word));
  return adfDocument(parts.map((part) => ({ type: 'text', text: part })));
}
