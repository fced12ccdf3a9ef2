// A query of `task` as it is put to the table of one kind of task.
import { choiceFor, type Table } from '../../codecs/servicenow/catalog.ts';
import type { Target } from '../../wire/target.ts';
import type { TaskTable } from './task-table.ts';

export const CLASS = 'sys_class_name';

const TERM = /^(OR|NQ|)([a-z][a-z\d_]*)(=|!=|INSTANCEOF|IN|NOT IN)(.+)$/s;
const BY_CLASS = new RegExp(`^ORDERBY(DESC)?${CLASS}$`);
const [EVERY_ROW, NO_ROW] = ['sys_idISNOTEMPTY', 'sys_idISEMPTY'];

/**
 * The parameters with each term decided that the table itself decides: a label that only other kinds of task have, and
 * with `hidesClass` a term on `sys_class_name`. All else stays as it is, for the table's own call to check.
 */
export function queryFor(
  table: Table,
  tasks: readonly TaskTable[],
  given: Target['query'],
  hidesClass: boolean,
): Target['query'] {
  const rewrite = (part: string): string => {
    const [, joint, name = '', operator = '', operand = ''] = TERM.exec(part) ?? [];
    if (joint === undefined) return part;
    const values = operator.endsWith('IN') ? operand.split(',') : [operand];
    const excludes = operator === '!=' || operator === 'NOT IN';
    if (name === CLASS) {
      const names = values.map((value) => value.toLowerCase());
      // Any other table may extend this one, and only the hidden column tells which rows are its.
      if (!hidesClass || !names.every((one) => tasks.some((task) => task.table.name === one))) return part;
      return joint + (names.includes(table.name) === excludes ? NO_ROW : EVERY_ROW);
    }
    const left = values.filter(
      (value) => hasLabel(table, name, value) || !tasks.some((task) => hasLabel(task.table, name, value)),
    );
    if (left.length === values.length || table.columns.get(name)?.field.type !== 'long') return part;
    return joint + (left.length > 0 ? name + operator + left.join() : excludes ? `${name}ISNOTEMPTY` : NO_ROW);
  };

  const query = new Map(given);
  let isEmpty = false;
  for (const [name, values] of given) {
    if (name === 'sysparm_query') {
      const parts = (text: string): string[] => text.split('^').filter((part) => !hidesClass || !BY_CLASS.test(part));
      query.set(
        name,
        values.map((text) => parts(text).map(rewrite).join('^')),
      );
    } else if (values.length === 1 && table.columns.has(name)) {
      const decided = rewrite(`${name}=${values.join()}`);
      if (decided === EVERY_ROW || decided === NO_ROW) query.delete(name);
      isEmpty ||= decided === NO_ROW;
    }
  }
  // A bare filter with no value asks for the rows in which its column is empty.
  return isEmpty ? query.set('sys_id', ['']) : query;
}

/** A number is a value in every table, whether or not that has a label for it. */
function hasLabel({ columns }: Table, name: string, text: string): boolean {
  const choices = columns.get(name)?.choices;
  return /^-?\d+$/.test(text) || (choices !== undefined && choiceFor(choices, text, false) !== undefined);
}
