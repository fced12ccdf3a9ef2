import { mcpSite, toolServer } from './testing/site.ts';

const R = '[REDACTED:secrets]';
const KEY = 'AKIAIOSFODNN7EXAMPLE';
const POLICY = `@id("all") @pattern_mask_fields("body") @pattern_mask_rules("secrets") permit (principal, action, resource);`;
const CONNECTOR = {
  resources: { Note: { fields: { body: { type: 'text' } } } },
  operations: { read: { action: 'get', resource: 'Note', result: { from: 'prose', field: 'body' } } },
};
const IMAGE = { type: 'image', mimeType: 'image/png', data: 'iVBORw0KGgo=' };
const pem = (edge) => `-----${edge} PRIVATE KEY-----`;

let content;
const site = mcpSite(toolServer({ read: () => ({ content }) }), POLICY, CONNECTOR);

test.each([
  [
    ['row 1: password=hunter2secret', 'row2 is fine', '10', '20'],
    [`row 1: password=${R}`, 'row2 is fine', '10', '20'],
  ],
  [
    [`cap ${KEY}`, IMAGE, 'after'],
    [`cap ${R}`, 'Withheld by policy: an image.', 'after'],
  ],
  [
    ['password=abcd', 'token=efgh', '', 'use AKIAIOSFO', 'DNN7', 'EXAMPLE now'],
    [`password=${R}`, `token=${R}`, '', `use ${R}`, R, `${R} now`],
  ],
  [
    [`ghp_${'X7'.repeat(9)}`, 'k2Lm9QpZ4a ok'],
    [R, `${R} ok`],
  ],
  [
    ['password="abc', 'def" ok'],
    [`password="${R}`, `${R}" ok`],
  ],
  [
    [`${pem('BEGIN')}\nAA`, 'BB', `\n${pem('END')}`, 'after'],
    [R, R, R, 'after'],
  ],
  [['{"token":123456789}'], [`{"token":"${R}"}`]],
])('the blocks %j keep their places and their other text', async (given, expected) => {
  content = given.map((one) => (typeof one === 'string' ? { type: 'text', text: one } : one));
  expect((await site.tool('read', {})).content.map(({ text }) => text)).toEqual(expected);
});
