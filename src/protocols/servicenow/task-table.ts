// The table `task` holds the rows of every kind of task. It is served by calling the table of each kind, so a row is
// under the rules of its own table, and `task` has none.
import type { Composite, InnerCalls, Protocol, RequestContext } from '../../call/protocol.ts';
import type { Catalog, Table } from '../../codecs/servicenow/catalog.ts';
import type { Operation } from '../../connector/operation.ts';
import { denied, notFound } from '../../wire/fault.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import { tableRequest, withParameters, type TableRoute } from './inner.ts';
import { callsForTasks } from './task-calls.ts';
import { listTasks } from './task-list.ts';
import { queryFor } from './task-query.ts';

export const TASK = 'task';

export interface TaskTable {
  readonly table: Table;
  readonly operations: readonly Operation[];
}

/** The kinds of task: the tables in the `belongs_to` of the resource whose table is `task`. */
export function taskTables(catalog: Catalog, operations: readonly Operation[]): TaskTable[] {
  const task = [...catalog.values()].find(({ name }) => name === TASK);
  return [...new Set(task?.resource.belongsTo?.resources.values())].flatMap((name) => {
    const table = catalog.get(name);
    const own = operations.filter(({ segments: [api, served] }) => api === 'table' && served === table?.name);
    return table && own.length > 0 ? { table, operations: own } : [];
  });
}

/** `undefined` for another table, and for what needs the kind of task: a create, or statistics. */
export function decodeTaskCall(
  tasks: readonly TaskTable[],
  http: Protocol,
  context: RequestContext,
  { api, table, id }: TableRoute,
): Composite | undefined {
  const { request } = context;
  if (table !== TASK || api !== 'table' || tasks.length === 0) return undefined;
  if (id === undefined && request.method !== 'GET') return undefined;
  const action = id === undefined ? 'list' : 'get';
  return {
    name: id === undefined ? 'list_tasks' : 'task',
    run(inner) {
      const calls = callsForTasks(inner, tasks);
      const open = tasks.filter(({ operations }) =>
        operations.some((one) => one.action === action && calls.mayCall(one)),
      );
      const tables = open.map((one) => one.table.name);
      const first = open[0]?.table;
      if (first === undefined)
        throw denied('no kind of task is permitted', `No rule lets you \`${action}\` any kind of task.`);
      const columns = columnsAsked(tasks, request);
      if (id !== undefined) return callOnTask(calls, tables, id, request, columns);
      // The request is read as one for the first table, so that its page and its order mean what they do there.
      const query = queryFor(first, tasks, request.query, false);
      const asList = { ...request, query, segments: request.segments.with(-1, first.name) };
      const call = http.decode({ ...context, request: asList });
      if (!('operation' in call)) throw new Error('a list of a table is no call');
      return listTasks(calls, tables, call, columns, context);
    },
  };
}

/** Those of `sysparm_fields` that every kind of task has, or all such columns. */
function columnsAsked(tasks: readonly TaskTable[], { query }: WireRequest): string[] {
  const asked = (query.get('sysparm_fields') ?? []).flatMap((list) =>
    list.split(',').flatMap((one) => one.trim() || []),
  );
  const names = asked.length > 0 ? ['sys_id', ...asked] : [...(tasks[0]?.table.columns.keys() ?? [])];
  return names.filter((name) => tasks.every(({ table }) => table.columns.has(name.replace(/\..*/s, ''))));
}

/** Finds the task's own table by a `get`, and makes the call there. */
async function callOnTask(
  calls: InnerCalls,
  tables: readonly string[],
  id: string,
  request: WireRequest,
  columns: readonly string[],
): Promise<Reply> {
  const query = withParameters(request.query, { sysparm_fields: columns.join() });
  const onlyId = withParameters(new Map(), { sysparm_fields: 'sys_id' });
  // The body is decoded by now.
  const headers = request.headers.filter(([name]) => name !== 'content-encoding');
  for (const table of tables) {
    const reads = request.method === 'GET';
    const found = await calls.send(tableRequest(table, id, reads ? query : onlyId));
    if (found.status === 404) continue;
    if (reads || found.status !== 200) return found;
    return calls.send({ ...request, segments: request.segments.with(-2, table), query, headers });
  }
  throw notFound('no table has such a task for the agent');
}
