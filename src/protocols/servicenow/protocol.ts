import type { Api } from '../../call/api.ts';
import type { Protocol } from '../../call/protocol.ts';
import type { Catalog } from '../../codecs/servicenow/catalog.ts';
import { quoted } from '../../connector/problem.ts';
import { Fault } from '../../wire/fault.ts';
import { noRoute } from '../http/decode.ts';
import { decodeBatch } from './batch.ts';
import { routeOf, type TableRoute } from './inner.ts';
import { decodeJoin } from './join.ts';
import { decodeTaskCall, TASK, taskTables } from './task-table.ts';

/** The connector's own routes, and the requests that are answered by calling several of those. */
export function servicenowProtocol(catalog: Catalog, { operations }: Api, http: Protocol): Protocol {
  const declared = new Set(operations.flatMap(({ segments: [api, table] }) => [api, `${api}/${table}`]));
  const listed = operations.flatMap(({ kind, segments: [api, table = ''] }) =>
    kind === 'list' && api === 'table' ? table : [],
  );
  const tasks = taskTables(catalog, operations);

  const insteadOf = ({ table }: TableRoute): string => {
    if (table === 'sys_journal_field')
      return 'Read `comments` and `work_notes` on the record itself, with `sysparm_display_value=true`.';
    if (table === TASK && tasks.length > 0)
      return `Use the table of each kind of task: ${quoted(tasks.map((one) => one.table.name))}.`;
    if ([...catalog.values()].some(({ name }) => name === table))
      return 'Use a column that refers to this table: a query or a write can name the record there.';
    return `Its tables are ${quoted(listed)}.`;
  };
  return {
    ...http,
    decode(context) {
      const { request } = context;
      const route = routeOf(request);
      if (route?.api === 'batch' && !declared.has('batch')) return decodeBatch(request, route);
      if (route?.table === undefined || !['table', 'stats'].includes(route.api)) return http.decode(context);
      const own = declared.has(`table/${route.table}`) || declared.has(`${route.api}/${route.table}`);
      const decoded = own
        ? (decodeJoin(catalog, tasks, request, route) ?? http.decode(context))
        : decodeTaskCall(tasks, http, context, route);
      if (decoded) return decoded;
      const { code, message, why } = noRoute();
      throw new Fault(code, `${message} ${insteadOf(route)}`, { why });
    },
  };
}
