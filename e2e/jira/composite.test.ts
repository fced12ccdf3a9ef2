// Requests that are answered by several calls: the list of labels, and change logs in bulk.
import { startJiraMock } from '../../src/mocks/jira/index.ts';
import { startObpe } from '../testing/obpe.ts';
import { IN_ENG, jiraSite, permit } from './testing/site.ts';

const change = (id, field, to, day) => ({
  id,
  field,
  from: null,
  to,
  author: 'u-1',
  created: `2026-03-0${day}T00:00:00.000Z`,
});
const issue = (key, labels, history = []) => ({
  ...{ id: `1000${key.at(-1)}`, key, project: key.slice(0, 3), summary: 'a', issuetype: 'Task', status: 'To Do' },
  ...{ labels, history },
});
const data = {
  issues: [
    issue('ENG-1', ['web', 'api'], [change('1', 'summary', 'One', 2), change('2', 'description', 'Hidden', 4)]),
    issue('ENG-2', ['web', 'db'], [change('3', 'summary', 'Two', 1), change('4', 'labels', 'db', 3)]),
    issue('SEC-3', ['breach'], [change('5', 'summary', 'Three', 1)]),
  ],
};
const POLICY = permit('read', 'list get', '@mask_fields("description") @cap_limit("1")', IN_ENG);

let mock, obpe;

beforeAll(async () => {
  mock = await startJiraMock({ data });
  obpe = await startObpe({ upstreams: { jira: mock.url }, files: { 'owner/jira.cedar': POLICY } });
});
afterAll(() => Promise.all([obpe?.stop(), mock?.close()]));

const call = (method, path, body = undefined) => obpe.call(method, `/jira/rest/api/3/${path}`, body);
const changelogs = (body) => call('POST', 'changelog/bulkfetch', body);
const told = ({ json }) =>
  json.issueChangeLogs.map(({ issueId, changeHistories }) => [
    issueId,
    ...changeHistories.map(({ items }) => items[0].toString),
  ]);

test('the list of labels has those of visible issues, whatever the cap', async () => {
  expect((await call('GET', 'label')).json).toMatchObject({ values: ['api', 'db', 'web'], total: 3, isLast: true });
  expect((await call('GET', 'label?startAt=1&maxResults=1')).json).toMatchObject({
    values: ['db'],
    isLast: false,
    nextPage: `${obpe.url}/jira/rest/api/3/label?maxResults=1&startAt=2`,
  });
});

test('change logs come in bulk under their rules, and a hidden issue is passed over', async () => {
  expect(told(await changelogs({ issueIdsOrKeys: ['ENG-1', '10001', 'ENG-2', 'SEC-3', 'ENG-9'] }))).toEqual([
    ['10002', 'Two', 'db'],
    ['10001', 'One', '[REDACTED]'],
  ]);
  const body = { issueIdsOrKeys: ['ENG-1', 'ENG-2'], fieldIds: ['summary'], maxResults: 1 };
  const first = await changelogs(body);
  const second = await changelogs({ ...body, nextPageToken: first.json.nextPageToken });
  expect([told(first), told(second), second.json.nextPageToken]).toEqual([
    [['10002', 'Two']],
    [['10001', 'One']],
    undefined,
  ]);
});

test('each is refused, and not empty, where its field is masked', async () => {
  const { api } = jiraSite(permit('read', 'list get', '@mask_fields("labels,changelog")'), { mock: { data } });
  expect((await api('GET', 'label')).status).toBe(403);
  expect((await api('POST', 'changelog/bulkfetch', { issueIdsOrKeys: ['ENG-1'] })).status).toBe(403);
});

test.each([
  ['GET', 'label?startAt=-1', undefined],
  ['GET', 'label?query=a', undefined],
  ['POST', 'changelog/bulkfetch', { issueIdsOrKeys: [] }],
  ['POST', 'changelog/bulkfetch', { issueIdsOrKeys: ['createmeta'] }],
  ['POST', 'changelog/bulkfetch', { issueIdsOrKeys: ['ENG-1'], nextPageToken: 'x' }],
  ['POST', 'changelog/bulkfetch', { issueIdsOrKeys: ['ENG-1'], expand: 'a' }],
])('%s %s %j is a 400', async (method, path, body) => {
  expect((await call(method, path, body)).status).toBe(400);
});

test('`mypermissions` is refused with what to do instead', async () => {
  const { status, text } = await call('GET', 'mypermissions?permissions=EDIT_ISSUES');
  expect([status, text]).toEqual([403, expect.stringContaining('editmeta')]);
});
