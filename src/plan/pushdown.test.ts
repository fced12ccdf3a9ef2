import fc from 'fast-check';
import { and, decide, describe as print, not, or } from './predicate.ts';
import { pushDown, unpushable } from './pushdown.ts';
import { among, atMost, predicates, rows } from './testing/predicates.ts';

/** Predicates as a query language that has no negated ordering. */
const LANGUAGE = {
  leaf(leaf, negated) {
    if (leaf.kind === 'in' && leaf.values.size === 0) return negated;
    return negated ? (leaf.kind === 'in' ? not(leaf) : undefined) : leaf;
  },
  and: (of) => ({ kind: 'and', of }),
  or: (of) => ({ kind: 'or', of }),
};

const [A, B, LOW] = [among('a', 1), among('b', 1), atMost('a', 1)];
const OPAQUE = { kind: 'opaque', fields: ['b'], test: () => true };

test.each([
  [not(and([A, not(B)])), '(!(a in [1]) || b in [1])', []],
  [not(or([A, B])), '(!(a in [1]) && !(b in [1]))', []],
  [and([A, LOW, not(LOW)]), '(a in [1] && a <= 1)', [LOW]],
  [not(or([LOW, B])), '!(b in [1])', [LOW]],
  [or([A, not(LOW)]), 'true', [LOW]],
  [and([OPAQUE, not(OPAQUE)]), 'true', [OPAQUE, OPAQUE]],
  [and([A, among('b')]), 'false', []],
  [or([among('a'), among('b')]), 'false', []],
  [false, 'false', []],
])('pushdown %#', (predicate, pushed, left) => {
  expect(print(pushDown(predicate, LANGUAGE))).toBe(pushed);
  expect(unpushable(predicate, LANGUAGE)).toEqual(left);
});

test('a constant needs nothing of the language', () => {
  expect(unpushable(true, { ...LANGUAGE, leaf: () => undefined })).toEqual([]);
});

test('what goes upstream admits every row that the predicate admits, and no other if all of it can be said', () => {
  const holds = (predicate, row) => {
    const [wanted, sent] = [decide(predicate, row), decide(pushDown(predicate, LANGUAGE), row)];
    return wanted === sent || (sent && unpushable(predicate, LANGUAGE).length > 0);
  };
  fc.assert(fc.property(predicates, rows, holds), { seed: 1, numRuns: 500 });
});
