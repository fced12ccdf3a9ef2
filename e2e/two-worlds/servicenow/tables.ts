import { sysId } from '../../../src/mocks/servicenow/model.ts';
import type { Dice } from '../dice.ts';
import { rollRules, type BundleOptions, type Rules } from '../rules.ts';
import { ADDRESS, among, not, oneOf, OPTIONAL_TEXT, startsWith, TEXT, TEXTS, type Table } from '../table.ts';
import { day } from '../texts.ts';

const COUNTS = { incident: 12, sys_user: 5, sys_user_group: 3, sysapproval_approver: 6 };
export const NAMES = ['Amir H', 'Bea N', 'Chen', 'Dara K'];
export const GROUPS = ['Desk', 'Network', 'Security'];
export const PHONES = ['+1 415-555-0101', '+1 212-555-0101', '+1 415-555-0102'];

export type TableName = keyof typeof TABLES;

export const countOf = (table: TableName): number => COUNTS[table] ?? 4;

export const idsOf = (table: TableName): string[] =>
  Array.from({ length: countOf(table) }, (_, at) => sysId(table, at + 1));

const [users, groups] = [idsOf('sys_user'), idsOf('sys_user_group')];

const CHANGES = {
  sys_updated_on: { ...oneOf(''), tracksChanges: true },
  sys_updated_by: { ...oneOf(''), tracksChanges: true },
  sys_mod_count: { ...oneOf(0), tracksChanges: true },
};

const INCIDENT: Table = {
  resource: 'Incident',
  columns: {
    short_description: TEXT,
    description: OPTIONAL_TEXT,
    close_notes: OPTIONAL_TEXT,
    comments: TEXTS,
    work_notes: { ...TEXTS, confidential: true },
    state: oneOf(1, 2, 6),
    priority: oneOf(1, 2, 3, 4),
    category: oneOf('software', 'network', 'hardware', ''),
    assignment_group: oneOf(...groups, ''),
    assigned_to: oneOf(...users, ''),
    caller_id: oneOf(...users),
    parent_incident: oneOf(...idsOf('incident').slice(0, 4), ''),
    opened_at: { roll: (dice) => `${day(dice)} 00:00:00` },
    parent: oneOf(...idsOf('incident').slice(0, 4), ''),
    reassignment_count: oneOf(0, 1, 5),
    ...CHANGES,
  },
  scopes: [
    among('assignment_group', groups[0], groups[1]),
    not(among('assignment_group', groups[2])),
    not(among('assigned_to', users[0], '')),
    not(among('priority', 1)),
    among('category', 'software', 'network', ''),
  ],
  exceptions: [
    among('assignment_group', groups[2]),
    among('priority', 1),
    among('state', 6),
    among('category', ''),
    startsWith('short_description', 'billing'),
  ],
  writes: {
    actions: ['create', 'update', 'transition', 'comment', 'link', 'delete'],
    fields: [
      'short_description',
      'description',
      'comments',
      'work_notes',
      'state',
      'priority',
      'category',
      'assignment_group',
      'assigned_to',
      'caller_id',
      'parent_incident',
    ],
    clamp: 'priority=3',
  },
};

const USER: Table = {
  resource: 'User',
  columns: {
    name: oneOf(...NAMES),
    user_name: { ...oneOf('amir', 'bea', 'Chen'), confidential: true },
    title: TEXT,
    email: ADDRESS,
    phone: { ...oneOf(...PHONES), confidential: true, partly: (phone) => phone.slice(-4) },
    time_zone: oneOf('UTC', 'CET', 'EST'),
    manager: oneOf(...users, ''),
    ...CHANGES,
  },
  writes: { actions: ['create', 'update', 'delete'], fields: ['title', 'phone'] },
  scopes: [among('time_zone', 'UTC', 'CET'), not(among('manager', users[0], users[1]))],
  exceptions: [among('name', 'Dara K'), among('time_zone', 'EST')],
};

const GROUP: Table = {
  resource: 'Group',
  columns: { name: oneOf(...GROUPS), description: TEXT, email: ADDRESS, manager: oneOf(...users, '') },
  scopes: [among('name', 'Desk', 'Network')],
  exceptions: [among('name', 'Security')],
};

