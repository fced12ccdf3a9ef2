import { LoadError, positionIn, suggest } from './problem.ts';

test('problems come by file and line, each with its help', () => {
  const { message } = new LoadError([
    { file: 'b', message: 'third' },
    { file: 'a', line: 10, column: 1, message: 'second', help: 'try this' },
    { file: 'a', line: 9, message: 'first' },
  ]);
  expect(message).toBe('a:9: first\na:10:1: second\n  help: try this\nb: third');
});

test('an offset becomes a line and a column', () => {
  expect(positionIn('f', 'ab\ncd', 4)).toEqual({ file: 'f', line: 2, column: 2 });
});

test('help names the nearest valid name, and all of them if they are few', () => {
  expect(suggest('SUMARY', ['triage', 'summary'])).toBe('did you mean `summary`? There are `triage` and `summary`');
  expect(suggest('x', 'abcdefghijklmx')).toBe('did you mean `x`?');
  expect(suggest('x', [])).toBe('none is declared');
});
