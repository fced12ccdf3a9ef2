// Requests that are answered by several calls: the `task` table, batches and joins.
import { scratchStores } from '../../src/enforce/testing/stored.ts';
import { sysId } from '../../src/mocks/servicenow/index.ts';
import { batchOf, partsOf } from './testing/batch.ts';
import { GROUPS, incident, numbers, OPEN, seen, site, user } from './testing/site.ts';

const newStore = scratchStores();
const OWN = 'principal.assignment_group_ids.contains(resource.assignment_group)';
const permit = (resource, annotations = '', when = OWN) =>
  `@id("${resource}") ${annotations} permit (principal, action, resource is ${resource}) when { ${when} };`;
const TWO_KINDS =
  permit('Incident') + permit('ChangeRequest', '@mask_fields("description")', 'resource.type == "normal"');

describe('the task table', () => {
  const where = site(TWO_KINDS);
  /** The mock's own answer, with only the visible tasks in it. */
  function direct(parameters) {
    const { data, handle } = site().mock;
    data.incident = data.incident.filter((row) => GROUPS.includes(row.assignment_group));
    data.change_request = data.change_request.filter(({ type }) => type === 'normal');
    for (const table of ['task', 'problem', 'change_task', 'sc_request', 'sc_req_item', 'sc_task']) data[table] = [];
    const path = `/api/now/table/task?${new URLSearchParams(parameters)}`;
    const { body, headers } = handle({ method: 'GET', path, headers: { authorization: 'Bearer mock-token' } });
    return [JSON.parse(String(body)).result, headers['x-total-count']];
  }

  test.each([
    ['active=true^ORDERBYsys_id', 'false', 0],
    ['ORDERBYDESCstate^ORDERBYsys_id', 'true', 70],
    ['priority<4^ORDERBYpriority^ORDERBYDESCopened_at^ORDERBYsys_id', 'all', 5],
  ])('gives the page and the count of the visible tasks: %s', async (sysparm_query, mode, sysparm_offset) => {
    const parameters = {
      ...{ sysparm_query, sysparm_offset, sysparm_limit: 40, sysparm_display_value: mode },
      sysparm_fields: 'sys_id,number,priority,sys_class_name,caller_id',
    };
    const { json, headers } = await where.get('task', parameters);
    expect([json.result, headers['x-total-count']]).toEqual(direct(parameters));
  });

  test('shapes each row by the rules of its own table', async () => {
    const { json } = await where.get('task');
    const masked = json.result.filter(({ description }) => description === '[REDACTED]');
    expect(masked).toEqual(json.result.filter(({ number }) => number.startsWith('CHG')));
    expect(masked.length).toBeGreaterThan(0);
    expect(json.result[0]).not.toHaveProperty('category');
  });

  test('is refused, and not short, if one table refuses the query', async () => {
    expect((await where.get('task', { sysparm_query: 'descriptionLIKEa' })).status).toBe(403);
  });

  describe('where rules hide `sys_class_name`', () => {
    const triage = '@field_group("triage")';
    const brief = site(permit('Incident', triage) + permit('ChangeRequest', triage, 'resource.type == "normal"'));

    test.each([
      {},
      { sysparm_query: 'sys_class_name=incident' },
      { sysparm_query: 'sys_class_name!=incident^active=true' },
      { sysparm_query: 'priority=1^ORsys_class_nameINproblem,change_request' },
      { sysparm_query: 'ORDERBYsys_class_name^ORDERBYnumber' },
      { sys_class_name: 'change_request' },
    ])('it is still told and can be asked for: %j', async (given) => {
      const parameters = { ...given, sysparm_fields: 'sys_class_name' };
      const [hidden, shown] = [await brief.get('task', parameters), await where.get('task', parameters)];
      expect(shown.json.result.length).toBeGreaterThan(0);
      expect([hidden.json, hidden.headers['x-total-count']]).toEqual([shown.json, shown.headers['x-total-count']]);
    });

    test('one task tells it too, and its own table does not', async () => {
      expect((await brief.get(`task/${incident(1)}`)).json.result.sys_class_name).toBe('incident');
      expect((await brief.get(`incident/${incident(1)}`)).json.result).not.toHaveProperty('sys_class_name');
    });
  });

  test('a label matches in the tables that have it', async () => {
    const found = async (table, sysparm_query) => numbers(await where.get(table, { sysparm_query })).sort();
    const [working, all] = [await found('incident', 'state=2'), await found('task', '')];
    expect(working.length).toBeGreaterThan(0);
    expect(await found('task', 'state=In Progress')).toEqual(working);
    expect(await found('task', 'state!=In Progress')).toEqual(all.filter((one) => !working.includes(one)));
    expect(await found('task', 'state=Implement')).toEqual(await found('change_request', 'state=Implement'));
    expect((await where.get('task', { sysparm_query: 'state=Nonsense' })).status).toBe(400);
  });

  test('names the table that the backend refuses', async () => {
    const { status, text } = await site(TWO_KINDS, { data: { deniedTables: ['change_request'] } }).get('task');
    expect([status, text]).toEqual([403, expect.stringContaining('the table `change_request`')]);
  });

  test('is refused with no kind of task in reach', async () => {
    const { status, text } = await site(permit('Group', '', 'true')).get('task');
    expect([status, text]).toEqual([403, expect.stringContaining('any kind of task')]);
  });

  test('keeps to a cap, and can be paged to its end', async () => {
    const capped = site(TWO_KINDS.replace('permit', '@cap_limit("30") permit'));
    const pages = await Promise.all([0, 30, 60, 90].map((sysparm_offset) => capped.get('task', { sysparm_offset })));
    expect(numbers(pages[0])).toHaveLength(30);
    expect(pages[0].headers.link).toContain('/table/task?sysparm_offset=30>;rel="next"');
    expect(pages.flatMap(numbers)).toEqual(numbers(await where.get('task')));
  });

  describe('paged in order', () => {
    const page = (of, sysparm_query, sysparm_offset, sysparm_limit = 5) =>
      of.get('task', { sysparm_query, sysparm_offset, sysparm_limit, sysparm_fields: 'number' });

    test.each(['ORDERBYnumber', 'ORDERBYDESCpriority'])('costs no more for a late page: %s', async (query) => {
      const whole = numbers(await page(where, query, 0, 1000));
      let rows = 0;
      const answer = (response) => ((rows += JSON.parse(String(response.body)).result.length), response);
      const counting = site(TWO_KINDS, { answer });
      const [got, costs] = [[], []];
      for (let offset = 0; offset < whole.length; offset += 5, rows = 0) {
        const reply = await page(counting, query, offset);
        expect(reply.headers['x-total-count']).toBe(String(whole.length));
        got.push(...numbers(reply));
        costs.push(rows);
      }
      expect(got).toEqual(whole);
      expect(whole.length).toBeGreaterThan(80);
      expect(Math.max(...costs.slice(4))).toBeLessThan(50);
    });

    test('keeps to a cap', async () => {
      const capped = site(TWO_KINDS.replace('permit', '@cap_limit("30") permit'));
      const got = [];
      for (const sysparm_offset of [0, 30, 60, 90]) got.push(...numbers(await capped.get('task', { sysparm_offset })));
      expect(got).toEqual(numbers(await where.get('task')));
    });

    test('gives the rows at the offset when the list has shifted', async () => {
      const shifting = site(TWO_KINDS);
      const first = numbers(await page(shifting, 'ORDERBYnumber', 0, 40));
      const { data } = shifting.mock;
      data.change_request = data.change_request.filter(({ number }) => number !== first[0]);
      const now = numbers(await page(shifting, 'ORDERBYnumber', 0, 1000));
      expect(numbers(await page(shifting, 'ORDERBYnumber', 40, 40))).toEqual(now.slice(40, 80));
    });
  });

  test('is held if one table is, and answers once that is approved', async () => {
    const held = site(permit('Incident') + permit('Problem', '@approver("leads")', 'true'), {
      config: { store: newStore() },
    });
    const first = await held.get('task', { sysparm_limit: 500 });
    expect(first.status).toBe(202);
    await held.proxy.approve(first.json.id);
    expect(numbers(await held.get('task', { sysparm_limit: 500 }))).toContainEqual(expect.stringMatching(/^PRB/));
  });

  test('reads and writes one task in its own table, and takes a hidden one for a missing one', async () => {
    const { sys_id } = where.mock.data.change_request.find(({ type }) => type === 'normal');
    expect((await where.get(`task/${sys_id}`)).json.result.description).toBe('[REDACTED]');
    expect((await where.send('PATCH', `task/${sys_id}`, { work_notes: 'Seen.' })).status).toBe(200);
    expect(where.sent().path).toContain(`/table/change_request/${sys_id}`);
    for (const method of ['GET', 'DELETE']) {
      const [hidden, missing] = [sysId('problem', 1), sysId('problem', 999)].map((id) =>
        where.send(method, `task/${id}`),
      );
      expect(seen(await hidden)).toEqual({ ...seen(await missing), status: 404 });
    }
  });
});

