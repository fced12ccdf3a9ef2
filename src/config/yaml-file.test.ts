import { z } from 'zod';
import { loadYaml, parseYaml } from './yaml-file.ts';

const schema = z.strictObject({ version: z.literal(1), names: z.record(z.string(), z.array(z.string())).optional() });

test('digits that a number would not keep are text', () => {
  const text = '[0123, +14155550123, 6011000990139424123, 0, -7, 1.50, 4111111111111111]';
  expect(parseYaml({ file: 'a.yaml', text }).value).toEqual([
    '0123',
    '+14155550123',
    '6011000990139424123',
    0,
    -7,
    1.5,
    4111111111111111,
  ]);
});

test.each([
  ['version: 1\nnames:\n\ta: [x]\n\tb: [y]\n', 'help: indent with spaces, not tabs'],
  ['version: 1\nnames:\n  a: [x]\n\tb: [y]\n', 'help: indent with spaces, not tabs'],
  ['```yaml\nversion: 1\n```\n', 'help: remove the lines of backticks'],
  ['version: "1"\n', '`version` must be 1, without quotes'],
  ['version: 1\nnames: { a: [x, 12] }\n', '`names.a.1` must be text; put it in quotes'],
])('a mistake names its cause (%#)', (text, message) => {
  expect(() => loadYaml({ file: 'a.yaml', text }, schema)).toThrow(message);
});