const incidents = idsOf('incident');

/** No rule here hides which record an approval is for: that decides whether it is visible. */
const APPROVAL: Table = {
  resource: 'Approval',
  columns: {
    document_id: { ...oneOf(...incidents), structural: true },
    source_table: { ...oneOf('incident', 'incident', 'incident', 'incident', 'hr_case'), structural: true },
    sysapproval: oneOf(...incidents),
    decision: oneOf('requested', 'approved'),
    approver: oneOf(...users),
    comments: TEXTS,
    ...CHANGES,
  },
  scopes: [not(among('approver', users[0]))],
  exceptions: [among('approver', users[1])],
  writes: { actions: ['approve', 'comment'], fields: ['decision', 'comments'] },
};

const MEMBER: Table = {
  resource: 'GroupMember',
  columns: { group: { ...oneOf(...groups), structural: true }, user: oneOf(...users) },
  scopes: [not(among('user', users[0]))],
  exceptions: [among('user', users[1])],
};

/** `actions` are those that the table has a route for, besides an edit. */
const task = (resource: string, actions: string[], more: Table['columns'] = {}): Table => ({
  resource,
  columns: {
    short_description: TEXT,
    comments: TEXTS,
    priority: oneOf(1, 2, 3, 4),
    assignment_group: oneOf(...groups, ''),
    assigned_to: oneOf(...users, ''),
    parent: oneOf(...incidents.slice(0, 4), ''),
    ...more,
    ...CHANGES,
  },
  scopes: INCIDENT.scopes.slice(0, 4),
  exceptions: INCIDENT.exceptions.slice(0, 2),
  writes: { actions: ['update', 'comment', ...actions], fields: ['short_description', 'comments', 'priority'] },
});

const named = (resource: string, title: string, more: Table['columns'] = {}): Table => ({
  resource,
  columns: { [title]: oneOf(...GROUPS), ...more },
  scopes: [among(title, 'Desk', 'Network')],
  exceptions: [among(title, 'Security')],
});

/** A bundle has rules for some of these. */
const FURTHER = {
  change_request: task('ChangeRequest', ['create', 'delete'], { test_plan: TEXT }),
  problem: task('Problem', ['create', 'delete'], { workaround: TEXT }),
  change_task: task('ChangeTask', ['create', 'delete']),
  sc_request: task('Request', [], { special_instructions: TEXT }),
  sc_req_item: task('RequestItem', [], { requested_for: oneOf(...users) }),
  sc_task: task('CatalogTask', ['create']),
  kb_knowledge: {
    ...named('KnowledgeArticle', 'topic', { text: TEXT, author: oneOf(...users), ...CHANGES }),
    writes: { actions: ['create', 'update'], fields: ['topic', 'text'] },
  },
  kb_knowledge_base: named('KnowledgeBase', 'title', { description: TEXT }),
  kb_category: named('KnowledgeCategory', 'label'),
  sc_cat_item: named('CatalogItem', 'name', { short_description: TEXT }),
  sys_choice: named('Choice', 'label'),
  sys_user_grmember: MEMBER,
};

export const TABLES = {
  incident: INCIDENT,
  sys_user: USER,
  sys_user_group: GROUP,
  sysapproval_approver: APPROVAL,
  ...FURTHER,
};

export const nameOf = (table: Table): TableName => Object.keys(TABLES).find((name) => TABLES[name] === table);

/** An approval's `decision` is the only field that has another name than its column. */
export const columnOf = (field: string): string => (field === 'decision' ? 'state' : field);

export const serviceNowRules = (dice: Dice, options: BundleOptions): Rules[] => [
  rollRules(INCIDENT, dice, options),
  rollRules(USER, dice, { clearance: options.clearance, writes: options.writes, rows: 0.3 }),
  rollRules(GROUP, dice, { clearance: options.clearance, rows: 0.3 }),
  ...[APPROVAL, ...new Set(dice.times(3, 3, () => dice.pick(Object.values(FURTHER))))].map((table) =>
    rollRules(table, dice, { ...options, rows: 0.2 }),
  ),
];
