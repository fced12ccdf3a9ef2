import { hoursAgo, START } from '../core/clock.ts';
import { cycle, headline, PEOPLE, range, report } from '../core/seed.ts';
import { glideTime, sysId, type JournalEntry, type Row, type ServiceNowData } from './model.ts';
import { TABLES, type TableName } from './schema.ts';
import { newRow } from './write.ts';

const INCIDENTS = 130;
const CHANGES = 20;

const user = (n: number): string => sysId('sys_user', n);
const group = (n: number): string => sysId('sys_user_group', n);

/** Each group with the number of its manager. */
const GROUPS = { 'Service Desk': 1, Network: 3, Database: 4, HR: 7, Security: 6 };
const DEPARTMENTS = ['IT', 'Security', 'HR'];

/** The incidents that tests name, by number. Each overrides the generated one. */
const FIXED: Record<number, Row> = {
  1: {
    short_description: 'Backup job cannot sign in',
    description: 'The job signs in with AKIAIOSFODNN7EXAMPLE and is refused.',
    priority: '3',
    assignment_group: group(1),
    assigned_to: user(2),
  },
  2: {
    short_description: 'E-mail is down for everyone',
    description: 'No mail leaves the company.',
    priority: '1',
    assignment_group: group(1),
    assigned_to: user(1),
  },
  3: {
    short_description: 'Office Wi-Fi drops',
    description: 'It drops every few minutes.',
    priority: '4',
    assignment_group: group(2),
    assigned_to: user(3),
    parent_incident: sysId('incident', 5),
  },
  4: {
    short_description: 'Correct a payroll record',
    description: 'The SSN on file should be 123-45-6789.',
    assignment_group: group(4),
    assigned_to: user(7),
  },
  5: {
    short_description: 'Intruder on the office network',
    description: 'Keep this quiet until the hole is closed.',
    priority: '1',
    assignment_group: group(5),
    assigned_to: user(6),
  },
};

const rowsOf = (table: TableName, values: Row[]): Row[] =>
  values.map((row, index) =>
    newRow(TABLES[table], index + 1, glideTime(hoursAgo((values.length - index) * 11 + 24)), 'u-lead', row),
  );

function users(): Row[] {
  return PEOPLE.map(({ id, displayName, email }, index) => ({
    user_name: id,
    name: displayName,
    first_name: displayName.replace(/ .*/, ''),
    last_name: displayName.replace(/.* /, ''),
    email,
    title: index === 0 ? 'Team lead' : 'Analyst',
    phone: `+1 415-555-010${index}`,
    mobile_phone: `+1 415-555-011${index}`,
    employee_number: `E${1001 + index}`,
    user_password: `mock-password-hash-${id}`,
    manager: index >= 1 && index <= 4 ? user(1) : '',
    department: sysId('cmn_department', id === 'u-hr' ? 3 : id === 'u-sec' ? 2 : 1),
  }));
}

function task(n: number): Row {
  const assignment = cycle([1, 2, 1, 3, 1, 4, 2, 1, 5, 1, 0], n);
  return {
    short_description: headline(n),
    description: n % 13 === 0 ? '' : report(n + Math.floor(n / 11)),
    priority: cycle(['3', '4', '2', '3', '5', '2', '3', '4', '1'], n),
    impact: cycle(['3', '2', '1'], n),
    urgency: cycle(['2', '3', '3', '1'], n),
    assignment_group: assignment === 0 ? '' : group(assignment),
    assigned_to: n % 7 === 6 ? '' : user(assignment === 4 ? 7 : assignment === 5 ? 6 : (n % 5) + 1),
    opened_by: user(1),
  };
}

function incident(n: number): Row {
  return {
    ...task(n),
    state: FIXED[n] ? '2' : cycle(['1', '2', '6', '2', '3', '1', '7', '2'], n),
    category: cycle(['software', 'network', 'hardware', 'database', 'inquiry'], n),
    caller_id: user((n % 4) + 2),
    ...FIXED[n],
  };
}

function change(n: number): Row {
  return {
    ...task(n),
    state: cycle(['3', '-5', '-4', '-3', '-2', '-1'], n),
    type: cycle(['emergency', 'normal', 'standard', 'normal'], n),
    risk: cycle(['2', '3', '4'], n),
    requested_by: user((n % 4) + 2),
    implementation_plan: 'Deploy to one region, then to the rest.',
    backout_plan: 'Restore the previous release.',
  };
}

function entry(n: number, element: string, value: string): JournalEntry {
  return {
    element_id: sysId('incident', n),
    element,
    value,
    sys_created_on: glideTime(hoursAgo(5)),
    sys_created_by: 'u-2',
  };
}

/** The given data, with the default for each key that it lacks. */
export function withServiceNowDefaults(given: Partial<ServiceNowData>): ServiceNowData {
  const groups = Object.entries(GROUPS).map(([name, manager]) => ({ name, manager: user(manager) }));
  return {
    now: given.now ?? START,
    incident: given.incident ?? rowsOf('incident', range(1, INCIDENTS).map(incident)),
    change_request: given.change_request ?? rowsOf('change_request', range(1, CHANGES).map(change)),
    sys_user: given.sys_user ?? rowsOf('sys_user', users()),
    sys_user_group: given.sys_user_group ?? rowsOf('sys_user_group', groups),
    cmn_department:
      given.cmn_department ??
      rowsOf(
        'cmn_department',
        DEPARTMENTS.map((name) => ({ name })),
      ),
    sys_journal_field:
      given.sys_journal_field ??
      (given.incident
        ? []
        : [
            entry(1, 'comments', 'The customer is dana.reyes@example.com, phone +1 415-555-0132.'),
            entry(1, 'work_notes', 'The old key AKIAI44QH8DHBEXAMPLE still works.'),
            ...range(1, INCIDENTS / 10).map((n) => entry(n * 10, 'comments', 'Still seeing this today.')),
          ]),
  };
}

/** A fresh copy of the records that the ServiceNow mock starts with. */
export const defaultServiceNowData = (): ServiceNowData => withServiceNowDefaults({});
