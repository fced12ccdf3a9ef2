// `JOINa.x=b.y!condition` keeps the rows of `a` whose `x` is the `y` of a row of `b`. It is made as two lists, so only
// the rows and columns of `b` that the agent may list count.
import type { Composite } from '../../call/protocol.ts';
import type { Catalog, Table } from '../../codecs/servicenow/catalog.ts';
import { badRequest, denied } from '../../wire/fault.ts';
import type { WireRequest } from '../../wire/http.ts';
import { cite } from '../../wire/message.ts';
import { isReply, readRows, storedValue, withParameters, type TableRoute } from './inner.ts';
import { TASK, type TaskTable } from './task-table.ts';

const MAX_ROWS = 10_000;
/** As many as fit in a URL. */
const MAX_IDS = 250;
const IN_TWO_STEPS = 'List the other table first, and query by `IN` with the ids that it gives.';

const JOIN = /^JOIN(\w+)\.(\w+)=(\w+)\.(\w+)!((?:[a-z\d].*)?)$/s;
const ENDING = /^(?:ORDERBY|GROUPBY|EQ$)/;

/** `undefined` if the request is no list with a `JOIN`. */
export function decodeJoin(
  catalog: Catalog,
  tasks: readonly TaskTable[],
  request: WireRequest,
  route: TableRoute,
): Composite | undefined {
  const [text = '', ...others] = request.query.get('sysparm_query') ?? [];
  const parts = text.split('^');
  const at = parts.findIndex((part) => part.startsWith('JOIN'));
  if (at < 0 || others.length > 0 || request.method !== 'GET' || route.id !== undefined) return undefined;

  const [, table, column = '', joined = '', key = '', condition] = JOIN.exec(parts[at] ?? '') ?? [];
  if (table === undefined || table !== route.table)
    throw badRequest('a JOIN has the form `JOINthis_table.column=other_table.column!condition`');
  // Nothing marks the end of a join's conditions, so a further one could be meant for either table.
  if (!parts.slice(at + 1).every((part) => ENDING.test(part)) || parts.some((part) => part.startsWith('NQ')))
    throw badRequest(`A JOIN takes one condition, comes last, and cannot stand beside ^NQ. ${IN_TWO_STEPS}`);
  const named = (name: string): Table[] => [...catalog.values()].filter((one) => one.name === name);
  checkJoinable(named(table), table, column);
  checkJoinable(joined === TASK ? tasks.map((one) => one.table) : named(joined), joined, key);

  return {
    name: 'join',
    async run(calls) {
      // The term on the key has the list refused if that is stripped or masked.
      const sysparm_query = [`${key}ISNOTEMPTY`, condition].filter(Boolean).join('^');
      const query = withParameters(new Map(), { sysparm_query, sysparm_fields: key });
      const found = await readRows(calls, joined, query, { offset: MAX_ROWS, limit: 0 });
      if (isReply(found)) return found;
      if (route.api === 'stats' && 'obpe-incomplete' in found.notices) {
        const cause = 'The condition of the JOIN negates or compares masked text, so the statistics could be too low.';
        throw denied('statistics of a JOIN that may leave out rows', cause);
      }
      const ids = [...new Set(found.rows.map((row) => storedValue(row, key)))];
      if (found.more || ids.length > MAX_IDS)
        throw badRequest(`A JOIN can match at most ${MAX_IDS} records. Narrow its condition. ${IN_TWO_STEPS}`);
      if (!ids.every((id) => /^[\w.]+$/.test(id)))
        throw badRequest(`${cite(key)} is no id in some rows. ${IN_TWO_STEPS}`);
      const among = ids.length > 0 ? `${column}IN${ids.join()}` : 'sys_idISEMPTY';
      const narrowed = withParameters(request.query, { sysparm_query: parts.with(at, among).join('^') });
      const reply = await calls.send({ ...request, query: narrowed });
      return { ...reply, headers: { ...found.notices, ...reply.headers } };
    },
  };
}

/** `tables` are those that hold the rows of `table`. */
function checkJoinable(tables: readonly Table[], table: string, name: string): void {
  const columns = tables.map((one) => one.columns.get(name));
  if (columns.length === 0 || columns.includes(undefined))
    throw badRequest(`the JOIN names ${cite(`${table}.${name}`)}, which the connector does not declare`);
  if (name !== 'sys_id' && !columns.every((column) => column?.target))
    throw badRequest(`a JOIN takes \`sys_id\` and references, and ${cite(`${table}.${name}`)} is neither`);
}
