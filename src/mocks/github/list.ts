import { commaList, compare, count, raise, sameIgnoringCase, type JsonObject, type Reply } from '../core/call.ts';
import { START } from '../core/clock.ts';
import { SERVICE_ACCOUNT, type GitHubIssue } from './data.ts';
import { invalid, type RepositoryCall } from './model.ts';
import { renderIssue } from './render.ts';

const DEFAULT_PAGE = 30;
const MAX_PAGE = 100;

const SORT_KEYS = {
  created: (issue: GitHubIssue) => Date.parse(issue.created_at ?? START),
  updated: (issue: GitHubIssue) => Date.parse(issue.updated_at ?? START),
  comments: (issue: GitHubIssue) => issue.comments?.length ?? 0,
};

/** A parameter that must be one of a few words. The first is the default. */
function choice<Word extends string>({ query }: RepositoryCall, name: string, ...words: [Word, ...Word[]]): Word {
  const given = query.get(name) ?? words[0];
  return words.find((word) => word === given) ?? raise(invalid(name, given));
}

const has = (names: string[], wanted: string): boolean => names.some((name) => sameIgnoringCase(name, wanted));

function assigneeTest({ query, data }: RepositoryCall): (assignees: string[]) => boolean {
  const wanted = query.get('assignee');
  if (!wanted) return () => true;
  if (wanted === 'none') return (assignees) => assignees.length === 0;
  if (wanted === '*') return (assignees) => assignees.length > 0;
  return has(data.users, wanted) ? (assignees) => has(assignees, wanted) : raise(invalid('assignee', wanted));
}

export function listIssues(call: RepositoryCall): Reply {
  const { query } = call;
  const state = choice(call, 'state', 'open', 'closed', 'all');
  const key = SORT_KEYS[choice(call, 'sort', 'created', 'updated', 'comments')];
  const sign = choice(call, 'direction', 'desc', 'asc') === 'asc' ? 1 : -1;
  const labels = commaList(query.get('labels'));
  const creator = query.get('creator');
  const isAssigned = assigneeTest(call);
  const since = Date.parse(query.get('since') ?? '1970-01-01');
  if (Number.isNaN(since)) throw invalid('since', query.get('since'));

  const found = call.repository.issues
    .filter((issue) => state === 'all' || (issue.state ?? 'open') === state)
    .filter((issue) => labels.every((label) => has(issue.labels ?? [], label)))
    .filter((issue) => !creator || sameIgnoringCase(issue.user ?? SERVICE_ACCOUNT, creator))
    .filter((issue) => isAssigned(issue.assignees ?? []) && SORT_KEYS.updated(issue) >= since)
    .sort((a, b) => sign * (compare(key(a), key(b)) || a.number - b.number));
  return paged(call, found, (issue) => renderIssue(call, issue));
}

/** One page as a bare array. As on GitHub, the links name the repository by its id. */
export function paged<Item>(call: RepositoryCall, items: Item[], render: (item: Item) => JsonObject): Reply {
  const size = Math.min(count(call.query.get('per_page'), DEFAULT_PAGE) || DEFAULT_PAGE, MAX_PAGE);
  const page = count(call.query.get('page'), 1) || 1;
  const last = Math.ceil(items.length / size);
  const pages = { ...(page < last && { next: page + 1, last }), ...(page > 1 && { prev: page - 1, first: 1 }) };
  const link = Object.entries(pages)
    .map(([relation, number]) => {
      const query = new URLSearchParams(call.query);
      query.set('page', String(number));
      return `<${call.origin}/repositories/${call.repository.id}/${call.resource}?${query}>; rel="${relation}"`;
    })
    .join(', ');
  return { status: 200, headers: link ? { link } : {}, json: items.slice((page - 1) * size, page * size).map(render) };
}
