import type { Asking } from '../../call/api.ts';
import { NO_FIELDS, type FieldTree } from '../../call/call.ts';
import { toTexts } from '../../connector/spelling.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import { titleColumn, type Column, type Table } from './catalog.ts';
import { CIPHERTEXT, LABEL, RECORDS, VALUE } from './cell.ts';
import { labelled, walkOf, type Walk } from './walk.ts';

const MAX_DOT_WALKS = 50;
const UNSET: JsonObject = { [VALUE]: '', [LABEL]: '' };

/** The columns that the agent asked for, and the form in which it wants them. */
export interface Selection {
  /** By the key that each has in the reply. */
  readonly shown: ReadonlyMap<string, Walk>;
  /** `false`, `true` or `all`. */
  readonly mode: string;
  readonly links: boolean;
}

export function selectionOf(table: Table, { arguments: given }: Asking): Selection {
  const asked = toTexts(given['query sysparm_fields']);
  if (asked.filter((name) => name.includes('.')).length > MAX_DOT_WALKS) {
    throw badRequest(`\`sysparm_fields\` has more than ${MAX_DOT_WALKS} dot-walks`);
  }
  const unasked = [...table.columns.values()].filter(({ field }) => field.always || asked.length === 0);
  const shown = new Map<string, Walk>();
  for (const name of [...asked, ...unasked.map((column) => column.name)]) {
    // The backend, too, passes over a name that it does not know.
    const walk = walkOf(table, name);
    if (walk) shown.set(name, walk);
  }
  return { shown, mode: modeOf(given), links: given['query sysparm_exclude_reference_link'] !== true };
}

export function modeOf(given: Asking['arguments']): string {
  return String(given['query sysparm_display_value'] ?? 'false');
}

/** What must be read to show a selection. A reference's display value is the title of the other record. */
export function fieldsOf(table: Table, { shown, mode }: Pick<Selection, 'shown' | 'mode'>): FieldTree {
  return merge([...shown].map(([name, walk]) => (mode !== 'false' && walkOf(table, labelled(name, walk))) || walk));
}

function merge(walks: readonly (readonly Column[])[]): FieldTree {
  const rests = new Map<Column, (readonly Column[])[]>();
  for (const [first, ...rest] of walks) if (first) rests.set(first, [...(rests.get(first) ?? []), rest]);
  return rests.size === 0 ? NO_FIELDS : new Map([...rests].map(([{ field }, below]) => [field, merge(below)]));
}

/** A shaped record as the Table API writes it. `base` is the proxy's URL. */
export function render(record: JsonObject, selection: Selection, base: string): JsonObject {
  const row: JsonObject = {};
  for (const [name, walk] of selection.shown) {
    const cell = cellAt(record, walk);
    if (cell) row[name] = renderCell(cell, walk.at(-1)?.target, selection, base);
  }
  return row;
}

function renderCell(cell: JsonObject, target: Table | undefined, { mode, links }: Selection, base: string): Json {
  const value = cell[CIPHERTEXT] ?? cell[VALUE] ?? '';
  const title = target && titleColumn(target);
  const refers = title !== undefined && RECORDS in cell;
  const own = cell[LABEL] === undefined ? '' : cell[LABEL];
  const label = refers ? (member(member(referred(cell), title.name), LABEL) ?? '') : own;
  const link =
    links && refers && typeof value === 'string' && value !== ''
      ? `${base}/api/now/table/${target?.name}/${encodeURIComponent(value.toWellFormed())}`
      : undefined;
  const whole = { [LABEL]: label, link, [VALUE]: value };
  if (mode !== 'false') return mode === 'all' ? whole : inLabelForm(whole);
  return link ? { link, [VALUE]: value } : value;
}

/** A cell of the form `sysparm_display_value=all` as `true` gives it. */
export function inLabelForm(cell: Json | undefined): Json {
  const [label = '', link] = [member(cell, LABEL), member(cell, 'link')];
  return link ? { [LABEL]: label, link } : label;
}

/** `undefined` if a column on the way is stripped, or masked before the end. Past a hidden record all is unset. */
function cellAt(record: JsonObject, [column, ...rest]: readonly Column[]): JsonObject | undefined {
  const cell = column && member(record, column.name);
  if (!isObject(cell)) return undefined;
  if (rest.length === 0) return cell;
  if (!(RECORDS in cell)) return undefined;
  const next = referred(cell);
  return next ? cellAt(next, rest) : UNSET;
}

function referred(cell: JsonObject): JsonObject | undefined {
  const records = cell[RECORDS];
  return Array.isArray(records) ? records.find(isObject) : undefined;
}
