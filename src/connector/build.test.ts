import { isAttribute } from './model.ts';
import { built } from './testing/built.ts';

test('a field that says nothing is an internal string under its own name, and cannot be written', () => {
  expect(built({ fields: { a: {} } }).fields.get('a')).toMatchObject({
    type: 'string',
    path: ['a'],
    shape: { kind: 'scalar' },
    sensitivity: new Map([['confidentiality', 1]]),
    unset: '',
    always: false,
    write: undefined,
  });
});

test('a write may not be dropped unless the connector says so', () => {
  const { fields } = built({ fields: { a: { write: {} }, b: { write: { omit: 'keeps', sensitivity: 'high' } } } });
  expect(fields.get('a').write).toMatchObject({ action: 'update', droppable: false });
  expect(fields.get('b').write).toMatchObject({ droppable: true, sensitivity: new Map([['integrity', 2]]) });
});

test('only a field that is both structural and public always returns', () => {
  const { fields } = built({
    fields: {
      both: { structural: true, sensitivity: 'public' },
      structural: { structural: true },
      open: { sensitivity: 'public' },
      trusted: { structural: true, sensitivity: { confidentiality: 'public', integrity: 'high' } },
    },
  });
  expect([...fields.values()].filter(({ always }) => always).map(({ name }) => name)).toEqual(['both']);
});

test('a field inside another has the nearest as its holder, and comes after it', () => {
  const { fields, problems } = built({
    fields: {
      city: { path: 'user.address.city' },
      address: { path: 'user.address', value: 'id' },
      user: { value: 'id' },
    },
  });
  expect(problems).toEqual([]);
  expect([...fields.values()].map(({ name, holder }) => [name, holder])).toEqual([
    ['user', undefined],
    ['address', 'user'],
    ['city', 'address'],
  ]);
});

test('`show`, `links` and `embeds` make one shape', () => {
  const field = { type: 'json', show: ['id', 'self', 'extra.*', 'by.name'], embeds: { parent: 'Thing' } };
  expect(
    Object.fromEntries(built({ fields: { field } }, { links: ['self'] }).fields.get('field').shape.members),
  ).toEqual({
    id: { kind: 'scalar' },
    self: { kind: 'link' },
    extra: { kind: 'whole' },
    by: { kind: 'object', members: [['name', { kind: 'scalar' }]] },
    parent: { kind: 'record', resource: 'Thing' },
  });
});

test('policy can read no `json`, no `link`, and no field without a path', () => {
  const { fields } = built({
    fields: { a: { type: 'json', show: [] }, b: { type: 'link' }, c: { path: null }, d: {} },
  });
  expect([...fields.values()].map(isAttribute)).toEqual([false, false, false, true]);
});

test('operations and writes add their actions to the standard ones', () => {
  const operations = { one: { action: 'merge', resource: 'Thing' } };
  const { connector } = built({ fields: { a: { write: { action: 'assign' } } } }, { operations });
  expect(connector.actions.slice(-3)).toEqual(['filter_record', 'merge', 'assign']);
});

test.each([
  [{ a: { type: 'json' } }, 'a: a `json` field needs `show`'],
  [{ a: { sensitivity: 'topsecret' } }, 'a.sensitivity: unknown level `topsecret`'],
  [{ a: { sensitivity: { tenant: 'x' } } }, 'a.sensitivity: unknown axis `tenant`'],
  [{ a: { write: { sensitivity: 'secret' } } }, 'a.write.sensitivity: unknown level `secret`'],
  [{ a: { unset: 0 } }, 'a.unset: `unset` is not a value of type `string`'],
  [{ a: { write: { clamp: 'max' } } }, 'a.write.clamp: only a field of type `long` can be clamped'],
  [{ a: { type: 'long', mask: 'last4' } }, 'a.mask: only a field of type `string` has a partial mask'],
  [{ a: { embeds: 'constructor' } }, 'a.embeds: unknown resource `constructor`'],
  [{ a: { follows: 'b' } }, 'a.follows: unknown field `b`'],
  [{ a: {}, b: { follows: 'a' }, c: { follows: 'b' } }, 'c.follows: `b` is itself a copy'],
  [{ a: { show: ['mail'] }, b: { path: 'a.mail' } }, 'b: `a` already shows the value of `b`'],
  [{ a: { show: ['*'] }, b: { path: 'a.x.y' } }, 'b: `a` already shows the value of `b`'],
])('the fields %j are refused', (fields, problem) => {
  expect(built({ fields }).problems).toEqual([`resources.Thing.fields.${problem}`]);
});

test('every unresolved name is reported at once', () => {
  const resource = { fields: {}, title: 'a', field_groups: { g: ['b'] }, write_groups: { g: ['c'] } };
  const { problems } = built(resource, {
    resources: { Agent: resource },
    patterns: { email: ['x'], empty: ['a*'] },
    operations: { one: { action: 'filter_record', resource: 'Thing' } },
  });
  expect(problems).toEqual([
    'resources.Agent: `Agent` is a reserved name',
    'resources.Agent.title: unknown field `a`',
    'resources.Agent.field_groups.g.0: unknown field `b`',
    'resources.Agent.write_groups.g.0: unknown field `c`',
    'operations.one.action: no operation can be `filter_record`',
    'operations.one.resource: unknown resource `Thing`',
    'patterns.email: pattern `email`: a built-in category has this name',
    'patterns.empty: pattern `empty`: `a*` can match empty text',
  ]);
});
