import { ExactNumber, isObject, member, putAt, valueAt } from './json.ts';

test('only a plain object is an object', () => {
  expect([{}, [], null, 'a', undefined, new ExactNumber('1')].filter(isObject)).toEqual([{}]);
});

test('an exact number leaves a mark for the printer', () => {
  expect(JSON.stringify([new ExactNumber('1e400')])).toBe('[{"$exact":"1e400"}]');
});

test('a member is never found on the prototype, or in an array', () => {
  expect([member({ a: 1 }, 'a'), member({}, 'toString'), member(['x'], '0')]).toEqual([1, undefined, undefined]);
  expect([member({}, '__proto__'), member(JSON.parse('{"__proto__":1}'), '__proto__')]).toEqual([undefined, 1]);
});

test.each([
  [['a', 'b'], 1],
  [['a', 'c'], undefined],
  [['a', 'b', 'c'], undefined],
  [['unset', 'b'], null],
])('the value at %j is %s', (path, value) => expect(valueAt({ a: { b: 1 }, unset: null }, path)).toBe(value));

test('putAt keeps the objects on its way, and makes those that are not there', () => {
  const target = { a: { kept: 1 }, b: 'text' };
  putAt(target, ['a', 'x'], 2);
  putAt(target, ['b', 'y', 'z'], 3);
  expect(target).toEqual({ a: { kept: 1, x: 2 }, b: { y: { z: 3 } } });
});
