import { inScope, numbers, SCOPE, seen, site, user } from './testing/site.ts';

const INCIDENTS = '@id("incidents") permit (principal, action, resource is Incident);';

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
