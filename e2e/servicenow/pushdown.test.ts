import fc from 'fast-check';
import { createServiceNowMock, defaultServiceNowData } from '../../src/mocks/servicenow/index.ts';
import { group, incident, numbers, site, user } from './testing/site.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 100);
/** Cases in one bundle, as loading it takes longer than running them. Each has its own limit, which picks its rules. */
const BATCH = 25;

const TEXTS = ['', 'hr', 'HR', 'hr team', '1', 'a,b', 'a', 'x^NQactive=true', 'javascript:gs.now()', 'NULL', '=1', 'é'];
const TIMES = ['', '2026-03-01 00:00:00', '2026-03-01 00:00:01', '2026-03-10 12:00:00'];
const CELLS = {
  subcategory: TEXTS,
  short_description: TEXTS,
  assignment_group: ['', group(1), group(2), group(5)],
  assigned_to: ['', user(1), user(2)],
  priority: ['', '1', '2', '5'],
  state: ['', '1', '7'],
  made_sla: ['', 'true', 'false'],
  due_date: TIMES,
};

const one = (values) => fc.constantFrom(...values);
const quote = JSON.stringify;

const textComparison = one(['subcategory', 'short_description', 'assignment_group', 'assigned_to']).chain((name) => {
  const text = one(CELLS[name]);
  return fc.oneof(
    fc.tuple(one(['==', '!=']), text).map(([operator, value]) => `resource.${name} ${operator} ${quote(value)}`),
    fc.array(text, { minLength: 1, maxLength: 3 }).map((values) => `${quote(values)}.contains(resource.${name})`),
    fc
      .array(one(['', '', 'h', 'R', ',', '^', 'b', '1']), { minLength: 1, maxLength: 3 })
      .map((parts) => `resource.${name} like ${quote(parts.join('*'))}`),
    fc.constant(`principal.words.contains(resource.${name})`),
  );
});
const order = one(['==', '!=', '<', '<=', '>', '>=']);
const comparison = fc.oneof(
  { weight: 3, arbitrary: textComparison },
  fc.tuple(one(['priority', 'state']), order, one([-100, 0, 1, 2, 7])).map((parts) => `resource.${parts.join(' ')}`),
  fc
    .tuple(order, one(TIMES.slice(1)))
    .map(([is, time]) => `resource.due_date ${is} datetime("${time.replace(' ', 'T')}Z")`),
  one(['resource.made_sla', 'resource.made_sla == false', 'resource.assignment_group like "b*1"']),
);
const condition = (depth) =>
  depth === 0
    ? comparison
    : fc.oneof(
        comparison,
        condition(depth - 1).map((inner) => `!(${inner})`),
        {
          weight: 2,
          arbitrary: fc
            .tuple(condition(depth - 1), one(['&&', '||']), condition(depth - 1))
            .map((parts) => `(${parts.join(' ')})`),
        },
      );

const term = one([
  'priority>1',
  'priorityISEMPTY',
  'state!=7',
  'subcategoryLIKEh',
  'made_sla=true',
  `assigned_to=${user(1)}`,
]);
const query = fc
  .tuple(term, fc.array(fc.tuple(one(['^', '^OR', '^NQ']), term), { maxLength: 4 }))
  .map((parts) => parts.flat(2).join(''));

const [template] = defaultServiceNowData().incident;
const rows = fc
  .sample(fc.record(Object.fromEntries(Object.entries(CELLS).map(([name, values]) => [name, one(values)]))), {
    seed: 1,
    numRuns: 80,
  })
  .map((cells, n) => ({ ...template, ...cells, sys_id: incident(n), number: `INC${n}` }));

function rulesOf(conditions, n) {
  const rule = (effect) => `@id("${effect}_${n}") ${effect} (principal, action == Action::"list", resource is Incident)
    when { context.input has limit && context.input.limit == ${1000 + n} } when { ${conditions[effect]} };`;
  return ['permit', 'forbid'].filter((effect) => conditions[effect]).map(rule);
}

