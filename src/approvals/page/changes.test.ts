import { changes } from './changes.ts';

const render = (...list) =>
  changes({ changes: list.map((change) => ({ field: 'text', operation: 'set', ...change })), dropped: [], clamped: [] })
    .markup;

test('an edit deep in a long text is marked, and the rest is folded', () => {
  const filler = 'word '.repeat(200);
  const markup = render({ stored: `${filler}old ${filler}`, proposed: `${filler}new ${filler}` });
  expect(markup.match(/<mark>.*?<\/mark>/g)).toEqual(['<mark><bdi>old</bdi></mark>', '<mark><bdi>new</bdi></mark>']);
  expect(markup.match(/unchanged characters/g)).toHaveLength(4);
});

test('a change behind a tall value is named before it', () => {
  const markup = render({ proposed: `fine${'\n'.repeat(80)}` }, { field: 'security', proposed: '' });
  expect(markup.indexOf('security')).toBeLessThan(markup.indexOf('fine'));
});

test('what is left out is announced', () => {
  expect(render({ proposed: 'x'.repeat(200_000) })).not.toContain('too long');
  expect(render({ proposed: 'x'.repeat(200_001) })).toContain('too long');
  expect(render({ stored: 'x'.repeat(200_001), proposed: 'x'.repeat(200_000) })).toContain('too long');
  expect(render(...Array(201).fill({ proposed: 'x' }))).toContain('too long');
});
