import { asObject, count } from '../core/call.ts';
import { tick } from '../core/clock.ts';
import { fromDisplayValue } from './cells.ts';
import { glideTime, SERVICE_ACCOUNT, sysId, type Row, type ServiceNowCall } from './model.ts';
import { flag } from './render.ts';
import type { Table } from './schema.ts';

const JOURNALS = ['comments', 'work_notes'];
const DERIVED = ['task_effective_number', 'comments_and_work_notes'];
const ENDED_STATES: Record<string, string[]> = { incident: ['7', '8'], change_request: ['3', '4'] };

/** How the change journal names a row. */
export const rowName = (row: Row): string => row.number ?? row.sys_id ?? '';

/** The body's raw values. What cannot be written is dropped without a word, as the real service does. */
function readValues(call: ServiceNowCall, table: Table): Row {
  const values: Row = {};
  for (const [name, input] of Object.entries(asObject([call.body].flat()[0]))) {
    const column = table.columns.get(name);
    if (!column || name.startsWith('sys_') || DERIVED.includes(name)) continue;
    const text = typeof input === 'object' && input !== null ? JSON.stringify(input) : String(input ?? '');
    if (text === '' && (column.type === 'choice' || column.type === 'journal')) continue;
    const byLabel = column.type === 'reference' || flag(call, 'sysparm_input_display_value');
    values[name] = byLabel ? fromDisplayValue(call.data, column, text) : text;
  }
  return values;
}

/** Adds the columns that repeat, or follow from, the given ones. */
function withDerived(table: Table, values: Row): Row {
  const derived = { ...values };
  const state = values.state ?? values.incident_state;
  const ended = ENDED_STATES[table.name];
  if (ended && state !== undefined) {
    Object.assign(derived, { state, active: String(!ended.includes(state)) });
    if (table.name === 'incident') derived.incident_state = state;
  }
  if (values.number !== undefined) derived.task_effective_number = values.number;
  return derived;
}

/** A row as the table first stores it. */
export function newRow(table: Table, n: number, time: string, author: string, values: Row): Row {
  const number = table.prefix && `${table.prefix}${String(10_000 + n).padStart(7, '0')}`;
  return withDerived(table, {
    sys_id: sysId(table.name, n),
    sys_class_name: table.name,
    sys_domain: 'global',
    sys_domain_path: '/',
    sys_created_on: time,
    sys_updated_on: time,
    sys_created_by: author,
    sys_updated_by: author,
    sys_mod_count: '0',
    ...(number && { number, opened_at: time }),
    ...table.defaults,
    ...values,
  });
}

const storedOf = (values: Row): Row =>
  Object.fromEntries(Object.entries(values).filter(([name]) => !JOURNALS.includes(name)));

export function insertRow(call: ServiceNowCall, table: Table): Row {
  const rows = call.data[table.name];
  const values = readValues(call, table);
  const last = rows.reduce((highest, row) => Math.max(highest, count(row.sys_id?.slice(-8), 0)), 0);
  const row = newRow(table, last + 1, glideTime(tick(call.data)), SERVICE_ACCOUNT.user_name, {
    ...(table.prefix && { opened_by: SERVICE_ACCOUNT.sys_id }),
    ...withDerived(table, storedOf(values)),
  });
  rows.push(row);
  call.changed(rowName(row), '*', null, row);
  appendJournals(call, row, values);
  return row;
}

export function updateRow(call: ServiceNowCall, table: Table, row: Row): void {
  const values = readValues(call, table);
  const changes = Object.entries(withDerived(table, storedOf(values))).filter(
    ([name, value]) => (row[name] ?? '') !== value,
  );
  if (changes.length === 0 && !JOURNALS.some((name) => name in values)) return;
  for (const [name, value] of changes) {
    call.changed(rowName(row), name, row[name] ?? '', value);
    row[name] = value;
  }
  row.sys_updated_on = glideTime(tick(call.data));
  row.sys_updated_by = SERVICE_ACCOUNT.user_name;
  row.sys_mod_count = String(count(row.sys_mod_count, 0) + 1);
  appendJournals(call, row, values);
}

function appendJournals(call: ServiceNowCall, row: Row, values: Row): void {
  for (const element of JOURNALS) {
    const value = values[element];
    if (value === undefined) continue;
    call.data.sys_journal_field.push({
      element_id: row.sys_id ?? '',
      element,
      value,
      sys_created_on: glideTime(call.data.now),
      sys_created_by: SERVICE_ACCOUNT.user_name,
    });
    call.changed(rowName(row), element, null, value);
  }
}
