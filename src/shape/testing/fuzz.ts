import fc from 'fast-check';

/** Cases for each property. */
export const FUZZ_RUNS = Number(process.env.FUZZ_RUNS ?? 300);

/** Checks a property on seeded cases, so that a failure can be repeated. */
export function fuzz<T>(cases: fc.Arbitrary<T>, check: (value: T) => void, numRuns = FUZZ_RUNS): void {
  fc.assert(fc.property(cases, check), { numRuns, seed: 1 });
}

/** Text put together from pieces that mean something to the code under test, and any other character. */
export function textOf(pieces: readonly string[], maxLength = 6): fc.Arbitrary<string> {
  const character = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 });
  const unit = fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...pieces) }, { weight: 1, arbitrary: character });
  return fc.string({ unit, maxLength, size: 'max' });
}

/** The text after up to three edits, each of which cuts a few characters and inserts some pieces. */
export function mutated(texts: fc.Arbitrary<string>, pieces: readonly string[]): fc.Arbitrary<string> {
  const edit = fc.record({ place: fc.nat(10_000), cut: fc.nat(3), insert: textOf(pieces, 2) });
  return fc.tuple(texts, fc.array(edit, { maxLength: 3 })).map(([text, edits]) =>
    edits.reduce((current, { place, cut, insert }) => {
      const at = place % (current.length + 1);
      return current.slice(0, at) + insert + current.slice(at + cut);
    }, text),
  );
}
