export type TableName = 'incident' | 'change_request' | 'sys_user' | 'sys_user_group' | 'cmn_department';

export type Column =
  | { readonly type: 'string' | 'integer' | 'boolean' | 'datetime' | 'journal' }
  | { readonly type: 'choice'; readonly labels: ReadonlyMap<string, string> }
  | { readonly type: 'reference'; readonly table: string };

export interface Table {
  readonly name: TableName;
  readonly columns: ReadonlyMap<string, Column>;
  /** The column that stands for a row in a reference. */
  readonly display: string;
  /** The start of a new row's number, in a table that numbers its rows. */
  readonly prefix?: string;
  readonly defaults: Readonly<Record<string, string>>;
}

type Columns = [string, Column][];

const each = (names: string, column: Column): Columns => names.split(/\s+/).map((name) => [name, column]);
const strings = (names: string): Columns => each(names, { type: 'string' });
const integers = (names: string): Columns => each(names, { type: 'integer' });
const booleans = (names: string): Columns => each(names, { type: 'boolean' });
const times = (names: string): Columns => each(names, { type: 'datetime' });
const references = (names: string, table: string): Columns => each(names, { type: 'reference', table });
const choices = (names: string, labels: Record<string, string>): Columns =>
  each(names, { type: 'choice', labels: new Map(Object.entries(labels)) });

const SYSTEM: Columns = [
  ...strings('sys_id sys_class_name sys_created_by sys_updated_by sys_tags sys_domain_path'),
  ...times('sys_created_on sys_updated_on'),
  ...integers('sys_mod_count'),
  ...references('sys_domain', 'sys_user_group'),
];

const LEVELS = { 1: '1 - High', 2: '2 - Medium', 3: '3 - Low' };

const TASK: Columns = [
  ...SYSTEM,
  ...strings('number task_effective_number short_description description close_notes close_code correlation_id'),
  ...strings('approval contact_type watch_list work_notes_list additional_assignee_list'),
  ...booleans('active made_sla knowledge'),
  ...integers('reassignment_count escalation'),
  ...times('opened_at closed_at due_date sla_due work_start work_end expected_start follow_up'),
  ...choices('priority', { 1: '1 - Critical', 2: '2 - High', 3: '3 - Moderate', 4: '4 - Low', 5: '5 - Planning' }),
  ...choices('impact urgency', LEVELS),
  ...references('assigned_to opened_by closed_by', 'sys_user'),
  ...references('assignment_group', 'sys_user_group'),
  ...references('cmdb_ci business_service', 'cmdb_ci'),
  ...references('company', 'core_company'),
  ...references('location', 'cmn_location'),
  ...references('parent', 'task'),
  ...each('comments work_notes comments_and_work_notes', { type: 'journal' }),
];

const INCIDENT: Columns = [
  ...TASK,
  ...choices('state incident_state', {
    1: 'New',
    2: 'In Progress',
    3: 'On Hold',
    6: 'Resolved',
    7: 'Closed',
    8: 'Canceled',
  }),
  ...choices('category', {
    inquiry: 'Inquiry / Help',
    software: 'Software',
    hardware: 'Hardware',
    network: 'Network',
    database: 'Database',
  }),
  ...choices('severity', LEVELS),
  ...strings('subcategory hold_reason notify'),
  ...integers('reopen_count child_incidents'),
  ...times('resolved_at'),
  ...references('caller_id resolved_by', 'sys_user'),
  ...references('parent_incident', 'incident'),
  ...references('rfc caused_by', 'change_request'),
  ...references('problem_id', 'problem'),
];

const CHANGE_REQUEST: Columns = [
  ...TASK,
  ...choices('state', {
    '-5': 'New',
    '-4': 'Assess',
    '-3': 'Authorize',
    '-2': 'Scheduled',
    '-1': 'Implement',
    0: 'Review',
    3: 'Closed',
    4: 'Canceled',
  }),
  ...choices('type', { normal: 'Normal', standard: 'Standard', emergency: 'Emergency' }),
  ...choices('risk', { 2: 'High', 3: 'Moderate', 4: 'Low' }),
  ...strings('category reason justification implementation_plan risk_impact_analysis backout_plan test_plan'),
  ...times('start_date end_date'),
  ...references('requested_by', 'sys_user'),
];

const USER: Columns = [
  ...SYSTEM,
  ...strings('user_name name first_name middle_name last_name title email phone mobile_phone home_phone user_password'),
  ...strings('employee_number roles street city state zip country gender time_zone preferred_language'),
  ...booleans('active locked_out vip password_needs_reset web_service_access_only'),
  ...integers('failed_attempts'),
  ...times('last_login last_login_time'),
  ...references('manager', 'sys_user'),
  ...references('department', 'cmn_department'),
  ...references('company', 'core_company'),
  ...references('location', 'cmn_location'),
];

const GROUP: Columns = [
  ...SYSTEM,
  ...strings('name description email type'),
  ...booleans('active'),
  ...references('manager', 'sys_user'),
  ...references('parent', 'sys_user_group'),
];

const ACTIVE = { active: 'true' };
const NEW_TASK = {
  ...ACTIVE,
  impact: '3',
  urgency: '3',
  made_sla: 'true',
  knowledge: 'false',
  reassignment_count: '0',
};

export const TABLES: Readonly<Record<TableName, Table>> = {
  incident: {
    name: 'incident',
    columns: new Map(INCIDENT),
    display: 'number',
    prefix: 'INC',
    defaults: { ...NEW_TASK, state: '1', priority: '5', severity: '3', category: 'inquiry', reopen_count: '0' },
  },
  change_request: {
    name: 'change_request',
    columns: new Map(CHANGE_REQUEST),
    display: 'number',
    prefix: 'CHG',
    defaults: { ...NEW_TASK, state: '-5', priority: '4', type: 'normal', risk: '3' },
  },
  sys_user: {
    name: 'sys_user',
    columns: new Map(USER),
    display: 'name',
    defaults: { ...ACTIVE, locked_out: 'false', vip: 'false' },
  },
  sys_user_group: { name: 'sys_user_group', columns: new Map(GROUP), display: 'name', defaults: ACTIVE },
  cmn_department: {
    name: 'cmn_department',
    columns: new Map([...SYSTEM, ...strings('name')]),
    display: 'name',
    defaults: {},
  },
};

export const tableNamed = (name: string): Table | undefined =>
  Object.values(TABLES).find((table) => table.name === name);
