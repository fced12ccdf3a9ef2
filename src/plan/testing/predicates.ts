import fc from 'fast-check';

export const among = (field, ...values) => ({ kind: 'in', field, values: new Set(values) });
export const atMost = (field, bound) => ({ kind: 'atMost', field, bound });
export const rowOf = (record) => new Map(Object.entries(record));

const field = fc.constantFrom('a', 'b');

const leaves = fc.oneof(
  fc.boolean(),
  fc.tuple(field, fc.subarray([0, 1, 2])).map(([name, values]) => among(name, ...values)),
  fc.tuple(field, fc.nat(2)).map(([name, bound]) => atMost(name, bound)),
  fc.nat(2).map((sum) => ({ kind: 'opaque', fields: ['a', 'b'], test: (row) => row.get('a') + row.get('b') > sum })),
);

function trees(depth) {
  if (depth === 0) return leaves;
  const part = trees(depth - 1);
  return fc.oneof(
    leaves,
    fc.record({ kind: fc.constant('not'), of: part }),
    ...['and', 'or'].map((kind) => fc.record({ kind: fc.constant(kind), of: fc.array(part, { maxLength: 3 }) })),
  );
}

/** Any predicate over the numbers `a` and `b`, with no constant folded. */
export const predicates = trees(3);

export const rows = fc.record({ a: fc.nat(2), b: fc.nat(2) }).map(rowOf);
