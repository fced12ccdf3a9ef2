import { raise, sameIgnoringCase } from '../../core/call.ts';
import { startOf } from '../../core/clock.ts';
import { badRequest } from '../errors.ts';
import { FIELDS, type Field, type StoredValue } from '../fields.ts';
import { findIssue, findNamed, findProject, issueNumber, userKey } from '../lookup.ts';
import { SERVICE_ACCOUNT, STATUS_CATEGORIES, type JiraData, type JiraIssue } from '../model.ts';
import { toWiki } from '../rich-text.ts';
import { dateFunction, parseDate } from './dates.ts';

export type Value = string | number;

/** A field as JQL sees it. An issue's values and a query's operands are brought to one comparable form. */
export interface Column {
  /** Text takes `~`; the rest take `=`, and the ordered ones `<` and `>` too. */
  readonly type: 'text' | 'exact' | 'ordered';
  /** None when the field is empty. */
  values(issue: JiraIssue): Value[];
  /** Undefined when nothing has that name. */
  literal(text: string): Value | undefined;
  /** Undefined when the function does not apply to this field. */
  call?(name: string, args: readonly string[]): Value | undefined;
  /** The REST id under which changes are recorded, for the fields that WAS and CHANGED support. */
  readonly history?: string | undefined;
  readonly descendingByDefault?: boolean;
}

const WITH_HISTORY = ['assignee', 'reporter', 'status', 'priority', 'resolution'];

function texts(value: StoredValue): string[] {
  if (value === undefined || value === null || value === '') return [];
  if (Array.isArray(value)) return value;
  return [typeof value === 'number' ? String(value) : toWiki(value)];
}

const commentTexts = (issue: JiraIssue): string[] => (issue.comments ?? []).map(({ body }) => toWiki(body));

const textColumn = (values: Column['values']): Column => ({ type: 'text', values, literal: (text) => text });

/** Keys order by project and then by number. */
const sortableKey = (key: string): string =>
  `${key.replace(/-\d+$/, '')} ${String(issueNumber(key)).padStart(12, '0')}`;

/** The column that a query names, in any case; an unknown name is refused. */
export function columnNamed(name: string, data: JiraData): Column {
  const field = FIELDS.find(({ clauses }) => clauses.some((clause) => sameIgnoringCase(clause, name)));
  return (
    (field ? storedColumn(field, data) : derivedColumn(name.toLowerCase(), data)) ??
    raise(badRequest(`Field '${name}' does not exist or you do not have permission to view it.`))
  );
}

function derivedColumn(name: string, data: JiraData): Column | undefined {
  switch (name) {
    case 'id':
    case 'key':
    case 'issue':
    case 'issuekey':
      return {
        type: 'ordered',
        values: (issue) => [sortableKey(issue.key)],
        literal: (text) => {
          const issue = findIssue(data, text);
          return issue && sortableKey(issue.key);
        },
      };
    case 'rank':
      return { type: 'ordered', values: (issue) => [Number(issue.id)], literal: () => undefined };
    case 'comment':
      return textColumn(commentTexts);
    case 'text':
    case 'textfields':
      return textColumn((issue) => [
        ...[issue.summary, issue.description, issue.environment, issue.customfield_10050].flatMap(texts),
        ...(name === 'text' ? commentTexts(issue) : []),
      ]);
    case 'statuscategory':
      return {
        type: 'exact',
        values: (issue) => texts(findNamed(data.statuses, issue.status ?? '')?.category),
        literal: (text) =>
          Object.values(STATUS_CATEGORIES).find(({ id, key, name: label }) =>
            [String(id), key, label].some((spelling) => sameIgnoringCase(spelling, text)),
          )?.key,
      };
    default:
      return undefined;
  }
}

function storedColumn(field: Field, data: JiraData): Column {
  const stored = (issue: JiraIssue): string[] => texts(issue[field.id]);
  const history = WITH_HISTORY.includes(field.id) ? field.id : undefined;
  const exact = (literal: Column['literal']): Column => ({ type: 'exact', values: stored, literal, history });
  switch (field.kind) {
    case 'string':
    case 'rich':
      return textColumn(stored);
    case 'number':
      return {
        type: 'ordered',
        values: (issue) => stored(issue).map(Number),
        literal: (text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined),
      };
    case 'date':
    case 'datetime':
      return { ...dateColumn(data, field.kind), values: (issue) => stored(issue).map(Date.parse) };
    case 'labels':
      return {
        ...exact((text) => text.toLowerCase()),
        values: (issue) => stored(issue).map((label) => label.toLowerCase()),
      };
    case 'project':
      return exact((text) => (findProject(data, text) ?? findNamed(data.projects, text))?.key);
    case 'issuelink':
      return exact((text) => findIssue(data, text)?.key);
    case 'user':
      return { ...userColumn(data), values: stored, history };
    case 'choice':
    case 'choices': {
      const choose = (text: string): string | undefined => findNamed(data[field.catalog], text)?.name;
      if (field.id !== 'priority') return exact(choose);
      const rank = (text: string): number | undefined => {
        const index = data.priorities.findIndex(({ name }) => name === choose(text));
        return index < 0 ? undefined : data.priorities.length - index;
      };
      const values = (issue: JiraIssue): number[] => stored(issue).map((name) => rank(name) ?? 0);
      return { type: 'ordered', values, literal: rank, history, descendingByDefault: true };
    }
  }
}

/** How operands name a time. A field without a time of day compares whole days. */
export function dateColumn(data: JiraData, kind: 'date' | 'datetime'): Omit<Column, 'values'> {
  const now = Date.parse(data.now);
  const rounded = (time: number | undefined): number | undefined =>
    time !== undefined && kind === 'date' ? startOf(time, 'day') : time;
  return {
    type: 'ordered',
    literal: (text) => rounded(parseDate(text, now)),
    call: (name, args) => rounded(dateFunction(name, args, now)),
    descendingByDefault: true,
  };
}

/** How operands name a user: by id, key, e-mail address or display name. */
export function userColumn(data: JiraData): Omit<Column, 'values'> {
  return {
    type: 'exact',
    literal: (text) =>
      data.users.find(({ id, email, displayName }) =>
        [id, email, displayName, userKey(data, id)].some((spelling) => sameIgnoringCase(spelling, text)),
      )?.id,
    call: (name, args) => (sameIgnoringCase(name, 'currentUser') && args.length === 0 ? SERVICE_ACCOUNT : undefined),
  };
}
