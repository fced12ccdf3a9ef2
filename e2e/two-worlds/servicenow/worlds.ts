import { sysId, type ServiceNowData } from '../../../src/mocks/servicenow/model.ts';
import type { Step, Worlds } from '../backend.ts';
import type { Dice } from '../dice.ts';
import { rollRow, twinRows, type Rows } from '../rows.ts';
import type { Rules } from '../rules.ts';
import type { Row } from '../table.ts';
import { prose } from '../texts.ts';
import { dotWalk, join, serviceNowRead } from './reads.ts';
import { columnOf, countOf, nameOf, TABLES, type TableName } from './tables.ts';
import { batch, edit, NEWEST } from './writes.ts';

/** The dice seldom give a term that reads a reference's display value with no dot-walk. */
const BY_DISPLAY_VALUE: Step = { method: 'GET', path: '/api/now/table/incident?sysparm_query=caller_idLIKEa' };

const JOURNALS = ['comments', 'work_notes'];

export function serviceNowWorlds(rules: Rules[], dice: Dice): Worlds {
  const [incident, user, group, approval, ...further] = rules;
  const twins = new Map(rules.map((one) => [one, twinRows(one, dice, countOf(nameOf(one.table)))]));
  for (const one of rules.filter(
    ({ permitsWrites, table }) => permitsWrites && table.writes.actions.includes('create'),
  )) {
    const newest = rollRow(one, dice, NEWEST);
    for (const rows of twins.get(one)) rows.set(NEWEST, newest);
  }

  const isVisible = (owner: Rules, id: Row[string]): boolean =>
    [...twins.get(owner)[0]].some(([n, row]) => sysId(nameOf(owner.table), n) === id && owner.admits(row));
  const [approvals] = twins.get(approval);
  thinOut(approvals, dice, (row) => row.source_table !== 'incident' || !isVisible(incident, row.document_id));
  const members = further.find(({ table }) => table === TABLES.sys_user_grmember);
  if (members) thinOut(twins.get(members)[0], dice, (row) => !isVisible(group, row.group));

  const worlds = [0, 1].map((world): Partial<ServiceNowData> => {
    const tables = rules.map((one) => [nameOf(one.table), twins.get(one)[world]] as const);
    return {
      ...Object.fromEntries(Object.keys(TABLES).map((name) => [name, []])),
      ...Object.fromEntries(tables.map(([name, rows]) => [name, stored(name, rows, dice)])),
      sys_journal_field: tables.flatMap(([name, rows]) => journalOf(name, rows)),
    };
  });
  return {
    worlds,
    checks: [
      dotWalk(dice),
      dotWalk(dice),
      ...callsOn(approval, 'approval', dice),
      ...further.flatMap((one) => callsOn(one, 'further table', dice)),
      { kind: 'task table', ...serviceNowRead(dice, 'change_task', 'task') },
      join(dice),
      batch(dice, incident.permitsWrites),
      ...(user.permitsWrites ? [edit(dice, 'sys_user')] : []),
      BY_DISPLAY_VALUE,
    ],
  };
}

/** Takes some of the rows that are hidden with another record out of one world. */
function thinOut(rows: Rows, dice: Dice, isHidden: (row: Row) => boolean): void {
  for (const [n, row] of rows) if (isHidden(row) && dice.chance(0.6)) rows.delete(n);
}

function callsOn({ table, permitsWrites }: Rules, kind: string, dice: Dice): Step[] {
  const reads = dice.times(2, 2, () => ({ kind, ...serviceNowRead(dice, nameOf(table)) }));
  return permitsWrites ? [edit(dice, nameOf(table)), ...reads] : reads;
}

function stored(table: TableName, rows: Rows, dice: Dice): Record<string, string>[] {
  return [...rows].map(([n, row]) => {
    const cells = Object.entries(row).filter(([name]) => !JOURNALS.includes(name));
    return {
      sys_id: sysId(table, n),
      sys_class_name: table,
      number: `${table.slice(0, 3).toUpperCase()}${n}`,
      ...Object.fromEntries(cells.map(([name, value]) => [columnOf(name), String(value)])),
      incident_state: String(row.state ?? ''),
      first_name: String(row.name ?? ''),
      // The connector declares neither `watch_list` nor `user_password`, and `home_phone` is above every clearance here.
      watch_list: prose(dice),
      user_password: prose(dice),
      home_phone: prose(dice),
    };
  });
}

function journalOf(table: TableName, rows: Rows): ServiceNowData['sys_journal_field'] {
  return [...rows].flatMap(([n, row]) =>
    JOURNALS.flatMap((element) =>
      [row[element] ?? []].flat().map((value) => ({
        element_id: sysId(table, n),
        element,
        value: String(value),
        sys_created_on: '2026-03-04 00:00:00',
        sys_created_by: 'system',
      })),
    ),
  );
}