describe('a batch', () => {
  const note = (n) => ['PATCH', `/api/now/table/incident/${incident(n)}`, { urgency: '1' }];
  const send = ({ proxy }, body) => proxy.call('POST', '/servicenow/api/now/v1/batch', body);
  const writes = ({ mock }) => mock.journal.requests.filter(({ method }) => method !== 'GET');

  test('decides and audits each request alone', async () => {
    const where = site(
      `${permit('Incident')} @id("ask") @approver("leads") permit (principal, action == Action::"delete", resource is Incident);`,
      { config: { store: newStore() } },
    );
    const remove = ['DELETE', `/servicenow/api/now/table/incident/${incident(2)}`];
    const reply = await send(where, batchOf([note(1), note(5), remove, ['GET', '/api/now/table/sys_user']]));
    const parts = partsOf(reply.json);
    expect(parts.map(({ status }) => status)).toEqual([200, 404, 202, 403]);
    expect(where.proxy.audit.map(({ operation }) => operation)).toEqual([
      'batch',
      'update_incident',
      'update_incident',
      'delete_incident',
      'list_users',
    ]);
    expect(writes(where)).toHaveLength(1);
    await where.proxy.approve(parts[2].json.id);
    expect(writes(where).map(({ method }) => method)).toEqual(['PATCH', 'DELETE']);
  });

  test.each([
    ['another batch', batchOf([note(1), ['POST', '/api/now/batch', batchOf([note(2)])]])],
    ['a path outside the API', batchOf([note(1), ['GET', '/.obpe/deferrals/1']])],
    ['a dot segment', batchOf([note(1), ['GET', '/api/../x']])],
    ['a body that is no base64', { rest_requests: [{ id: '1', method: 'PATCH', url: note(1)[1], body: '{}' }] }],
    ['too many requests', batchOf(Array(1001).fill(note(1)))],
    ['no requests', {}],
  ])('with %s does nothing', async (_, body) => {
    const where = site(OPEN);
    expect((await send(where, body)).status).toBe(400);
    expect(where.mock.journal.requests).toEqual([]);
  });

  test('names the requests that it leaves undone', async () => {
    const where = site(OPEN, { config: { limits: { body_bytes: 65_536 } } });
    const list = ['GET', '/api/now/table/incident?sysparm_limit=5'];
    const { json } = await send(where, batchOf([...Array(30).fill(list), note(1)]));
    expect(json.unserviced_requests.at(-1)).toBe('30');
    expect(json.serviced_requests.length + json.unserviced_requests.length).toBe(31);
    expect(writes(where)).toEqual([]);
  });
});

