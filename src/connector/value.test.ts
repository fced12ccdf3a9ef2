import { ExactNumber } from '../shape/json.ts';
import { built } from './testing/built.ts';
import { plainText, readField } from './value.ts';

const read = (field, record) => readField(built({ fields: { a: field } }).fields.get('a'), record);

test.each([
  [{}, 'x', 'x'],
  [{}, 7, '7'],
  [{}, new ExactNumber('9007199254740993'), '9007199254740993'],
  [{}, null, ''],
  [{ unset: 'none' }, '', 'none'],
  [{ value: ['key', 'by.id'] }, { by: { id: 'u' } }, 'u'],
  [{ type: 'long' }, '-12', -12],
  [{ type: 'long' }, 2.1, 3],
  [{ type: 'long' }, -0.5, 0],
  [{ type: 'long' }, new ExactNumber('1e400'), 2 ** 53],
  [{ type: 'boolean' }, 'false', false],
  [{ type: 'datetime' }, '1970-01-02', 86_400_000],
  [{ type: 'datetime' }, '1970-01-01 00:01:00', 60_000],
  [{ type: 'datetime' }, '1970-01-01T02:00:00.500+0200', 500],
  [{ type: 'set', value: 'name' }, [{ name: 'a' }, 'b'], ['a', 'b']],
  [{ type: 'set' }, null, []],
])('the field %j reads %j as %j', (field, wire, value) => expect(read(field, { a: wire })).toEqual(value));

test.each([
  [{}, true],
  [{}, { name: 'x' }],
  [{ value: 'key' }, { name: 'x' }],
  [{ type: 'long' }, '0x10'],
  [{ type: 'boolean' }, 1],
  [{ type: 'datetime' }, '1/2/2026'],
  [{ type: 'set' }, 'a'],
  [{ type: 'set' }, ['a', null]],
])('the field %j has no value for %j', (field, wire) => expect(read(field, { a: wire })).toBeUndefined());

test('a field that is left out has no value, unless it is optional or lies under a null', () => {
  expect(read({}, {})).toBeUndefined();
  expect(read({ path: 'toString' }, {})).toBeUndefined();
  expect(read({ optional: true }, {})).toBe('');
  expect(read({ path: 'b.c' }, { b: null })).toBe('');
});

test('rich text reads as a reader would see it', () => {
  const line = (...content) => ({ type: 'paragraph', content });
  const text = (value) => ({ type: 'text', text: value });
  const content = [
    line(text('pass'), text('word'), { type: 'hardBreak' }),
    line({ type: 'mention', attrs: { text: '@bea' } }),
  ];
  expect(plainText({ type: 'doc', content })).toBe('password\n\n@bea');
});
