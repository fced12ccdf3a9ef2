import type { Codec } from '../../call/api.ts';
import { member } from '../../shape/json.ts';
import { badUpstream } from '../../wire/fault.ts';
import { asCells, withDownloadLink } from './attachments.ts';
import { columnName, tableOf, type Catalog } from './catalog.ts';
import { dotWalks, LABEL, readColumn, recordOf, VALUE } from './cell.ts';
import { droppedColumns, readColumns } from './changes.ts';
import { fieldsOf, modeOf, render, selectionOf } from './selection.ts';
import { statisticsOf } from './statistics.ts';
import { summarize } from './summary.ts';
import { pathOf } from './walk.ts';

/** ServiceNow's cells, references and dot-walks, for these tables. */
export function servicenowCodec(catalog: Catalog): Codec {
  return {
    fieldId: columnName,
    select(_names, _argument, call) {
      const table = tableOf(catalog, call.operation.resource);
      return fieldsOf(table, selectionOf(table, call));
    },
    fieldNames: dotWalks,
    // A reference's link is written from its value, so none of the backend's crosses.
    link: () => undefined,
    readRow(row, resource, fields) {
      if (resource.file) return recordOf(asCells(row), tableOf(catalog, resource), fields);
      // A row of plain values would come out with no column, as if policy had stripped them all.
      if (typeof member(row, 'sys_id') === 'string')
        throw badUpstream('the backend ignored `sysparm_display_value=all`');
      return recordOf(row, tableOf(catalog, resource), fields);
    },
    writeRows(records, call, base) {
      const selection = selectionOf(tableOf(catalog, call.operation.resource), call);
      return records.map((record) => withDownloadLink(render(record, selection, base), call, base));
    },
    placeholder: (_field, text) => ({ [VALUE]: text, [LABEL]: text }),
    readChanges: (body, { operation, arguments: given }) =>
      readColumns(body, tableOf(catalog, operation.resource), given['query sysparm_input_display_value'] === true),
    dropped: (body, { operation }) => droppedColumns(body, tableOf(catalog, operation.resource)),
    writeChanges: (changes) => Object.fromEntries(changes.map(({ field, wire }) => [columnName(field), wire])),
    label(wire, field, resource) {
      const value = member(wire, VALUE) ?? wire;
      return tableOf(catalog, resource).columns.get(columnName(field))?.choices?.get(String(value));
    },
    pagePath(record, resource) {
      const form = `${tableOf(catalog, resource).name}.do?sys_id=${readColumn(record, 'sys_id')}`;
      return `/nav_to.do?uri=${encodeURIComponent(form)}`;
    },
    reference: (record) => readColumn(record, 'sys_id'),
    readAggregate(call, grouping) {
      const table = tableOf(catalog, call.operation.resource);
      const { columns, groupBy, measured } = statisticsOf(table, call, grouping);
      return {
        reads: [...columns.values()].map(pathOf),
        measured: measured.map(pathOf),
        // Groups are in the order of their display values.
        fields: fieldsOf(table, { shown: columns, mode: 'all' }),
        tellsOf: groupBy.length > 0 ? 'groups' : measured.length > 0 ? 'values' : 'count',
      };
    },
    summarizeCount: (count) => ({ stats: { count: String(count) } }),
    summarize: (records, call, grouping) =>
      summarize(
        records,
        statisticsOf(tableOf(catalog, call.operation.resource), call, grouping),
        modeOf(call.arguments),
      ),
  };
}
