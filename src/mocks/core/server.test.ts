import { startJiraMock } from '../jira/index.ts';

let mock;
beforeAll(async () => (mock = await startJiraMock({ credential: 'Basic s3cret' })));
beforeEach(() => mock.reset());
afterAll(() => mock.close());

const put = (authorization, body) =>
  fetch(`${mock.url}/rest/api/2/issue/ENG-1?a=1&a=2&b=3`, { method: 'PUT', headers: { authorization }, body });
const rename = JSON.stringify({ fields: { summary: 'Renamed' } });

test('journals requests and changes, and never the credential', async () => {
  await put('Bearer mock-token', rename);
  await put('Basic s3cret', '{');
  const response = await put('Basic s3cret', rename);
  expect(response.headers.get('x-aaccountid')).toBe('u-svc');

  const text = await (await fetch(`${mock.url}/__journal`)).text();
  expect(text).not.toMatch(/s3cret|mock-token/);
  expect(JSON.parse(text)).toMatchObject({
    requests: [
      { status: 401, headers: { authorization: '<invalid>' } },
      { status: 400, body: '{' },
      { status: 204, path: '/rest/api/2/issue/ENG-1', query: { a: ['1', '2'], b: '3' }, body: JSON.parse(rename) },
    ],
    changes: [{ record: 'ENG-1', field: 'summary', after: 'Renamed' }],
  });
});

test('a reset restores the data and empties the journal in place', async () => {
  const { data, journal } = mock;
  const before = JSON.stringify(data);
  await put('Basic s3cret', rename);
  expect(JSON.stringify(data)).not.toBe(before);
  await fetch(`${mock.url}/__reset`, { method: 'POST' });
  expect((await fetch(`${mock.url}/__health`)).status).toBe(200);
  expect(JSON.stringify(data)).toBe(before);
  expect(journal).toEqual({ requests: [], changes: [] });
});

test('given data is copied, and the keys that it lacks take their defaults', async () => {
  const issues = [{ id: '1', key: 'ENG-1', project: 'ENG', summary: 'Mine' }];
  mock.reset({ issues });
  await put('Basic s3cret', rename);
  expect(mock.data).toMatchObject({ issues: [{ summary: 'Renamed' }], moved: { 'ENG-900': 'SEC-2' } });
  expect(issues[0].summary).toBe('Mine');
});
