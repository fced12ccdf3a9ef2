import { group, incident, OPEN, seen, site, user } from './testing/site.ts';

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

  test('does not show a mask for a missing record, which would set it apart from a hidden one', async () => {
    const { get, mock } = site(`@mask_fields("name") ${OPEN}
      @id("vips") forbid (principal, action, resource is User) when { resource.vip };`);
    const caller = async () =>
      (await get(`incident/${incident(1)}`, { sysparm_fields: 'caller_id.name' })).json.result['caller_id.name'];
    expect(await caller()).toBe('[REDACTED]');
    mock.data.sys_user[2].vip = 'true';
    expect(await caller()).toBe('');
    mock.data.sys_user.splice(2, 1);
    expect(await caller()).toBe('');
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

  test('is not passed off as empty or missing when the backend sends no display values', async () => {
    const plain = (_key, cell) => cell?.value ?? cell;
    const answer = (response) => ({ ...response, body: Buffer.from(JSON.stringify(JSON.parse(response.body, plain))) });
    const { get } = site(OPEN, { answer });
    expect([(await get('incident')).status, (await get(`incident/${incident(1)}`)).status]).toEqual([502, 502]);
  });

  test.each(['stats/task', 'table/sys_journal_field', 'table/cmdb_ci', 'stats/cmdb_ci', 'v1/batch', 'table/Incident'])(
    'is not to be had through %s',
    async (path) => {
      const { proxy, mock } = site(OPEN);
      expect((await proxy.call('GET', `/servicenow/api/now/${path}`)).status).toBe(403);
      expect(mock.journal.requests).toEqual([]);
    },
  );
});
