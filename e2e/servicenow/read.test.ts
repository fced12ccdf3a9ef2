import { group, GROUPS, incident, numbers, OPEN, seen, site, TABLE, user } from './testing/site.ts';

const BASE = `http://proxy.test${TABLE}`;
const SCOPE = `assignment_groupIN${GROUPS.join(',')}`;
const INCIDENTS = '@id("incidents") permit (principal, action, resource is Incident);';

const inScope = ({ data }) => data.incident.filter((row) => GROUPS.includes(row.assignment_group));

describe('a list', () => {
  test('has the policy first in every branch, and returns the rows in scope with their summary', async () => {
    const { get, sent, mock } = site();
    const reply = await get('incident', { sysparm_query: 'priority=1^ORpriority=2^NQstate=3^ORDERBYDESCnumber^EQ' });

    expect(sent().query.sysparm_query).toBe(
      `${SCOPE}^priority=1^ORpriority=2^NQ${SCOPE}^state=3^ORDERBYDESCnumber^ORDERBYsys_id`,
    );
    const due = inScope(mock).filter(({ priority, state }) => priority <= '2' || state === '3');
    expect(numbers(reply)).toEqual(due.map(({ number }) => number).reverse());
    expect(reply.json.result[0]).toMatchObject({ incident_state: due.at(-1).state });
    expect(reply.json.result[0]).not.toHaveProperty('description');
    expect(Object.keys(reply.headers).sort()).toEqual(['content-type', 'x-request-id', 'x-total-count']);
  });

  test('folds bare filters into every branch, and takes a display value there', async () => {
    const { get, sent, mock } = site();
    const filters = { assignment_group: 'Network', closed_at: '' };
    const reply = await get('incident', { sysparm_query: 'priority=3^NQpriority=4', ...filters });

    const bare = 'assignment_group=Network^ORassignment_group.name=Network^closed_atISEMPTY';
    expect(sent().query.sysparm_query).toBe(`${SCOPE}^priority=3^${bare}^NQ${SCOPE}^priority=4^${bare}^ORDERBYsys_id`);
    expect(sent().query).not.toHaveProperty('assignment_group');
    const due = mock.data.incident.filter((row) => row.assignment_group === group(2) && '34'.includes(row.priority));
    expect(numbers(reply)).toEqual(due.map(({ number }) => number));
  });

  test.each([
    ['', 200],
    ['/v2', 200],
    ['/v1', 404],
    ['/v3', 403],
  ])('with no row under /api/now%s is %d', async (version, status) => {
    const { proxy } = site();
    const path = `/servicenow/api/now${version}/table/incident`;
    expect((await proxy.call('GET', `${path}?number=INC0010004`)).status).toBe(status);
    expect((await proxy.call('GET', `${path}?number=INC0010001`)).status).toBe(status === 403 ? 403 : 200);
  });

  test.each([[[]], [['assignment_group']]])('pages by `Link`, with the backend ignoring %j', async (ignoredColumns) => {
    const { proxy, mock } = site(undefined, { ignoredColumns });
    const [found, totals] = [[], []];
    let reply;
    for (
      let next = `${BASE}/incident?sysparm_limit=30`;
      next;
      next = /<([^>]*)>;rel="next"/.exec(reply.headers.link)?.[1]
    ) {
      reply = await proxy.call('GET', next.replace('http://proxy.test', ''));
      found.push(...numbers(reply));
      totals.push(Number(reply.headers['x-total-count']));
    }
    expect(found).toEqual(inScope(mock).map(({ number }) => number));
    expect(totals).toEqual([31, 61, found.length]);
    const at = (offset) => `<${BASE}/incident?sysparm_limit=30&sysparm_offset=${offset}>`;
    expect(reply.headers.link).toBe(`${at(0)};rel="first",${at(30)};rel="prev",${at(60)};rel="last"`);
  });

  test('leaves out the count and the links on request', async () => {
    const parameters = { sysparm_limit: 1, sysparm_no_count: 'true', sysparm_suppress_pagination_header: 'True' };
    expect(Object.keys((await site().get('incident', parameters)).headers)).toEqual(['content-type', 'x-request-id']);
  });

  test('goes straight to an offset when policy drops no row', async () => {
    const { get, sent } = site(OPEN);
    const reply = await get('incident', { sysparm_offset: 128 });
    expect([sent().query.sysparm_offset, numbers(reply)]).toEqual(['128', ['INC0010129', 'INC0010130']]);
    expect((await get('incident', { sysparm_offset: 500 })).headers['x-total-count']).toBe('130');
  });

  test('reads on past a page that the access rules of the backend emptied', async () => {
    const answer = (response, { path }) =>
      path.includes('sysparm_offset=0') ? { ...response, body: Buffer.from('{"result":[]}') } : response;
    const reply = await site(OPEN, { answer }).get('incident', { sysparm_limit: 2 });
    expect(numbers(reply)).toEqual(['INC0010004', 'INC0010005']);
  });

  test('leaves to the row test a policy that is too long for all of the branches', async () => {
    const ids = [...GROUPS, ...Array.from({ length: 100 }, (_, n) => group(100 + n))];
    const { get, sent, mock } = site(undefined, { attributes: { assignment_group_ids: ids } });
    const query = [1, 2, 3, 4, 5].map((priority) => `priority=${priority}`).join('^NQ');
    expect(numbers(await get('incident', { sysparm_query: query }))).toHaveLength(inScope(mock).length);
    expect(sent().query.sysparm_query).toBe(`${query}^ORDERBYsys_id`);
  });

  test.each(['x^NQactive=true', 'x^ORactive=true', 'javascript:gs.getUserID()', `x,${group(5)}`, 'NULL', 'x\ny'])(
    'never writes the attribute %j as syntax',
    async (hostile) => {
      const { get, sent, mock } = site(undefined, { attributes: { assignment_group_ids: [hostile, ...GROUPS] } });
      expect(numbers(await get('incident'))).toEqual(inScope(mock).map(({ number }) => number));
      expect(sent().query.sysparm_query).toBe('assignment_groupISNOTEMPTY^ORDERBYsys_id');
    },
  );

  test('asks the backend nothing for an agent that has no group', async () => {
    const none = site(undefined, { attributes: { assignment_group_ids: [] } });
    expect((await none.get('incident')).json).toEqual({ result: [] });
    expect(none.mock.journal.requests).toEqual([]);
  });

  test('passes date helpers on', async () => {
    const { get, sent } = site();
    const reply = await get('incident', {
      sysparm_query: 'opened_at>javascript:gs.dateGenerate("2026-03-15","start")',
    });
    expect(sent().query.sysparm_query).toContain("^opened_at>javascript:gs.dateGenerate('2026-03-15','start')^");
    expect(reply.json.result.length).toBeGreaterThan(0);
    expect(reply.json.result.filter(({ opened_at }) => opened_at < '2026-03-15')).toEqual([]);
  });

  test.each([
    [{ sysparm_query: 'caller_id=javascript:gs.getUserID()' }, 'date helper'],
    [{ sysparm_query: 'ORactive=true' }, 'OR with no condition'],
    [{ sysparm_query: 'prority=1' }, '`prority` is not a column'],
    [{ sysparm_query: 'caller_id.user_passwordSTARTSWITHm' }, 'is not a column'],
    [{ sysparm_query: 'ORDERBYnumber.name' }, 'is not a column'],
    [{ sysparm_query: Array(33).fill('state=1').join('^NQ') }, 'more than 32'],
    [{ sysparm_query: `number=${'x'.repeat(12_000)}` }, 'longer than 12000'],
    [{ sysparm_query: Array(20).fill('state=1').join('^NQ'), number: 'x'.repeat(1000) }, 'once it is written out'],
    [{ sysparm_fields: 'caller_id.manager.manager.manager.name' }, 'more than 3 references'],
    [{ sysparm_fields: Array.from({ length: 51 }, (_, n) => `a.b${n}`).join() }, 'more than 50'],
    [{ number: 'x^NQactive=true' }, 'query syntax'],
    [{ number: 'javascript:gs.now()' }, 'query syntax'],
    [{ _method: 'DELETE' }, 'is not a column'],
    [{ sysparm_method: 'DELETE' }, 'not supported'],
    [{ sysparm_view: 'ess' }, 'unless it is empty'],
    [{ sysparm_query_no_domain: 'true' }, 'unless it is empty'],
    [{ sysparm_display_value: 'both' }, 'true, false or all'],
    [{ sysparm_offset: '-1' }, 'whole number'],
  ])('refuses bad input %#', async (parameters, cause) => {
    const { status, json } = await shared.get('incident', parameters);
    expect([status, json.status]).toEqual([400, 'failure']);
    expect(json.error.message).toContain(cause);
    expect(shared.mock.journal.requests).toEqual([]);
  });
  const shared = site();
});

