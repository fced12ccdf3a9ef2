import { fieldOf, mapOf } from '../policy/testing/tracker.ts';
import { ExactNumber } from '../shape/json.ts';
import { UNRESTRICTED } from './restriction.ts';
import { inputOf, shapeWrite, valueAfter } from './write.ts';

const change = (operation) => (name, wire) => ({ field: fieldOf(name), operation, wire });
const [set, add, remove] = ['set', 'add', 'remove'].map(change);
const shape = (changes, restriction) => shapeWrite(changes, { ...UNRESTRICTED, ...restriction });

describe('shapeWrite', () => {
  const changes = [set('summary', 'a'), add('labels', 'x'), remove('labels', 'y')];

  test.each([[changes], [[]]])('adds nothing, and with no restriction changes nothing', (given) => {
    expect(shape(given, {})).toEqual({ changes: given, dropped: [], clamped: [] });
  });

  test.each([{ guarded: new Set(['labels']) }, { writable: new Set(['summary']) }])('drops a field: %#', (given) => {
    expect(shape(changes, given)).toEqual({ changes: [changes[0]], dropped: [fieldOf('labels')], clamped: [] });
  });

  test.each(['project', 'card'])('denies where `%s` cannot be left out', (name) => {
    expect(shape([...changes, set(name, 'a')], { guarded: new Set([name]) })).toEqual({
      denied: `\`${name}\` may not be written and cannot be left out`,
    });
  });

  test('denies where nothing is left', () => {
    expect(shape(changes, { writable: new Set() })).toEqual({ denied: 'nothing is left to write' });
  });

  const clamp = (wire, min = 2) => shape([set('points', wire)], { clamps: mapOf({ points: { min, max: 8 } }) });

  test.each([
    [13, 13, 8],
    [1, 1, 2],
    [8.5, 8.5, 8],
    ['13', 13, '8'],
    [new ExactNumber('1e30'), 1e30, 8],
  ])('clamps %j, and keeps its wire type', (wire, from, to) => {
    const clamped = [{ field: 'points', from, to: Number(to) }];
    expect(clamp(wire)).toEqual({ changes: [set('points', to)], dropped: [], clamped });
  });

  test.each([8, 0, '5', null, ''])('leaves %j, which is in bounds', (wire) => {
    expect(clamp(wire, 0)).toEqual({ changes: [set('points', wire)], dropped: [], clamped: [] });
  });

  test.each([null, '', 'many'])('never puts a bound in the place of %j', (wire) => {
    expect(clamp(wire)).toEqual({ denied: 'the value of `points` cannot be clamped' });
  });
});

test.each([
  ['summary', 'a', [set('description', 'b')], 'a'],
  ['summary', undefined, [set('summary', 'b')], 'b'],
  ['summary', 'a', [set('summary', null)], ''],
  ['description', 'a', [add('description', 'b')], 'b'],
  ['priority', 'Low', [set('priority', { name: 'High' })], 'High'],
  ['priority', 'Low', [set('priority', { id: '1' })], undefined],
  ['labels', ['a'], [set('labels', ['b'])], ['b']],
  ['labels', ['a', 'b'], [add('labels', 'c'), add('labels', 'a'), remove('labels', 'b')], ['a', 'c']],
  ['labels', undefined, [add('labels', 'a')], undefined],
  ['labels', ['a'], [add('labels', {})], undefined],
  ['comments', undefined, [set('comments', 'a')], undefined],
  ['assignee_email', 'a@example.com', [set('assignee', { id: 'u-1' })], undefined],
  ['project_name', 'Engineering', [set('project', { key: 'OPS' })], undefined],
])('valueAfter %#: `%s` from %j', (name, stored, changes, after) => {
  expect(valueAfter(fieldOf(name), stored, changes)).toEqual(after);
});

test('inputOf gives a removal the empty value of its type', () => {
  expect(inputOf([remove('labels', 'a'), remove('comments', 'a')])).toEqual(mapOf({ labels: [], comments: '' }));
});

test('inputOf holds all that is set or added, and no value that policy cannot read', () => {
  const input = inputOf([
    ...[add('labels', 'a'), remove('labels', 'b'), add('labels', 'c')],
    ...[add('comments', 'one'), add('comments', 'two')],
    ...[set('points', '3'), set('priority', { id: '1' })],
  ]);
  expect(input).toEqual(mapOf({ labels: ['a', 'c'], comments: 'one\ntwo', points: 3 }));
});
