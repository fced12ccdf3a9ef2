import { fieldOf, ISSUE, LEAD, mapOf } from '../policy/testing/tracker.ts';
import { ceilingOf } from './ceiling.ts';
import { UNRESTRICTED } from './restriction.ts';

const without = (names) => [...ISSUE.fields.keys()].filter((name) => !names.has(name));

test('the highest clearances take nothing away', () => expect(ceilingOf(ISSUE, LEAD)).toEqual(UNRESTRICTED));

test('INV-X: a field above the clearance does not return, and nor does a copy of it', () => {
  const { fields, writable } = ceilingOf(ISSUE, { ...LEAD, clearance: mapOf({ confidentiality: 1 }) });
  expect([without(fields), writable]).toEqual([['contact', 'assignee_email'], undefined]);
});

test('INV-X′: a field above the write clearance is not written', () => {
  const { fields, writable } = ceilingOf(ISSUE, { ...LEAD, writeClearance: mapOf({ integrity: 1 }) });
  expect([fields, without(writable)]).toEqual([undefined, ['flagged']]);
});

test('of two incomparable principals, each sees a field that the other does not', () => {
  const labels = {
    prompt: mapOf({ injection: 2 }),
    tenant: mapOf({ reach: 2 }),
    both: mapOf({ injection: 1, reach: 1 }),
  };
  const fields = Object.entries(labels).map(([name, sensitivity]) => [name, { ...fieldOf('card'), name, sensitivity }]);
  const seenBy = (clearance) => [...ceilingOf({ fields: new Map(fields) }, { ...LEAD, clearance }).fields];
  expect([labels.prompt, labels.tenant].map(seenBy)).toEqual([['prompt'], ['tenant']]);
});
