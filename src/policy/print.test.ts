import { schemaText, termText } from './print.ts';
import { cedarSchema } from './schema.ts';
import { ATTRIBUTES, rule, rulesOf, TRACKER } from './testing/tracker.ts';

test('a condition is printed alone, with its own braces', () => {
  const [{ conditions }] = rulesOf(rule('@id("a") permit', 'get', 'resource.summary=="{a}"'));
  expect(conditions.map(termText)).toEqual(['resource.summary == "{a}"']);
});

test('a schema is printed with the plain names of its types', () => {
  const text = schemaText(cedarSchema(TRACKER, ATTRIBUTES, []));
  for (const line of ['floors: Set<Long>', 'due: datetime', 'now: datetime', 'weekday: Long', 'summary?: String'])
    expect(text).toContain(line);
  // It cannot be written, so it is no input.
  expect(text).not.toContain('card?');
});

test('what Cedar cannot print is an error', () => {
  expect(() => termText({ json: { unheard_of: [] } })).toThrow(/^Cedar cannot print this: ./);
});
