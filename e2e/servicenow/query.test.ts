import { BRIEF, incident, inScope, numbers, SCOPE, seen, site, user } from './testing/site.ts';

const INCIDENTS = '@id("incidents") permit (principal, action, resource is Incident);';

describe('a query', () => {
  const ask = (where, sysparm_query) => where.get('incident', { sysparm_query });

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
    const starter = site(BRIEF);
    expect((await ask(starter, query)).status).toBe(403);
    expect(starter.mock.journal.requests).toEqual([]);
  });

  test('may not read a masked column through its copy or a bare filter', async () => {
    const masked = site(`@mask_fields("state") ${INCIDENTS}`);
    expect((await ask(masked, 'incident_state=1')).status).toBe(403);
    expect((await masked.get('incident', { state: '1' })).status).toBe(403);
  });

  test('goes by a dot-walk that is visible on every record', async () => {
    const starter = site();
    const reply = await ask(starter, 'caller_id.name=Bea Novak^assignment_group.manager.department.name=IT');
    const due = inScope(starter.mock).filter(({ caller_id }) => caller_id === user(3));
    expect(numbers(reply)).toEqual(due.map(({ number }) => number));
  });

  test('for any text searches the visible columns only', async () => {
    const starter = site(BRIEF);
    expect(numbers(await ask(starter, '123TEXTQUERY321=AKIA*'))).toEqual([]);
    expect(starter.sent().query.sysparm_query).toBe(
      `${SCOPE}^numberLIKEAKIA^ORshort_descriptionLIKEAKIA^ORDERBYsys_id`,
    );
    expect(numbers(await ask(starter, '123TEXTQUERY321=wi-fi drops'))).toEqual(['INC0010003']);
  });

  test.each([
    ['vpn times', '12'],
    ['the VPN OR printer', '1234'],
    ['out', '1'],
    ['"timed out"', '1'],
    ['time*', '123'],
    ['out^ORnumber=3', '13'],
  ])('for the words %s finds the rows %s', async (words, rows) => {
    const texts = [
      ['VPN timed out', ''],
      ['About time', 'The VPN'],
      ['VPN timeout', ''],
      ['Printers', ''],
    ];
    const rowOf = ([short_description, description], at) => ({
      sys_id: incident(at + 1),
      number: `${at + 1}`,
      short_description,
      description,
    });
    const worded = site(INCIDENTS, { data: { incident: texts.map(rowOf) } });
    expect(numbers(await ask(worded, `123TEXTQUERY321=${words}`)).join('')).toBe(rows);
  });

  test('takes a label in a bare filter, and names the labels where text is none', async () => {
    const starter = site();
    await starter.get('incident', { state: 'closed', category: 'Inquiry / Help' });
    expect(starter.sent().query.sysparm_query).toContain('^state=7^category=inquiry^');
    const { status, text } = await ask(starter, 'state=Open');
    expect([status, text]).toEqual([400, expect.stringContaining('or one of `New`, `In Progress`')]);
  });

  test('for "me" or "my groups" is about the principal, and never the account of the proxy', async () => {
    const mine = site(INCIDENTS, { attributes: { servicenow_user_id: user(3), assignment_group_ids: [] } });
    await mine.get('incident', { caller_id: 'javascript:gs.getUserID()' });
    expect(mine.sent().query.sysparm_query).toBe(`caller_idIN${user(3)}^ORDERBYsys_id`);
    expect(numbers(await ask(mine, 'assignment_groupDYNAMICd6435e965f510100a9ad2572f2b47744'))).toEqual([]);
    await ask(mine, 'assignment_group!=javascript:gs.getUser().getMyGroups()');
    expect(mine.sent().query.sysparm_query).toBe('assignment_groupISNOTEMPTY^ORDERBYsys_id');
  });

  test.each([{}, { servicenow_user_id: 'x^NQactive=true' }])(
    'for "me" is refused to a principal with %j',
    async (attributes) => {
      const { status, text } = await ask(site(INCIDENTS, { attributes }), 'assigned_to=javascript:gs.getUserID()');
      expect([status, text]).toEqual([403, expect.stringContaining('the attribute `servicenow_user_id`')]);
    },
  );

  test('cannot tell what a pattern mask hides', async () => {
    const masked = site(
      `@pattern_mask_fields("description,comments") @pattern_mask_rules("secrets,email") ${INCIDENTS}`,
    );
    const guess = async (term) => seen(await ask(masked, `number=INC0010001^${term}`));
    expect(await guess('descriptionLIKEAKIAI')).toEqual(await guess('descriptionLIKEAKIAZ'));
    expect(await guess('commentsLIKEdana')).toEqual(await guess('commentsLIKEzana'));
  });
});

test.each([
  ['caller=x', '`incident` has `caller_id`'],
  ['caller_id.emial=x', '`sys_user` has `email`'],
  ['state.name=x', '`state` is no reference'],
  ['colour=x', 'a record of `incident` shows the columns'],
])('the refusal of the unknown column in %s says what there is', async (sysparm_query, advice) => {
  expect((await site().get('incident', { sysparm_query })).json.error.message).toContain(advice);
});
