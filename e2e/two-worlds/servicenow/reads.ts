import { linked, target, type Step } from '../backend.ts';
import type { Dice } from '../dice.ts';
import { needle } from '../texts.ts';
import { columnOf, idsOf, TABLES, type TableName } from './tables.ts';

const REFERENCES: Record<string, TableName> = {
  assignment_group: 'sys_user_group',
  assigned_to: 'sys_user',
  caller_id: 'sys_user',
  manager: 'sys_user',
  parent_incident: 'incident',
  approver: 'sys_user',
  author: 'sys_user',
  requested_for: 'sys_user',
  user: 'sys_user',
  group: 'sys_user_group',
};

/** These refer to a task of any table, of which only the number can be read. */
const TO_TASK = ['parent', 'sysapproval'];

const CALLERS = ['=javascript:gs.getUserID()', '!=javascript:getMyGroups()', 'DYNAMICd6435e965f510100a9ad2572f2b47744'];

/** Columns that repeat another, that the connector does not declare, or that no clearance here reaches. */
const OTHERS: Partial<Record<TableName, string[]>> = {
  incident: ['incident_state', 'comments_and_work_notes', 'watch_list', 'number'],
  sys_user: ['first_name', 'user_password', 'home_phone'],
};

/** A column or a dot-walk, and a way to get values that it may have. */
function column(dice: Dice, table: TableName): { name: string; value(): string } {
  const { columns } = TABLES[table];
  const name = dice.pick(dice.chance(0.9) ? Object.keys(columns) : (OTHERS[table] ?? ['sys_id']));
  if (TO_TASK.includes(name) && dice.chance(0.7))
    return { name: `${name}.number`, value: () => `INC${dice.int(1, 4)}` };
  const onward = REFERENCES[name];
  if (onward && dice.chance(0.5)) {
    const rest = column(dice, onward);
    return { ...rest, name: `${name}.${rest.name}` };
  }
  const like = columns[{ incident_state: 'state', first_name: 'name' }[name] ?? name];
  const label = (): string => String(TABLES[onward].columns.name?.roll(dice, 0) ?? `INC${dice.int(1, 4)}`);
  const value = (): string => {
    if (onward && dice.chance(0.4)) return label();
    if (name === 'state' && dice.chance(0.3)) return dice.pick(['New', 'in progress', 'Resolved']);
    return !like || (like.text && dice.chance(0.7)) ? needle(dice) : String(like.roll(dice, 0)) || 'x';
  };
  return { name: columnOf(name), value };
}

function term(dice: Dice, table: TableName): string {
  const { name, value } = column(dice, table);
  return dice.either(
    () => `${name}${dice.pick(['=', '!='])}${value()}`,
    () => `${name}${dice.pick(['<', '>=', '>'])}${value()}`,
    () => `${name}${dice.pick(['LIKE', 'NOT LIKE', 'STARTSWITH', 'ENDSWITH'])}${value()}`,
    () => `${name}LIKE${value().slice(0, 3)}`,
    () => `${name}${dice.pick(['IN', 'NOT IN'])}${dice.times(1, 3, value)}`,
    () =>
      dice.either(
        () => `${name}${dice.pick(['ISEMPTY', 'ISNOTEMPTY'])}`,
        () => `${name}${dice.pick(CALLERS)}`,
        () => `${name}BETWEEN${value()}@${value()}`,
        () => `${name}${dice.pick(['SAMEAS', 'NSAMEAS', 'GT_FIELD'])}${column(dice, table).name}`,
      ),
    () =>
      `${dice.pick(['123TEXTQUERY321', 'GOTO123TEXTQUERY321'])}=${dice.times(1, 2, () => needle(dice)).join(dice.pick([' ', ' OR ']))}`,
  );
}

function query(dice: Dice, table: TableName): string {
  const terms = dice.times(0, 2, (at) => (at > 0 ? dice.pick(['', 'OR', 'OR', 'NQ']) : '') + term(dice, table));
  const sort = dice.maybe(0.3, () =>
    dice.times(1, 2, () => dice.pick(['ORDERBY', 'ORDERBYDESC']) + column(dice, table).name),
  );
  return [...terms, ...(sort ?? [])].filter(Boolean).join('^');
}

