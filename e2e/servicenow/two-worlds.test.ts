import fc from 'fast-check';
import { defaultServiceNowData } from '../../src/mocks/servicenow/index.ts';
import { group, GROUPS, incident, seen, site, user } from './testing/site.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 100);

const incidents = `
  @id("incidents") @transform("allow_with_scope_query") @field_group("triage") @mask_fields("urgency,assigned_to")
  @pattern_mask_fields("description,comments") @pattern_mask_rules("secrets,email")
  permit (principal, action in [Action::"list", Action::"get"], resource is Incident)
  when { principal.assignment_group_ids.contains(resource.assignment_group) };
  @id("groups") permit (principal, action, resource is Group);`;

/** In each, the user u-2 and every e-mail address are hidden. */
const POLICIES = {
  'no user': incidents,
  'some users': `${incidents} @id("users") @mask_fields("email") permit (principal, action, resource is User)
    when { resource.sys_id != "${user(3)}" };`,
  'no name': `${incidents} @id("users") @field_group("summary") @mask_fields("name") permit (principal, action, resource is User);`,
};

function first() {
  const data = defaultServiceNowData();
  return { ...data, incident: data.incident.slice(0, 30) };
}

/** Differs from the first in all that those policies hide. */
function second() {
  const data = JSON.parse(
    JSON.stringify(first())
      .replaceAll('AKIAIOSFODNN7EXAMPLE', 'AKIAZZZZZZZZZZZZZZZZ')
      .replaceAll('Bea Novak', 'Zoe Young')
      .replaceAll('"Bea"', '"Zoe"')
      .replace(/[\w.]+@example/g, 'zed@example'),
  );
  const visible = data.incident.filter((row) => GROUPS.includes(row.assignment_group));
  const others = visible.map((row, n) => ({ ...row, sys_id: incident(500 + n), assignment_group: group(4) }));
  const changed = visible.map((row) => ({
    ...row,
    urgency: '1',
    assigned_to: user(7),
    correlation_id: 'z',
    opened_by: user(6),
  }));
  return { ...data, incident: [...others, ...changed.reverse()] };
}

/** The name of an entry's author is part of the journal's text, and so is visible. */
const byService = (data) => ({
  ...data,
  sys_journal_field: data.sys_journal_field.map((entry) => ({ ...entry, sys_created_by: 'u-svc' })),
});

const one = (values) => fc.constantFrom(...values);
const column = one([
  ...'number state priority short_description description comments urgency assigned_to correlation_id opened_by'.split(
    ' ',
  ),
  ...'caller_id caller_id.name caller_id.first_name caller_id.email caller_id.manager assigned_to.name'.split(' '),
  ...'parent_incident parent_incident.priority parent_incident.sys_id assignment_group assignment_group.manager.name'.split(
    ' ',
  ),
]);
const term = fc
  .oneof(
    fc.tuple(
      column,
      one(['=', '!=', '>', 'LIKE', 'STARTSWITH', 'IN']),
      one(['1', 'Bea', 'Bea Novak', 'AKIAI', 'dana', 'INC0010005', 'm', user(3)]),
    ),
    fc.tuple(column, one(['ISEMPTY', 'ISNOTEMPTY'])),
    fc.tuple(column, one(['SAMEAS', 'GT_FIELD']), column),
    fc.tuple(fc.constant('123TEXTQUERY321='), one(['AKIAI', 'dana', 'the'])),
  )
  .map((parts) => parts.join(''));
const query = fc
  .tuple(term, fc.array(fc.tuple(one(['^', '^OR', '^NQ']), term), { maxLength: 1 }))
  .map((parts) => parts.flat(2).join(''));
const form = {
  sysparm_fields: fc.array(column, { maxLength: 6 }).map(String),
  sysparm_display_value: one(['true', 'false', 'all']),
};
const read = fc.oneof(fc.tuple(one([1, 3, 4, 5, 500].map((n) => `incident/${incident(n)}`)), fc.record(form)), {
  weight: 5,
  arbitrary: fc.tuple(
    fc.constant('incident'),
    fc
      .tuple(
        fc.record({ ...form, sysparm_limit: one([0, 1, 4, 100]), sysparm_offset: one([0, 0, 0, 3, 17, 40]) }),
        fc.oneof(
          fc.record({
            sysparm_query: fc.oneof(
              query,
              column.map((name) => `ORDERBY${name}`),
              fc.constant(''),
            ),
          }),
          fc.dictionary(column, one(['1', 'Bea Novak', 'INC0010005']), { minKeys: 1, maxKeys: 1 }),
        ),
      )
      .map(([paging, filter]) => ({ ...paging, ...filter })),
  ),
});

/** Too narrow to be met by chance in a short run. */
const BY_NAME = ['caller_idLIKEBea', 'ORDERBYcaller_id', 'parent_incidentSTARTSWITHINC'].map((sysparm_query) => [
  ['incident', { sysparm_query }],
]);

test.each(
  Object.keys(POLICIES).flatMap((name) => [
    [name, []],
    [name, ['assignment_group']],
  ]),
)(
  'two backends that differ in what is hidden give the same replies: %s visible, %j ignored',
  async (name, ignoredColumns) => {
    const worlds = [first(), second()].map((data) => site(POLICIES[name], { data: byService(data), ignoredColumns }));
    let answered = 0;
    const property = fc.asyncProperty(read, async ([path, parameters]) => {
      const [a, b] = await Promise.all(worlds.map(({ get }) => get(path, parameters)));
      expect(seen(a)).toEqual(seen(b));
      if (a.status === 200) answered++;
    });
    await fc.assert(property, { seed: 8, numRuns: RUNS, examples: BY_NAME });
    expect(answered).toBeGreaterThan(RUNS / 4);
  },
  3_600_000,
);
