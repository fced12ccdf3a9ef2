// The calls that `task` makes on the table of each kind. Which table was called is no secret from the agent, so rows and
// refusals say it, whatever the rules do to the column `sys_class_name`.
import type { InnerCalls } from '../../call/protocol.ts';
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import type { Reply, WireRequest } from '../../wire/http.ts';
import { parseUpstreamJson } from '../../wire/json.ts';
import { jsonReply } from '../../wire/message.ts';
import { routeOf } from './inner.ts';
import { CLASS, queryFor } from './task-query.ts';
import type { TaskTable } from './task-table.ts';

export function callsForTasks(calls: InnerCalls, tasks: readonly TaskTable[]): InnerCalls {
  return {
    ...calls,
    async send(request) {
      const route = routeOf(request);
      const task = tasks.find(({ table }) => table.name === route?.table);
      if (!task) return calls.send(request);
      const { table, operations } = task;
      const [field, list] = [table.columns.get(CLASS)?.field, operations.find(({ action }) => action === 'list')];
      const hidesClass = field !== undefined && list !== undefined && !calls.showsAlways(list, field);
      const isList = route?.id === undefined;
      const reply = await calls.send(
        isList ? { ...request, query: queryFor(table, tasks, request.query, hidesClass) } : request,
      );
      if (reply.status >= 400 && reply.status !== 404)
        return changed(reply, 'error', (error) => naming(error, table.name));
      const asked = request.query.get('sysparm_fields')?.some((names) => names.split(',').includes(CLASS));
      if (reply.status !== 200 || !asked || (isList && !hidesClass)) return reply;
      return changed(reply, 'result', (row) => ({ ...row, [CLASS]: row[CLASS] ?? classCell(table.name, request) }));
    },
  };
}

function classCell(table: string, { query }: WireRequest): Json {
  return query.get('sysparm_display_value')?.[0]?.toLowerCase() === 'all'
    ? { display_value: table, value: table }
    : table;
}

function naming(error: JsonObject, table: string): JsonObject {
  const key = error['detail'] ? 'detail' : 'message';
  const text = error[key];
  return typeof text === 'string'
    ? { ...error, [key]: `${text.replace(/\.?$/, '.')} This is about the table \`${table}\`.` }
    : error;
}

/** The reply with a change to the object under a key of its body, or to each of a list there. */
function changed(reply: Reply, key: string, change: (one: JsonObject) => JsonObject): Reply {
  const body = reply.body.length > 0 ? parseUpstreamJson(reply.body) : undefined;
  const value = member(body, key);
  if (!isObject(body) || value === undefined) return reply;
  const apply = (one: Json): Json => (isObject(one) ? change(one) : one);
  return jsonReply(
    reply.status,
    { ...body, [key]: Array.isArray(value) ? value.map(apply) : apply(value) },
    reply.headers,
  );
}