function statistics(dice: Dice, table: TableName): Step {
  const name = (): string => column(dice, table).name;
  const grouped = dice.maybe(0.7, name);
  const parameters = {
    sysparm_query: [dice.maybe(0.5, () => query(dice, table)), dice.maybe(0.1, () => `GROUPBY${name()}`)]
      .filter(Boolean)
      .join('^'),
    sysparm_count: true,
    sysparm_group_by: grouped,
    [`sysparm_${dice.pick(['min', 'max'])}_fields`]: dice.maybe(0.3, name),
    [`sysparm_${dice.pick(['sum', 'avg'])}_fields`]:
      table === 'incident' ? dice.maybe(0.3, () => 'reassignment_count') : undefined,
    sysparm_having: grouped && dice.maybe(0.2, () => `count^${grouped}^>^1`),
    sysparm_order_by: grouped && dice.pick([undefined, 'COUNT^DESC', `${grouped}^DESC`]),
    sysparm_display_value: dice.pick([undefined, 'true', 'all']),
  };
  return { method: 'GET', path: target(`/api/now/stats/${table}`, parameters), kind: 'statistics' };
}

/** A list that reads the user behind a reference: to filter, beside another term or alone, or to sort. */
export function dotWalk(dice: Dice): Step {
  const reference = dice.pick(['caller_id', 'assigned_to', 'assigned_to.manager', 'assignment_group.manager']);
  const walk = (): string => `${reference}.${term(dice, 'sys_user').replace(/^(GOTO)?123TEXTQUERY321=/, 'titleLIKE')}`;
  const sysparm_query = dice.either(
    walk,
    () => `${walk()}^${dice.pick(['OR', 'NQ'])}${term(dice, 'incident')}`,
    () => `${dice.pick(['ORDERBY', 'ORDERBYDESC'])}${reference}${dice.pick(['', '.title', '.time_zone'])}`,
  );
  const parameters = { sysparm_query, sysparm_fields: 'number', sysparm_limit: dice.pick([3, 50]) };
  return { ...linked(target('/api/now/table/incident', parameters)), kind: 'dot-walk' };
}

/** The users that some incident refers to. */
export function join(dice: Dice): Step {
  const key = dice.pick(['caller_id', 'assigned_to']);
  const sysparm_query = `JOINsys_user.sys_id=incident.${key}!${dice.maybe(0.7, () => term(dice, 'incident')) ?? ''}`;
  return { ...linked(target('/api/now/table/sys_user', { sysparm_query, sysparm_limit: 3 })), kind: 'join' };
}

/** With `through`, it reads that table by the columns of `table`, and names incidents. */
export function serviceNowRead(dice: Dice, table: TableName, through?: 'task'): Step {
  if (!through && dice.chance(0.2)) return statistics(dice, table);
  const path = `/api/now/${dice.pick(['', '', 'v1/', 'v2/'])}table/${through ?? table}`;
  const shown = {
    sysparm_fields: dice.maybe(0.7, () => dice.times(1, 5, () => column(dice, table).name)),
    sysparm_display_value: dice.pick([undefined, 'true', 'all']),
    sysparm_exclude_reference_link: dice.maybe(0.2, () => true),
  };
  if (dice.chance(0.2)) return linked(target(`${path}/${dice.pick(idsOf(through ? 'incident' : table))}`, shown));
  const filter = column(dice, table);
  return linked(
    target(path, {
      ...shown,
      ...(dice.chance(0.15) ? { [filter.name]: filter.value() } : { sysparm_query: query(dice, table) }),
      sysparm_limit: dice.pick([1, 2, 3, 50, undefined]),
      sysparm_offset: dice.maybe(0.3, () => dice.pick([1, 2, 4, 7, 11, 40])),
    }),
  );
}
