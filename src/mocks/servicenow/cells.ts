import { sameIgnoringCase } from '../core/call.ts';
import type { Row, ServiceNowData } from './model.ts';
import { tableNamed, type Column, type Table } from './schema.ts';

/** A column of a table, or one reached from it by a dot-walk. */
export interface Path {
  readonly column: Column;
  value(row: Row): string;
  display(row: Row): string;
}

const JOURNAL_LABELS: Record<string, string> = { comments: 'Additional comments', work_notes: 'Work notes' };

function referenced(data: ServiceNowData, table: Table, id: string | undefined): Row {
  return (id && data[table.name].find((row) => row.sys_id === id)) || {};
}

/** Resolves `a.b.c`. Undefined when a step is no column, or passes through one that is no reference. */
export function resolvePath(data: ServiceNowData, table: Table, path: string): Path | undefined {
  const [name = '', ...rest] = path.split('.');
  const column = table.columns.get(name);
  if (!column) return undefined;
  if (rest.length === 0) {
    return { column, value: (row) => row[name] ?? '', display: (row) => displayValue(data, row, name, column) };
  }
  const target = column.type === 'reference' ? tableNamed(column.table) : undefined;
  const onward = target && resolvePath(data, target, rest.join('.'));
  if (!target || !onward) return undefined;
  return {
    column: onward.column,
    value: (row) => onward.value(referenced(data, target, row[name])),
    display: (row) => onward.display(referenced(data, target, row[name])),
  };
}

function displayValue(data: ServiceNowData, row: Row, name: string, column: Column): string {
  const value = row[name] ?? '';
  if (column.type === 'choice') return column.labels.get(value) ?? value;
  if (column.type === 'journal') return journalText(data, row, name);
  if (column.type !== 'reference') return value;
  if (value === 'global') return value;
  const target = tableNamed(column.table);
  return (target && referenced(data, target, value)[target.display]) ?? '';
}

function journalText(data: ServiceNowData, row: Row, name: string): string {
  return data.sys_journal_field
    .filter(
      ({ element_id, element }) => element_id === row.sys_id && [element, 'comments_and_work_notes'].includes(name),
    )
    .map(({ element, value, sys_created_on, sys_created_by }) => {
      const author = data.sys_user.find((user) => user.user_name === sys_created_by)?.name ?? sys_created_by;
      return `${sys_created_on} - ${author} (${JOURNAL_LABELS[element]})\n${value}\n\n`;
    })
    .reverse()
    .join('');
}

/** The raw value that a choice's label or a row's display value stands for. Any other text is returned as it is. */
export function fromDisplayValue(data: ServiceNowData, column: Column, text: string): string {
  if (column.type === 'choice')
    return [...column.labels].find(([, label]) => sameIgnoringCase(label, text))?.[0] ?? text;
  const target = column.type === 'reference' && text !== '' ? tableNamed(column.table) : undefined;
  if (!target) return text;
  return data[target.name].find((row) => sameIgnoringCase(row[target.display] ?? '', text))?.sys_id ?? text;
}