describe('a JOIN', () => {
  const USERS = permit('User', '', 'true');
  const callers = (where, condition) =>
    where.get('sys_user', { sysparm_query: `active=true^JOINsys_user.sys_id=incident.caller_id!${condition}` });

  test('can lead to `task`', async () => {
    const where = site(USERS + permit('Incident'));
    const assigned = (table) =>
      where.get('sys_user', { sysparm_query: `JOINsys_user.sys_id=${table}.assigned_to!active=true` });
    const { json } = await assigned('task');
    expect(json.result.length).toBeGreaterThan(0);
    expect(json).toEqual((await assigned('incident')).json);
  });

  test('counts only the rows that the agent may list', async () => {
    const where = site(USERS + permit('Incident'));
    const { number } = where.mock.data.incident.find(({ sys_id }) => sys_id === incident(5));
    where.mock.data.incident[0].caller_id = user(3);
    const { json } = await callers(where, 'number=INC0010001^ORDERBYname');
    expect(json.result.map(({ sys_id }) => sys_id)).toEqual([user(3)]);
    expect((await callers(where, `number=${number}`)).json.result).toEqual([]);
  });

  test.each([
    [permit('Incident', '@mask_fields("caller_id")'), '', 403],
    [permit('Incident', '@mask_fields("priority")'), 'priority=1', 403],
    ['', '', 403],
    [permit('Incident'), 'priority=1^active=true', 400],
    [permit('Incident'), 'NQactive=true', 400],
  ])('is refused where it would be false or tell of what is hidden (%#)', async (policy, condition, status) => {
    expect((await callers(site(USERS + policy), condition)).status).toBe(status);
  });
});

test.each([
  ['sys_journal_field', 'sysparm_display_value=true'],
  ['cmdb_ci', 'a column that refers to this table'],
  ['incidents', '`incident`, `change_request`'],
])('the refusal of the table %s says what to use', async (table, cause) => {
  expect((await site().get(table)).json.error.detail).toContain(cause);
});
