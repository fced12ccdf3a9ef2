import { inProcess } from '../../src/enforce/testing/in-process.ts';
import { createJiraMock } from '../../src/mocks/jira/index.ts';
import { mcpSite, toolServer } from '../mcp/testing/site.ts';

const MASKED = 'key = [REDACTED:secrets]';
const CAUSE = "holds a mask's placeholder";
// There is no store, so a call that got as far as being held would fail in another way.
const HOLD = '@id("hold") @approver("leads") permit (principal, action, resource);';

test.each([
  [{ content: MASKED }, 'content'],
  [{ note: 'Ann is [REDACTED]' }, 'note'],
  [{ edits: [{ old: 'a' }, { new: MASKED }] }, 'edits'],
  [{ options: { [MASKED]: 1 } }, 'options'],
  [{ json: '{"body":"\\u005bREDACTED:secrets]"}' }, 'body'],
])('a tool is not called with %j', async (given, name) => {
  const server = toolServer({ save: () => ({ content: [] }) });
  const written = { type: 'text', write: {} };
  const site = mcpSite(server, HOLD, {
    resources: { File: { fields: { content: written, body: written } } },
    operations: {
      save: {
        ...{ action: 'save', resource: 'File', result: { from: 'none' } },
        arguments: {
          content: { sets: 'content' },
          note: {},
          edits: { type: 'array' },
          options: { type: 'object' },
          json: { type: 'string', members: { body: { sets: 'body' } } },
        },
      },
    },
  });
  expect((await site.tool('save', given)).content[0].text).toContain(`the value of \`${name}\` ${CAUSE}`);
  expect(server.calls).toEqual([]);
});

const fields = { project: { key: 'ENG' }, issuetype: { name: 'Task' }, summary: MASKED };
const form = (content) =>
  Buffer.concat([
    Buffer.from('--b\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\n\r\n'),
    content,
    Buffer.from('\r\n--b--\r\n'),
  ]);
const FORM = { 'content-type': 'multipart/form-data; boundary=b', 'x-atlassian-token': 'no-check' };

test.each([
  ['a create', 'issue', { fields }],
  ['a bulk create', 'issue/bulk', { issueUpdates: [{ fields: { ...fields, summary: 'Fine' } }, { fields }] }],
  ['a comment', 'issue/ENG-1/comment', { body: MASKED }],
  ['a worklog', 'issue/ENG-1/worklog', { timeSpent: '1h', comment: MASKED }],
  ['a file', 'issue/ENG-1/attachments', form(Buffer.from(MASKED)), FORM],
  ['a file in UTF-16', 'issue/ENG-1/attachments', form(Buffer.from(`\ufeff${MASKED}`, 'utf16le')), FORM],
])('%s with a placeholder is refused', async (_, path, body, headers = {}) => {
  const named = '@id("files") @approver("leads") permit (principal, action, resource is Attachment);';
  const { call } = inProcess({ backends: { jira: createJiraMock() }, files: { 'owner/jira.cedar': HOLD + named } });
  const { status, text } = await call('POST', `/jira/rest/api/2/${path}`, body, headers);
  expect([status, text]).toEqual([400, expect.stringContaining(CAUSE)]);
});