describe('a record', () => {
  const direct = ({ mock }, path) =>
    JSON.parse(
      mock
        .handle({ method: 'GET', path, headers: { authorization: 'Bearer mock-token' } })
        .body.toString()
        .replaceAll('https://example.service-now.com', 'http://proxy.test/servicenow'),
    );

  test.each(
    ['false', 'true', 'all'].flatMap((mode) => [
      [mode, 'false'],
      [mode, 'true'],
    ]),
  )('with display_value=%s and exclude_reference_link=%s is as the backend writes it', async (mode, exclude) => {
    const own = 'sys_id,number,state,priority,comments,opened_at,caller_id,resolved_by,parent_incident,nonsense';
    const walked = 'caller_id.email,caller_id.manager,resolved_by.name,parent_incident.assigned_to.department.name';
    const parameters = {
      sysparm_fields: `${own},${walked}`,
      sysparm_display_value: mode,
      sysparm_exclude_reference_link: exclude,
    };
    const open = site(OPEN);
    for (const rest of [`incident/${incident(1)}`, `incident/${incident(3)}`, 'incident']) {
      const due = direct(open, `/api/now/table/${rest}?${new URLSearchParams(parameters)}`);
      expect((await open.get(rest, parameters)).json).toEqual(due);
    }
  });

  test('has secrets masked in both its value and its display value', async () => {
    const { text, json } = await site().get(`incident/${incident(1)}`, { sysparm_display_value: 'all' });
    expect(json.result.description.value).toBe('The job signs in with [REDACTED:secrets] and is refused.');
    expect(json.result.comments.display_value).toContain('The customer is [REDACTED:email], phone [REDACTED:phone]');
    expect(text).not.toMatch(/AKIA|dana|service-now/);
  });

  test('never has `user_password`, and has nothing above the clearance', async () => {
    const { get, sent } = site(OPEN, { clearance: 'internal' });
    const reply = await get(`sys_user/${user(2)}`, { sysparm_fields: 'name,email,user_password,manager.email' });
    expect(reply.json.result).toEqual({ name: 'Amir Haddad', sys_id: user(2) });
    expect(sent().query.sysparm_fields).not.toContain('password');
  });

  test('has a masked column in each form, with no label, link or dot-walk', async () => {
    const { get } = site(`@mask_fields("state,caller_id,email") ${OPEN}`);
    const sysparm_fields = 'incident_state,caller_id,caller_id.name,assigned_to.email';
    const { json } = await get(`incident/${incident(1)}`, { sysparm_fields, sysparm_display_value: 'true' });
    expect(json.result).toEqual({
      incident_state: '[REDACTED]',
      caller_id: '[REDACTED]',
      'assigned_to.email': '[REDACTED]@example.com',
      sys_id: incident(1),
      number: 'INC0010001',
    });
  });

  test('that is hidden answers like one that is missing', async () => {
    const { get } = site();
    const hidden = await get(`incident/${incident(5)}`);
    expect([hidden.status, hidden.json.error.message]).toEqual([404, 'No Record found']);
    expect(seen(hidden)).toEqual(seen(await get(`incident/${incident(999)}`)));
  });

  test('is not found by its display value, even where the backend would find it', async () => {
    const lookUp = { method: 'GET', headers: { authorization: 'Bearer mock-token' } };
    const answer = (_, { path }) => lenient.mock.handle({ ...lookUp, path: path.replace('Amir%20Haddad', user(2)) });
    const lenient = site(OPEN, { answer });
    expect((await lenient.get('sys_user/Amir%20Haddad')).status).toBe(404);
    expect(lenient.sent().status).toBe(200);
  });

  test('shows of a hidden record that it refers to only the id in its own column', async () => {
    const { get, mock } = site();
    const parameters = {
      sysparm_fields: 'parent_incident,parent_incident.short_description',
      sysparm_display_value: 'all',
    };
    const hidden = await get(`incident/${incident(3)}`, parameters);
    expect(hidden.json.result).toMatchObject({
      parent_incident: { value: incident(5), display_value: '' },
      'parent_incident.short_description': { value: '', display_value: '' },
    });
    mock.data.incident[4].assignment_group = group(1);
    expect((await get(`incident/${incident(3)}`, parameters)).text).toMatch(/INC0010005.*Intruder/);
    mock.data.incident.splice(4, 1);
    expect(seen(await get(`incident/${incident(3)}`, parameters))).toEqual(seen(hidden));
  });

  test.each([
    ['leaves out a column that policy reads', (body) => body.replaceAll('"assignment_group"', '"other"')],
    ['sends display values alone', (body) => body.replace(/"assignment_group":\{.*?\}/g, '"assignment_group":"HR"')],
    ['runs out of time', (body) => body.replace(/\}$/, ',"error":{"message":"Transaction cancelled"}}')],
    ['sends a page of HTML', () => '<html>Instance hibernating</html>'],
  ])('is withheld when the backend %s', async (_, change) => {
    const answer = (response) => ({ ...response, body: Buffer.from(change(response.body.toString())) });
    const { get } = site(undefined, { answer });
    for (const reply of [await get('incident'), await get(`incident/${incident(1)}`)]) {
      expect([reply.status, reply.json.error.message]).toEqual([502, 'The backend did not give a usable answer.']);
    }
  });

  test.each(['table/task', 'table/sys_journal_field', 'table/cmdb_ci', 'stats/incident', 'v1/batch', 'table/Incident'])(
    'is not to be had through %s',
    async (path) => {
      const { proxy, mock } = site(OPEN);
      expect((await proxy.call('GET', `/servicenow/api/now/${path}`)).status).toBe(403);
      expect(mock.journal.requests).toEqual([]);
    },
  );
});