/** What filtering alone returns: the backend is asked the caller's own query, and has never seen the policy. */
function unpushed(asked) {
  const mock = createServiceNowMock({ data: { incident: rows } });
  return (_, { path }) => {
    const url = new URL(path, 'http://backend.test');
    url.searchParams.set('sysparm_query', asked());
    return mock.handle({
      method: 'GET',
      path: url.pathname + url.search,
      headers: { authorization: 'Bearer mock-token' },
    });
  };
}

test('pushdown returns exactly the rows that filtering alone would', async () => {
  let asked;
  const options = { attributes: { words: ['a,b', 'x^NQactive=true', 'hr'] }, data: { incident: rows } };
  const pushing = site('', options);
  const filtering = site('', { ...options, answer: unpushed(() => asked) });
  let narrowed = 0;

  const single = fc.record({ permit: condition(3), forbid: fc.option(condition(1), { freq: 2 }), own: query });
  const batch = fc.array(single, { maxLength: BATCH, minLength: BATCH });
  const property = fc.asyncProperty(batch, async (cases) => {
    const policy = cases.flatMap(rulesOf).join('\n');
    for (const { proxy } of [pushing, filtering]) proxy.reload({ 'owner/servicenow.cedar': policy });
    for (const [n, given] of cases.entries()) {
      for (asked of ['', given.own]) {
        const parameters = { sysparm_query: asked, sysparm_fields: 'number', sysparm_limit: 1000 + n };
        const [got, due] = [await pushing.get('incident', parameters), await filtering.get('incident', parameters)];
        expect([given, got.status, numbers(got)]).toEqual([given, 200, numbers(due)]);
        const { rows_read } = pushing.proxy.audit.at(-1).counts;
        if (asked === '' && rows_read > 0 && rows_read < rows.length) narrowed++;
      }
    }
  });
  await fc.assert(property, { seed: 4, numRuns: Math.ceil(RUNS / BATCH), endOnFailure: true });
  expect(narrowed).toBeGreaterThan(RUNS / 4);
}, 3_600_000);

test('a comparison that only Cedar can decide is left to the row test', async () => {
  const when = 'resource.active && resource.priority < resource.state';
  const { get, sent, mock } = site(scope(when).replace('allow_with_scope_query', 'allow'));
  const due = mock.data.incident.filter(({ active, priority, state }) => active === 'true' && priority < state);
  expect(numbers(await get('incident'))).toEqual(due.map(({ number }) => number));
  expect(sent().query.sysparm_query).toBe('active=true^ORDERBYsys_id');
});

test.each([
  ['resource.priority >= 3', 'priority>2'],
  ['resource.priority <= 2', 'priority<=2^ORpriorityISEMPTY'],
  [`resource.assignment_group != "${group(4)}"`, `assignment_group!=${group(4)}^ORassignment_groupISEMPTY`],
  ['resource.assigned_to == ""', 'assigned_toISEMPTY'],
  ['resource.category != "hr" && resource.impact == 3', 'impact=3'],
  ['resource.short_description like "[bot]*disk*"', 'short_descriptionSTARTSWITH[bot]^short_descriptionLIKEdisk'],
  ['resource.active && resource.state == 1 || resource.impact == 3', 'active=true^ORimpact=3^state=1^ORimpact=3'],
  ['resource.opened_at > datetime("2026-03-10")', 'opened_at>2026-03-09 00:00:00'],
])('a scope of `%s` goes up as %s', async (when, written) => {
  const { get, sent } = site(scope(when));
  await get('incident', { sysparm_limit: 1000 });
  expect(sent().query.sysparm_query).toBe(`${written}^ORDERBYsys_id`);
});

test.each(['!(resource.category like "hr*")', 'resource.assigned_to like "a*"', 'resource.comments like "*x*"'])(
  'a scope of `%s` does not load, as the backend would read it otherwise',
  (when) => expect(() => site(scope(when))).toThrow("the backend's query cannot express"),
);

function scope(when) {
  return `@id("scope") @transform("allow_with_scope_query")
    permit (principal, action == Action::"list", resource is Incident) when { ${when} };`;
}
