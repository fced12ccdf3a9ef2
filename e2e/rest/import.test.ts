import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { startObpe } from '../testing/obpe.ts';
import { runObpe } from '../testing/program.ts';

const DOCUMENT = join(__dirname, '../../src/authoring/import/testing/desk.openapi.yaml');
const TICKETS = [
  { id: 1, subject: 'Printer jams', status: 'open', tags: [], requester: { name: 'Bea' }, undeclared: 'x' },
  { id: 2, subject: 'Salary dispute', status: 'open', tags: ['hr'], requester: { name: 'Amir' } },
];
const POLICY = `
  @id("read") permit (principal, action in [Action::"list", Action::"get", Action::"update"], resource is Ticket);
  @id("hr") forbid (principal, action, resource is Ticket) when { resource.tags.contains("hr") };`;

test('a draft is enforced as it is printed, and shows a field once someone lowers it', async () => {
  const { code, stdout, stderr } = await runObpe(['import', 'openapi', DOCUMENT]);
  expect([code, stderr]).toEqual([0, expect.stringContaining('skipped POST /uploads')]);

  const received = [];
  const desk = createServer(({ method, url }, response) => {
    received.push(`${method} ${url}`);
    const one = TICKETS.find(({ id }) => url === `/tickets/${id}`);
    response.end(JSON.stringify(one ?? { total: 2, data: TICKETS }));
  });
  await once(desk.listen(0, '127.0.0.1'), 'listening');
  const obpe = await startObpe({
    upstreams: { desk: { url: `http://127.0.0.1:${desk.address().port}`, connector: './desk.yaml' } },
    files: { 'desk.yaml': stdout, 'owner/desk.cedar': POLICY },
  });
  try {
    expect((await obpe.call('GET', '/desk/tickets')).json).toEqual({ total: 1, data: [{}] });
    await obpe.reload({ 'desk.yaml': stdout.replace(/(subject: .*?)secret/, '$1internal') });
    expect((await obpe.call('GET', '/desk/tickets/1')).json).toEqual({ subject: 'Printer jams' });
    expect((await obpe.call('GET', '/desk/tickets/2')).status).toBe(404);
    expect((await obpe.call('GET', '/desk/tickets?q=Amir')).status).toBe(403);
    expect((await obpe.call('PATCH', '/desk/tickets/1', { subject: 'Mine' })).status).toBe(403);
    expect(received.filter((line) => /PATCH|q=/.test(line))).toEqual([]);
  } finally {
    await obpe.stop();
    desk.close();
  }
});

test('a file that cannot be imported gets a message and no stack trace', async () => {
  expect(await runObpe(['import', 'openapi', 'nowhere.yaml'])).toEqual({
    code: 1,
    stdout: '',
    stderr: 'nowhere.yaml: cannot read: no such file or folder\n',
  });
});
