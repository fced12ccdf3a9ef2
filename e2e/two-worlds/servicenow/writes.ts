import { sysId } from '../../../src/mocks/servicenow/model.ts';
import { batchOf } from '../../servicenow/testing/batch.ts';
import { linked, target, type Step } from '../backend.ts';
import type { Dice } from '../dice.ts';
import { rollValues } from '../table.ts';
import { prose } from '../texts.ts';
import { serviceNowRead } from './reads.ts';
import { columnOf, GROUPS, idsOf, NAMES, TABLES, type TableName } from './tables.ts';

/** The number of a record that both worlds have. Without it, the number of a new one would show hidden ones. */
export const NEWEST = 99;

const INCIDENTS = '/api/now/table/incident';
const LABELS = { assigned_to: NAMES, caller_id: NAMES, assignment_group: GROUPS };

/** A reference may name a visible, hidden or missing record, by its `sys_id` or by its display value. */
function values(dice: Dice, table: TableName = 'incident'): Record<string, string> {
  const given = Object.entries(rollValues(TABLES[table], dice));
  if (dice.chance(0.1)) given.push(['resolved_at', 'now']);
  return Object.fromEntries(
    given.map(([name, value]) => {
      if (Array.isArray(value)) return [name, prose(dice)];
      return [columnOf(name), LABELS[name] && dice.chance(0.4) ? dice.pick(LABELS[name]) : String(value)];
    }),
  );
}

/** A write to an incident, and a read of it. */
export function serviceNowWrite(dice: Dice): [Step, Step] {
  const shown = { sysparm_display_value: dice.pick([undefined, 'true', 'all']) };
  const parameters = { ...shown, sysparm_input_display_value: dice.maybe(0.3, () => true) };
  const method = dice.pick(['PATCH', 'PATCH', 'PATCH', 'PUT', 'PUT', 'POST', 'DELETE']);
  const record = `${INCIDENTS}/${method === 'POST' ? sysId('incident', NEWEST + 1) : dice.pick(idsOf('incident'))}`;
  const path = method === 'DELETE' ? record : target(method === 'POST' ? INCIDENTS : record, parameters);
  return [{ method, path, body: method === 'DELETE' ? undefined : values(dice) }, linked(target(record, shown))];
}

/** A write of any kind that the table has a route for. */
export function edit(dice: Dice, table: TableName): Step {
  const action = dice.pick(TABLES[table].writes.actions);
  const [all, id] = [`/api/now/table/${table}`, dice.pick(idsOf(table))];
  if (action === 'delete') return { method: 'DELETE', path: `${all}/${id}`, kind: 'write' };
  const [method, path] = action === 'create' ? ['POST', all] : ['PATCH', `${all}/${id}`];
  return { method, path, body: values(dice, table), kind: 'write' };
}

/** Reads of incidents, or writes of which one goes through the `task` table. */
export function batch(dice: Dice, writes: boolean): Step {
  const throughTask = () => ({
    ...edit(dice, 'change_request'),
    path: `/api/now/table/task/${dice.pick(idsOf('incident'))}`,
  });
  const steps = writes
    ? [...serviceNowWrite(dice), throughTask()]
    : dice.times(2, 2, () => serviceNowRead(dice, 'incident'));
  const body = batchOf(steps.map((step) => [step.method, step.path, step.body]));
  return { method: 'POST', path: '/api/now/v1/batch', body, kind: 'batch' };
}
