import { badUpstream, OversizedReply } from '../../src/wire/fault.ts';
import { mcpSite, toolServer } from './testing/site.ts';

const CONNECTOR = {
  resources: { Note: { fields: { body: { type: 'text' } } } },
  operations: {
    read: { action: 'get', resource: 'Note' },
    pinned: { action: 'get', resource: 'Note', pin: `sha256:${'0'.repeat(64)}` },
    add: { action: 'create', resource: 'Note' },
  },
};
const DOUBT = 'The write may have been made: read before you repeat it.';
const reply = (status, body = 'hunter2') => ({ status, headers: {}, body: Buffer.from(body) });

let answer;
const server = toolServer({ read: () => ({}), pinned: () => ({}), add: () => ({}) });
const handle = (request) => (JSON.parse(request.body).method === 'tools/call' ? answer() : server.handle(request));
const site = mcpSite({ handle }, '@id("all") permit (principal, action, resource);', CONNECTOR);

test.each([
  ['pinned', 'The tool has changed since it was pinned', () => reply(200)],
  ['read', 'It was too large: ask for less', () => Promise.reject(new OversizedReply())],
  ['add', 'answered HTTP 400', () => reply(400)],
  ['add', 'answered HTTP 404', () => reply(404, '{"error":{"code":-32001,"message":"Session not found"}}')],
  ['add', DOUBT, () => Promise.reject(badUpstream('the connection was reset'))],
])('a failure of %s says: %s', async (tool, cause, given) => {
  answer = given;
  const [{ text }] = (await site.tool(tool, {})).content;
  expect(text).toContain(cause);
  expect(text.includes(DOUBT)).toBe(tool === 'add');
  expect(text).not.toContain('hunter2');
});
