import { columnKeys } from './column.ts';

test.each([
  ['integer', 'long'],
  ['decimal', undefined],
  ['float', undefined],
])('only a whole number is a `long`, so that "99.50" can be written: %s', (internal_type, type) => {
  const keys = columnKeys({ element: 'u_cost', internal_type }, () => undefined);
  expect(keys).toEqual({ type, write: { omit: 'keeps' } });
});

test.each([
  ['workflow_state', { action: 'transition', omit: 'keeps' }],
  ['incident_state', undefined],
  ['approval', undefined],
])('an inherited `%s` is no plain update', (element, write) => {
  expect(columnKeys({ element, internal_type: 'choice' }, () => undefined)).toEqual({ write });
});
