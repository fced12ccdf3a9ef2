import fc from 'fast-check';
import type { Call, Principal, Query, World } from '../model/call.ts';
import { CLEARANCES, emailOf, SAMPLES, type Changes, type Field, type Row } from '../model/issue.ts';
import { AGENTS, label, LABELS, oneOf, points, someOf, sometimes, sparse, VALUES, weighted } from './values.ts';

const principal = (name: string) =>
  sparse<Principal>({
    name: fc.constant(name),
    attributes: sparse({
      account_id: oneOf(VALUES.assignee),
      group_ids: someOf(VALUES.project, 0),
      direct_report_ids: someOf(VALUES.assignee, 0),
      level: oneOf([1, 2, 3]),
    }),
    clearance: sometimes(70, weighted([1, oneOf(CLEARANCES)], [2, oneOf(CLEARANCES.slice(2))])),
    writeClearance: sometimes(70, oneOf(['low', 'high', 'high'] as const)),
  });

export const principals = oneOf(AGENTS).chain(principal);

const words = oneOf(['login outage', 'outage report', 'slow page']);
const text = weighted(
  [1, words],
  [1, fc.tuple(words, someOf(Object.values(SAMPLES))).map(([start, found]) => [start, ...found].join(' and '))],
);
const orUnset = (values: readonly string[]) => oneOf([...values, '']);

const issue = sparse({
  project: oneOf(VALUES.project),
  issuetype: oneOf(VALUES.issuetype),
  status: oneOf(VALUES.status),
  priority: orUnset(VALUES.priority),
  security: orUnset(['', ...VALUES.security]),
  assignee: orUnset(VALUES.assignee),
  reporter: orUnset(VALUES.reporter),
  labels: someOf(LABELS, 0, 2),
  story_points: weighted([1, fc.constant(0)], [4, points]),
  summary: text,
  description: weighted([1, fc.constant('')], [3, text]),
  comments: fc.array(text, { maxLength: 2 }),
});

export const rows: fc.Arbitrary<Row[]> = fc
  .array(issue, { minLength: 1, maxLength: 8, size: 'max' })
  .map((issues) =>
    issues.map((row, at) => ({ ...row, key: `${row.project}-${at + 1}`, assignee_email: emailOf(row.assignee) })),
  );

/** Office hours, a night, and both ends of the week. */
export const clocks = oneOf(['2026-03-18T12:00Z', '2026-03-16T00:30Z', '2026-03-21T09:00Z', '2026-03-22T17:59Z']).map(
  (time) => new Date(time),
);

const on = (field: Field, jql: fc.Arbitrary<string>) => jql.map((term): Query => ({ jql: term, reads: [field] }));

const term = fc.oneof(
  ...(['project', 'status', 'priority', 'assignee', 'issuetype'] as const).map((field) =>
    on(
      field,
      fc.oneof(
        fc.tuple(oneOf(['=', '!=']), oneOf(VALUES[field])).map(([is, value]) => `${field} ${is} "${value}"`),
        someOf(VALUES[field]).map((values) => `${field} in ("${values.join('", "')}")`),
      ),
    ),
  ),
  on('assignee', oneOf(['assignee is EMPTY', 'assignee is not EMPTY'])),
  on(
    'labels',
    label.map((name) => `labels = ${name}`),
  ),
  on('story_points', oneOf(['cf[10016] > 3', '"Story Points" <= 5'])),
  on('summary', oneOf(['summary ~ outage', `summary ~ ${SAMPLES.secrets}`])),
  on('description', oneOf(['description ~ outage', 'description is EMPTY'])),
);

const joined = (left: Query, word: string, right: Query): Query => ({
  jql: `${left.jql} ${word} ${right.jql}`,
  reads: [...left.reads, ...right.reads],
});

const filter = weighted(
  [4, fc.constant<Query>({ jql: 'project in (ENG, OPS, SEC)', reads: ['project'] })],
  [3, term],
  [3, fc.tuple(term, oneOf(['OR', 'OR', 'AND', 'OR NOT']), term).map((parts) => joined(...parts))],
);

const order = weighted<Query>(
  [4, fc.constant({ jql: 'key ASC', reads: [] })],
  [1, fc.constant({ jql: 'priority DESC, key DESC', reads: ['priority'] })],
);

export const queries = fc.tuple(filter, order).map(([where, by]) => joined(where, 'ORDER BY', by));

const edits = (percent: number) =>
  sparse<Changes>({
    priority: sometimes(percent, weighted([15, oneOf(VALUES.priority)], [1, fc.constant('high')])),
    assignee: sometimes(percent, orUnset(VALUES.assignee)),
    labels: sometimes(percent, someOf(LABELS, 0, 2)),
    story_points: sometimes(percent, points),
    summary: sometimes(percent / 2, words),
    description: sometimes(percent / 2, words),
  });

const comments = words.map((body) => [body]);
const together = (...parts: fc.Arbitrary<Changes>[]) =>
  fc.tuple(...parts).map((all): Changes => Object.assign({}, ...all));

const CHANGES = {
  create: together(
    edits(40),
    sparse({ project: oneOf(VALUES.project), issuetype: oneOf(VALUES.issuetype), summary: words }),
  ),
  update: together(
    edits(50).filter((changes) => Object.keys(changes).length > 0),
    sparse({ comments: sometimes(20, comments) }),
  ),
  transition: together(edits(10), sparse({ status: oneOf(VALUES.status), comments: sometimes(20, comments) })),
  comment: sparse<Changes>({ comments }),
  delete: fc.constant<Changes>({}),
};

/** Picks a record's key. One call in twelve names a record that is not there. */
const keys = weighted([1, fc.constant(undefined)], [11, fc.nat(7)]).map(
  (at) => (among: readonly Row[]) => (at === undefined ? 'ENG-99' : among[at % among.length].key),
);

type Aimed = (among: readonly Row[]) => Call;

const change = (kind: Exclude<keyof typeof CHANGES, 'create'>) =>
  fc.tuple(keys, CHANGES[kind]).map<Aimed>(([key, changes]) => (among) => ({ kind, key: key(among), changes }));

const lists = fc
  .tuple(queries, oneOf([1, 3, 50, 50]))
  .map<Aimed>(([query, limit]) => () => ({ kind: 'list', query, limit }));

const anyCall = weighted<Aimed>(
  [6, lists],
  [5, keys.map((key) => (among) => ({ kind: 'get', key: key(among) }))],
  [3, CHANGES.create.map((changes) => () => ({ kind: 'create', changes }))],
  [5, change('update')],
  [2, change('transition')],
  [1, change('comment')],
  [1, change('delete')],
);

export interface Scene {
  readonly world: World;
  readonly calls: readonly Call[];
}

const scenesOf = (call: fc.Arbitrary<Aimed>, count: number): fc.Arbitrary<Scene> =>
  fc
    .tuple(
      sparse<World>({ principal: principals, rows, now: clocks }),
      fc.array(call, { minLength: count, maxLength: count }),
    )
    .map(([world, aimed]) => ({ world, calls: aimed.map((aim) => aim(world.rows)) }));

/** A world, and some calls to make in it. */
export const scenes = (count: number) => scenesOf(anyCall, count);

/** The same with searches only. */
export const searchScenes = (count: number) => scenesOf(lists, count);
