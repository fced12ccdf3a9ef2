import { withoutMessage } from './log.ts';

test('an exception is logged by its type and place, without the data that it quotes', () => {
  const logged = withoutMessage(Object.assign(new SyntaxError('near "hunter2"\nand hunter2'), { code: 'E_PARSE' }));
  expect(logged).toMatchObject({ type: 'SyntaxError', code: 'E_PARSE' });
  expect(logged.at[0]).toContain('log.test.ts');
  expect(JSON.stringify(logged)).not.toContain('hunter2');
});

test('a message cannot pass for a frame of the stack', () => {
  expect(JSON.stringify(withoutMessage(new Error('near "\n    at hunter2:1:1\n"')))).not.toContain('hunter2');
});

test.each(['hunter2', undefined, null])('a thrown %p is logged by its type alone', (thrown) => {
  expect(withoutMessage(thrown)).toEqual({ type: typeof thrown, at: [] });
});
