import type { Call } from '../core/call.ts';
import type { TableName } from './schema.ts';

/** Raw values by column, all of them strings. An absent column is empty. */
export type Row = Record<string, string>;

/** A comment or work note. */
export interface JournalEntry {
  element_id: string;
  element: string;
  value: string;
  sys_created_on: string;
  sys_created_by: string;
}

export interface ServiceNowData extends Record<TableName, Row[]> {
  now: string;
  /** Oldest first. */
  sys_journal_field: JournalEntry[];
}

export interface ServiceNowCall extends Call<ServiceNowData> {
  readonly version: string | undefined;
  readonly ignoredColumns: readonly string[];
}

const ID_PREFIXES = { sys_user: 'a', sys_user_group: 'b', incident: 'c', change_request: 'd', cmn_department: 'e' };

/** The `sys_id` of a table's nth row: a letter for the table, then the number padded to 31 digits. */
export const sysId = (table: TableName, n: number): string => ID_PREFIXES[table] + String(n).padStart(31, '0');

/** The account that the credential belongs to. */
export const SERVICE_ACCOUNT = { sys_id: sysId('sys_user', 8), user_name: 'u-svc' };

/** An ISO time as the Table API writes it. */
export const glideTime = (iso: string): string => iso.slice(0, 19).replace('T', ' ');
