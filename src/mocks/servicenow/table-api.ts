import { count, NO_CONTENT, ok, raise, Refusal, type Reply } from '../core/call.ts';
import type { Routes } from '../core/router.ts';
import type { Row, ServiceNowCall } from './model.ts';
import { runFilters, runQuery } from './query.ts';
import { flag, renderer } from './render.ts';
import { tableNamed, type Table } from './schema.ts';
import { insertRow, rowName, updateRow } from './write.ts';

const DEFAULT_LIMIT = 10_000;

export const failure = (status: number, message: string, detail: string | null = null): Refusal =>
  new Refusal(status, { error: { message, detail }, status: 'failure' });

const requireTable = (name: string): Table => tableNamed(name) ?? raise(failure(400, `Invalid table ${name}`));

function locate(call: ServiceNowCall, name: string, id: string): { table: Table; row: Row } {
  const table = requireTable(name);
  const row = call.data[table.name].find((candidate) => candidate.sys_id === id.toLowerCase());
  return {
    table,
    row: row ?? raise(failure(404, 'No Record found', "Record doesn't exist or ACL restricts the record retrieval")),
  };
}

function list(call: ServiceNowCall, name: string): Reply {
  const table = requireTable(name);
  const scope = { data: call.data, ignoredColumns: call.ignoredColumns, table };
  const query = call.query.get('sysparm_query') ?? '';
  const found = query === '' ? runFilters(call.query, scope) : runQuery(query, scope);
  const offset = count(call.query.get('sysparm_offset'), 0);
  const limit = count(call.query.get('sysparm_limit'), DEFAULT_LIMIT) || DEFAULT_LIMIT;
  const rows = found.slice(offset, offset + limit);
  if (rows.length === 0 && call.version === 'v1') {
    throw failure(404, 'No Record found', `Records matching query not found: ${query}`);
  }

  const headers: Record<string, string> = {};
  if (!flag(call, 'sysparm_no_count')) headers['x-total-count'] = String(found.length);
  if (found.length > limit && !flag(call, 'sysparm_suppress_pagination_header')) {
    headers.link = pageLinks(call, offset, limit, found.length);
  }
  return { status: 200, headers, json: { result: rows.map(renderer(call, table)) } };
}

function pageLinks(call: ServiceNowCall, offset: number, limit: number, total: number): string {
  const offsets = {
    first: 0,
    prev: offset - limit,
    ...(offset + limit < total && { next: offset + limit }),
    last: Math.floor((total - 1) / limit) * limit,
  };
  return Object.entries(offsets)
    .map(([relation, at]) => {
      const query = new URLSearchParams(call.query);
      query.set('sysparm_offset', String(at));
      return `<${call.origin}${call.path}?${query}>;rel="${relation}"`;
    })
    .join(',');
}

function written(call: ServiceNowCall, table: Table, row: Row, reply: Reply): Reply {
  return call.headers['x-no-response-body'] === 'true'
    ? reply
    : { ...reply, json: { result: renderer(call, table)(row) } };
}

function update(call: ServiceNowCall, name: string, id: string): Reply {
  const { table, row } = locate(call, name, id);
  updateRow(call, table, row);
  return written(call, table, row, { status: 200 });
}

export const TABLE_ROUTES: Routes<ServiceNowCall> = {
  'GET :table': list,
  'POST :table': (call, name) => {
    const table = requireTable(name);
    const row = insertRow(call, table);
    const location = `${call.origin}/api/now/table/${table.name}/${row.sys_id}`;
    return written(call, table, row, { status: 201, headers: { location } });
  },
  'GET :table/:id': (call, name, id) => {
    const { table, row } = locate(call, name, id);
    return ok({ result: renderer(call, table)(row) });
  },
  'PUT :table/:id': update,
  'PATCH :table/:id': update,
  'DELETE :table/:id': (call, name, id) => {
    const { table, row } = locate(call, name, id);
    const { data } = call;
    data[table.name].splice(data[table.name].indexOf(row), 1);
    data.sys_journal_field = data.sys_journal_field.filter(({ element_id }) => element_id !== row.sys_id);
    call.changed(rowName(row), '*', row, null);
    return NO_CONTENT;
  },
};
