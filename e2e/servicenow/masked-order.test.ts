import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { createJiraMock } from '../../src/mocks/jira/index.ts';
import { numbers, seen, site } from './testing/site.ts';

const [LOW, HIGH] = ['AKIAAAAAIOSFODNN7EXA', 'AKIAZZZZIOSFODNN7EXA'];
const masking = (fields, resource) =>
  `@id("all") @pattern_mask_fields("${fields}") @pattern_mask_rules("secrets") permit (principal, action, resource is ${resource});`;

describe('in ServiceNow', () => {
  function world(first, second) {
    const where = site(masking('short_description', 'Incident'));
    const texts = ['zebra', `key ${first} b`, `key ${second} a`, 'apple', ''];
    where.mock.data.incident.length = texts.length;
    for (const [at, row] of where.mock.data.incident.entries())
      Object.assign(row, {
        number: `N${at}`,
        short_description: texts[at],
        priority: at === 0 || at === 2 ? '1' : '2',
      });
    return (sysparm_query, more) => where.get('incident', { sysparm_query, sysparm_fields: 'number', ...more });
  }
  const [one, other] = [world(LOW, HIGH), world(HIGH, LOW)];

  test.each([
    ['ORDERBYshort_description', '43210', false],
    ['ORDERBYDESCshort_description', '01234', false],
    ['ORDERBYDESCpriority^ORDERBYshort_description', '43120', false],
    ['short_description!=zebra', '123', true],
    ['short_descriptionNOT INzebra,apple', '12', true],
    [`short_description!=key ${LOW} b`, '03', true],
    [`short_description!=kéy ${LOW} b`, '03', true],
    ['short_descriptionNOT LIKEzebra', '3', true],
    ['short_descriptionNOT LIKEzebra^ORpriority=1', '023', true],
    ['short_descriptionLIKEkey', '12', false],
  ])('%s gives the rows %s in both worlds', async (query, rows, notice) => {
    const reply = await one(query);
    expect(numbers(reply)).toEqual([...rows].map((n) => `N${n}`));
    expect(reply.headers['obpe-incomplete']).toBe(
      notice ? 'rows with masked text in short_description may be left out' : undefined,
    );
    expect(seen(await other(query))).toEqual(seen(reply));
  });

  test('an order by masked text can be paged', async () => {
    const reply = await one('ORDERBYshort_description', { sysparm_limit: 2, sysparm_offset: 2 });
    expect([numbers(reply), reply.headers['x-total-count']]).toEqual([['N2', 'N1'], '5']);
  });
});

describe('in Jira', () => {
  function world(first, second) {
    const jira = createJiraMock();
    const issues = jira.data.issues.filter(({ key }) => /^ENG-[1-4]$/.test(key));
    for (const [at, text] of ['zebra', `key ${first} b`, `key ${second} a`, ''].entries())
      issues[at].description = text || undefined;
    const proxy = inProcess({
      backends: { jira },
      files: { 'owner/jira.cedar': masking('description,assignee', 'Issue') },
    });
    return (rest) => {
      const parameters = new URLSearchParams({ jql: `key in (ENG-1, ENG-2, ENG-3, ENG-4) ${rest}`, fields: 'key' });
      return proxy.call('GET', `/jira/rest/api/3/search/jql?${parameters}`);
    };
  }
  const [one, other] = [world(LOW, HIGH), world(HIGH, LOW)];

  test.each([
    ['ORDER BY description', '3214', false],
    ['ORDER BY project, description DESC', '4123', false],
    ['AND description !~ apple', '1', true],
    ['AND NOT description ~ apple', '1', true],
  ])('%s gives the issues %s in both worlds', async (rest, rows, notice) => {
    const reply = await one(rest);
    expect(reply.json.issues.map(({ key }) => key.slice(4)).join('')).toBe(rows);
    expect('obpe-incomplete' in reply.headers).toBe(notice);
    expect(reply.json.warningMessages).toEqual(notice ? [expect.stringContaining('may be left out')] : undefined);
    expect(seen(await other(rest))).toEqual(seen(reply));
  });

  test('an order by a masked field that is no text is refused, with the cause', async () => {
    const { status, text } = await one('ORDER BY assignee');
    expect([status, text]).toEqual([403, expect.stringContaining('Sort by another field.')]);
  });
});

describe('a count that could be too low is refused', () => {
  const refusal = [403, expect.stringContaining('could be too low')];

  test('in Jira', async () => {
    const proxy = inProcess({
      backends: { jira: createJiraMock() },
      files: { 'owner/jira.cedar': masking('description', 'Issue') },
    });
    const count = (jql) => proxy.call('POST', '/jira/rest/api/3/search/approximate-count', { jql });
    const total = (jql) => proxy.call('POST', '/jira/rest/api/2/search', { jql, maxResults: 0 });
    for (const ask of [count, total]) {
      const { status, text } = await ask('description !~ timeout');
      expect([status, text]).toEqual(refusal);
      expect((await ask('description ~ timeout')).status).toBe(200);
    }
  });

  test.each([
    ['incident', 'short_descriptionNOT LIKEa'],
    ['incident', 'parent_incident.short_descriptionNOT LIKEa'],
    ['sys_user', 'JOINsys_user.sys_id=incident.caller_id!short_descriptionNOT LIKEa'],
  ])('in the statistics of %s: %s', async (table, query) => {
    const users = '@id("users") permit (principal, action, resource is User);';
    const { proxy } = site(masking('short_description', 'Incident') + users);
    const count = (sysparm_query) =>
      proxy.call(
        'GET',
        `/servicenow/api/now/stats/${table}?${new URLSearchParams({ sysparm_query, sysparm_count: true })}`,
      );
    const { status, text } = await count(query);
    expect([status, text]).toEqual(refusal);
    expect((await count(query.replace('NOT ', ''))).status).toBe(200);
  });
});
