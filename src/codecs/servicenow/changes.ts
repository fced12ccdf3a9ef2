import { quoted } from '../../connector/problem.ts';
import { parseTime } from '../../connector/value.ts';
import type { Change } from '../../plan/write.ts';
import { ExactNumber, isObject, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest, type Fault } from '../../wire/fault.ts';
import { cite } from '../../wire/message.ts';
import { choiceFor, isSysId, type Column, type Table } from './catalog.ts';
import { isJournal, LABEL } from './cell.ts';

const WHOLE_NUMBER = /^(0|-?[1-9]\d{0,8})$/;
const TIME = /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?$/;
const SCRIPT = /^[\s\p{Control}]*javascript\s*:/iu;

/**
 * A body as changes. The backend is only ever sent stored values, so a choice's label becomes its value here, and a
 * reference's display value is marked to be looked up. `labels` says that the agent gives display values.
 */
export function readColumns(body: JsonObject, table: Table, labels: boolean): Change[] {
  const dropped = droppedColumns(body, table);
  const entries = Object.entries(body).filter(([name]) => !dropped.includes(name));
  if (entries.length === 0 && dropped.length > 0) {
    throw badRequest(`the backend sets ${quoted(dropped)} itself, so nothing is left to write`);
  }
  return entries.map(([name, given]): Change => {
    const column = table.columns.get(name);
    if (column?.encrypted) throw badRequest(`\`${name}\` is encrypted, and cannot be written through this proxy`);
    if (!column?.field.write) throw unwritable(name, table);
    const { field } = column;
    const text = textFor(name, given);
    const wire = wireOf(column, text, labels);
    return {
      field,
      operation: isJournal(field) ? 'add' : 'set',
      wire,
      inexact: !isChoice(column, wire),
      refers: isObject(wire) ? { by: 'title', text } : byId(column, wire),
    };
  });
}

function unwritable(name: string, table: Table): Fault {
  const from = table.columns.has(name) && table.setByBackend.get(name);
  const writable = [...table.columns.values()].flatMap((column) => (column.field.write ? column.name : []));
  const instead =
    typeof from === 'string' && writable.includes(from) ? `write \`${from}\`` : `those are ${quoted(writable)}`;
  return badRequest(`${cite(name)} is not a column of \`${table.name}\` that can be written: ${instead}`);
}

/** The columns of a body that the backend sets itself, such as `resolved_at`. They are not sent. */
export function droppedColumns(body: JsonObject, { columns, setByBackend }: Table): string[] {
  return Object.keys(body).filter((name) => {
    const from = setByBackend.get(name);
    return from !== undefined && !columns.get(name)?.field.write && (from === true || Object.hasOwn(body, from));
  });
}

/** To link a record to another, such as a task to its change, acts on that one too. So the agent must be able to see it. */
function byId({ field, target }: Column, wire: Json): Change['refers'] {
  return target && field.write?.needsVisible && typeof wire === 'string' && wire !== ''
    ? { by: 'id', text: wire }
    : undefined;
}

/** The backend may take unlisted text for a label, and it ignores an empty choice. */
function isChoice({ field, choices }: Column, wire: Json): boolean {
  return !choices || (typeof wire === 'string' && (choices.has(wire) || (field.type === 'long' && wire !== '')));
}

function textFor(name: string, given: Json | undefined): string {
  if (given instanceof ExactNumber) return given.text;
  if (typeof given === 'object' && given !== null) throw badRequest(`the value of \`${name}\` must be text`);
  const text = String(given ?? '');
  if (SCRIPT.test(text)) throw badRequest(`the value of \`${name}\` is a script`);
  return text;
}

function wireOf({ name, field, target, choices }: Column, given: string, labels: boolean): Json {
  const expected = (what: string): Fault => badRequest(`the value of \`${name}\` must be ${what}`);
  if (given === '') return given;
  if (target) return isSysId(given) ? given.toLowerCase() : { [LABEL]: given };
  const choice = choices && choiceFor(choices, given, labels);
  const listed = choices && `one of its labels: ${quoted([...choices.values()])}`;
  if (listed && labels && choice === undefined) throw expected(listed);
  const text = choice ?? given;
  if (field.type === 'long' && !WHOLE_NUMBER.test(text))
    throw expected(`a whole number of at most nine digits${listed ? `, or ${listed}` : ''}`);
  if (field.type === 'datetime' && labels) throw expected('given in UTC, without `sysparm_input_display_value`');
  if (field.type === 'datetime' && !isTime(text)) throw expected('a time such as `2026-03-18 12:00:00`');
  return text;
}

/** `Date` reads 30 February as a day in March. */
function isTime(text: string): boolean {
  const time = TIME.test(text) ? parseTime(text) : undefined;
  return time !== undefined && new Date(time).toISOString().replace('T', ' ').startsWith(text);
}