describe('a query', () => {
  const ask = (where, sysparm_query) => where.get('incident', { sysparm_query });
  const users = (annotation, condition = 'true') =>
    `${INCIDENTS} @id("users") ${annotation} permit (principal, action, resource is User) when { ${condition} };`;

  test.each([
    'descriptionLIKEAKIA',
    'ORDERBYdescription',
    'short_descriptionSAMEASdescription',
    'state=1^NQcommentsISEMPTY',
    'caller_id.emailSTARTSWITHb',
    'ORDERBYcaller_id.manager.email',
    'parent_incident.priority=1',
    'closed_by.name=x',
  ])('may not read what is stripped: %s', async (query) => {
    const starter = site();
    expect((await ask(starter, query)).status).toBe(403);
    expect(starter.mock.journal.requests).toEqual([]);
  });

  test('may not read a masked column through its copy or a bare filter', async () => {
    const masked = site(`@mask_fields("state") ${INCIDENTS}`);
    expect((await ask(masked, 'incident_state=1')).status).toBe(403);
    expect((await masked.get('incident', { state: '1' })).status).toBe(403);
  });

  const BY_NAME = [
    'caller_id.name=Bea Novak',
    'caller_idLIKEBea',
    'caller_id=Bea Novak',
    'ORDERBYcaller_id',
    'caller_id>b',
  ];
  test.each([
    ['no user is visible', INCIDENTS],
    ['some users are hidden', users('', '!resource.vip')],
    ['names are masked', users('@mask_fields("name")')],
    ['names are under a pattern mask', users('@pattern_mask_fields("name") @pattern_mask_rules("email")')],
    ['reading a user needs approval', users('@approver("leads")')],
    [
      'some names are masked',
      `${users('')} @id("vips") @mask_fields("name") permit (principal, action, resource is User) when { resource.vip };`,
    ],
  ])('goes by the id of a reference, and not its name, when %s', async (_, policy) => {
    const closed = site(policy);
    for (const query of BY_NAME) expect([query, (await ask(closed, query)).status]).toEqual([query, 403]);
    expect(closed.proxy.audit.at(-1).why).toBe(
      'the query reads `caller_id.name`, which is not visible on every `User`',
    );
    expect(numbers(await ask(closed, `caller_id=${user(3)}^assigned_toISNOTEMPTY`))).toContain('INC0010001');
  });

  test('goes by a dot-walk that is visible on every record', async () => {
    const starter = site();
    const reply = await ask(starter, 'caller_id.name=Bea Novak^assignment_group.manager.department.name=IT');
    const due = inScope(starter.mock).filter(({ caller_id }) => caller_id === user(3));
    expect(numbers(reply)).toEqual(due.map(({ number }) => number));
  });

  test('may not go by a reference that is under a pattern mask', async () => {
    const masked = site(`@pattern_mask_fields("caller_id") @pattern_mask_rules("email") ${OPEN}`);
    expect((await ask(masked, 'caller_idISNOTEMPTY')).status).toBe(403);
  });

  test('for any text searches the visible columns only', async () => {
    const starter = site();
    expect(numbers(await ask(starter, '123TEXTQUERY321=AKIA'))).toEqual([]);
    expect(starter.sent().query.sysparm_query).toBe(
      `${SCOPE}^numberLIKEAKIA^ORshort_descriptionLIKEAKIA^ORDERBYsys_id`,
    );
    expect(numbers(await ask(starter, '123TEXTQUERY321=wi-fi drops'))).toEqual(['INC0010003']);
  });

  test('cannot tell what a pattern mask hides', async () => {
    const masked = site(
      `@pattern_mask_fields("description,comments") @pattern_mask_rules("secrets,email") ${INCIDENTS}`,
    );
    const guess = async (term) => seen(await ask(masked, `number=INC0010001^${term}`));
    expect(await guess('descriptionLIKEAKIAI')).toEqual(await guess('descriptionLIKEAKIAZ'));
    expect(await guess('commentsLIKEdana')).toEqual(await guess('commentsLIKEzana'));
  });
});
