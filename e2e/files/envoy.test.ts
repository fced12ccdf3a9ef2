import { serve } from '../../src/mocks/core/server.ts';
import { told } from '../jira/testing/site.ts';
import { APPROVALS } from '../mcp/testing/policy.ts';
import { startObpe } from '../testing/obpe.ts';
import { until } from '../testing/until.ts';
import { everyBackend, FILES, HOLD, IMAGE, KEY, permit } from './testing/backends.ts';

const BODY_BYTES = 2 * 1024 * 1024;
const backends = everyBackend();
let servers, obpe;

beforeAll(async () => {
  servers = await Promise.all(backends.map(({ mock }) => serve(mock, {})));
  const rules = permit('list get create delete download upload') + permit('upload', HOLD);
  obpe = await startObpe({
    upstreams: Object.fromEntries(
      backends.map(({ name, connector }, at) => [name, { connector, url: servers[at].url }]),
    ),
    files: {
      ...Object.fromEntries(backends.map((backend) => [`owner/${backend.name}.cedar`, backend.rules + rules])),
      'owner/_approvals.cedar': APPROVALS,
    },
    approvers: { lead: ['leads'] },
    config: { limits: { body_bytes: BODY_BYTES } },
  });
}, 120_000);
beforeEach(() => backends.forEach(({ mock }) => mock.reset()));
afterAll(async () => {
  await obpe?.stop();
  await Promise.all(servers.map((server) => server.close()));
});

describe.each(backends)('$name', (backend) => {
  const { name, keys, mock } = backend;
  const send = (method, path, ...rest) => obpe.call(method, `/${name}${path}`, ...rest);
  const bytesAt = async (url) => Buffer.from(await (await fetch(url, { redirect: 'error' })).arrayBuffer());
  const listed = async () => backend.listed((await send('GET', backend.listing('visible'))).json);

  test("a log is listed, and its link gives the text under the parent's masks", async () => {
    const files = await listed();
    expect(files).toHaveLength(5);
    expect(files[0][keys.name]).toBe('deploy [REDACTED:secrets].log');
    expect(JSON.stringify(files)).not.toMatch(new RegExp(`${KEY}|"(size_|hash)`));
    if (name !== 'servicenow') expect(files[0].size).toBe((await bytesAt(files[0][keys.link])).length);
    expect(files[0][keys.link]).toContain(`${obpe.url}/${name}/`);
    expect(String(await bytesAt(files[0][keys.link]))).toBe('Signed in with [REDACTED:secrets]\nDone\n');
  });

  test('UTF-16 is masked too, whatever type it claims, and an image comes byte for byte', async () => {
    const url = (file) => `${obpe.url}/${name}${backend.content(file)}`;
    expect((await bytesAt(url('wide'))).toString('utf16le')).toBe('\ufeffkey [REDACTED:secrets]');
    expect(await bytesAt(url('image'))).toEqual(IMAGE);
  });

  test('a range gets the whole masked text, and does not reach the backend', async () => {
    const reply = await send('GET', backend.content('log'), undefined, { range: 'bytes=17-30' });
    expect([reply.status, reply.text]).toEqual([200, 'Signed in with [REDACTED:secrets]\nDone\n']);
  });

  test('a page comes as plain text, under a name that is safe to save', async () => {
    expect(await send('GET', backend.content('page'))).toMatchObject({
      text: String(FILES.page.bytes),
      headers: {
        'content-type': 'text/plain; charset=utf-8',
        'x-content-type-options': 'nosniff',
        'content-disposition': `attachment; filename="__na_ve___.html"; filename*=UTF-8''__na%C3%AFve___.html`,
      },
    });
  });

  test('a file of a hidden record answers as a missing one', async () => {
    for (const [method, path] of [
      ['GET', backend.metadata],
      ['GET', backend.content],
      ['DELETE', backend.metadata],
    ]) {
      const hidden = told(await send(method, path('hidden')));
      const missing = told(await send(method, path('missing')));
      expect([hidden.status, hidden.text]).toEqual([404, missing.text]);
    }
    expect(mock.journal.changes).toEqual([]);
  });

  test('a large log can be attached, read and deleted, and one that is past the limit is refused', async () => {
    const line = `${'request served '.repeat(4)}${KEY}\n`;
    const text = line.repeat(Math.floor(BODY_BYTES / line.length) - 10);
    expect((await send('POST', ...backend.upload('visible', 'large.log', text))).status).toBeLessThan(300);
    const link = (await listed()).find((file) => file[keys.name] === 'large.log')[keys.link];
    expect(String(await bytesAt(link)) === text.replaceAll(KEY, '[REDACTED:secrets]')).toBe(true);
    const self = link.replace(/\/content|\/file$/, '');
    expect((await fetch(self, { method: 'DELETE' })).status).toBe(204);
    expect(await listed()).toHaveLength(5);

    const [path, body, headers] = backend.upload('visible', 'huge.log', text + text);
    const direct = { authorization: 'Bearer mock-token', 'x-atlassian-token': 'no-check', ...headers };
    mock.handle({ method: 'POST', path, body, headers: direct });
    const reply = await fetch((await listed()).find((file) => file[keys.name] === 'huge.log')[keys.link]);
    expect([reply.status, await reply.text()]).toEqual([
      413,
      expect.stringContaining(`larger than ${BODY_BYTES} bytes`),
    ]);
  });

  test('a held upload of an image is sent once, byte for byte', async () => {
    const upload = (boundary) => send('POST', ...backend.upload('visible', 'new.png', IMAGE, boundary));
    const { id } = (await upload('one')).json;
    expect([(await upload('two')).json.id, mock.journal.changes]).toEqual([id, []]);
    await obpe.decide(id);
    await until(async () => (await obpe.call('GET', `/.obpe/deferrals/${id}`)).status === 200);
    expect((await upload('three')).text).toContain('new.png');
    expect(backend.stored(mock.data).filter(([file]) => file === 'new.png')).toEqual([['new.png', IMAGE]]);
  });
});
