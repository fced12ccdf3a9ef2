import { until } from '../testing/until.ts';
import { jira, rest, serviceNow } from './testing/dialects.ts';
import { permit } from './testing/rules.ts';
import { useSite } from './testing/site.ts';

const site = useSite([jira(), serviceNow(), rest()]);
const { servicenow } = site.named;
const SIGN_IN = {
  status: 200,
  headers: { 'content-type': 'text/html' },
  body: '\n<!DOCTYPE html><title>Sign in</title>',
};

beforeAll(() => site.enforce(permit('all', 'get list update comment')));

describe.each(site.upstreams)('$name', ({ backend, get, list, edit }) => {
  const statuses = async () =>
    [await list(), await get(1), await edit(1, { title: 'New' })].map(({ status }) => status);

  test.each([
    [200, { 'x-seraph-loginreason': 'AUTHENTICATED_FAILED' }],
    [404, { 'x-seraph-loginreason': 'OUT, AUTHENTICATED_FAILED' }],
    [200, { 'x-ausername': 'anonymous' }],
    [200, { 'x-is-logged-in': 'false' }],
  ])('a %i to an anonymous caller is a failure of the credential: %j', async (status, headers) => {
    backend.intercept = () => ({ status, headers, json: { issues: [], result: [], rows: [] } });
    expect(await statuses()).toEqual([502, 502, 502]);
    expect((await list()).text).toContain("the proxy's credential");
  });

  test.each([
    [{ 'retry-after': '7' }, ''],
    [{ 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '4102444800' }, ''],
    [{}, 'You have exceeded a secondary rate limit'],
  ])('a 403 that is a rate limit is a 429: %j %s', async (headers, message) => {
    backend.intercept = () => ({ status: 403, headers, json: { message } });
    expect(await statuses()).toEqual([429, 429, 429]);
    expect(Number((await get(1)).headers['retry-after']) > 0).toBe(message === '');
  });

  test('a sign-in page is no answer to any call', async () => {
    backend.intercept = () => SIGN_IN;
    expect(await statuses()).toEqual([502, 502, 502]);
    backend.intercept = (request) => backend.isWrite(request) && SIGN_IN;
    const { status, text } = await edit(1, { title: 'New' });
    expect([status, text]).toEqual([502, expect.stringContaining('The write may have been made: read before')]);
  });

  test("the backend's 403 does not read as policy's", async () => {
    backend.intercept = (request) => backend.isWrite(request) && { status: 403, json: { message: 'secret' } };
    const { status, text } = await edit(1, { title: 'New' });
    expect([status, text]).toEqual([403, expect.stringContaining('The backend refused the call')]);
    expect(text).not.toMatch(/not permitted|secret/);
  });
});

test.each(site.upstreams.slice(0, 2))(
  '$name: what is no answer of the API is no missing record',
  async ({ backend, get }) => {
    for (const answer of [
      { ...SIGN_IN, status: 404 },
      { ...SIGN_IN, status: 403 },
      { status: 200, json: { result: {} } },
    ]) {
      backend.intercept = () => answer;
      expect((await get(1)).status).toBe(502);
    }
  },
);

test.each([
  ['jira', { errorMessages: ['Boom'], errors: {} }],
  ['servicenow', { error: { message: 'Boom' } }],
])('%s: an error with the status 200 is no write that was done', async (name, json) => {
  const { backend, edit } = site.named[name];
  backend.intercept = (request) => backend.isWrite(request) && { status: 200, json };
  expect((await edit(1, { title: 'New' })).status).toBe(502);
});

test('a redirect to the same path is no missing record', async () => {
  const { backend, get } = site.named.rest;
  backend.intercept = ({ path }) => ({
    status: 301,
    headers: { location: `https://notes.example.com${path}` },
    json: {},
  });
  expect((await get(1)).status).toBe(502);
});

test("a data policy's refusal says what to do, and none of the backend's text", async () => {
  const error = {
    message: 'Operation Failed',
    detail: 'Data Policy Exception: The following fields are mandatory: Secret',
  };
  servicenow.backend.intercept = ({ method }) => method === 'PATCH' && { status: 403, json: { error } };
  const { data } = await servicenow.edit(1, { title: 'New' });
  expect(data.error.detail).toMatch(/^The backend refused the call.*mandatory.*`close_code`/);
  expect(data.error.detail).not.toContain('Secret');
});

describe('the audit line of a refused call has its method, its route with no value, and a cause', () => {
  test.each([
    [
      'POST',
      '/jira/rest/api/2/issue/SEC-7/notify/pat?to=pat',
      '/rest/api/2/issue/*/notify/*',
      'the connector declares no such route',
    ],
    [
      'GET',
      '/jira/rest/api/2/issue/secret/frobnicate',
      '/rest/api/2/issue/*/frobnicate',
      'the connector declares no such route',
    ],
    ['DELETE', '/jira/rest/api/2/issue/ENG-1', '/rest/api/2/issue/*', expect.stringContaining('permit')],
    [
      'GET',
      '/jira/rest/api/2/search?jql=secret`x`=1',
      '/rest/api/2/search',
      expect.stringContaining('the field `*` is not'),
    ],
    ['GET', '/jira/rest/api/2/search?maxResults=secret', '/rest/api/2/search', expect.stringContaining('`maxResults`')],
    [
      'GET',
      '/servicenow/api/now/table/u_cars/secret',
      '/api/now/table/u_cars/*',
      'the connector declares no such route',
    ],
    ['GET', '/nowhere/secret', '/nowhere/*', 'the path leads to no upstream'],
  ])('%s %s', async (method, path, route, why) => {
    const { headers } = await site.replicas[0].call(method, path);
    const line = await until(() => site.replicas[0].audit().find((one) => one.request_id === headers['x-request-id']));
    expect(line).toMatchObject({ method, route, why });
    expect(JSON.stringify(line)).not.toMatch(/secret|pat\b|SEC-7/);
  });
});
