import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { announcer } from './webhook.ts';

const HOLD = {
  id: 'h1',
  agent: 'bot',
  upstream: 'jira',
  routes: ['<!here>'],
  now: 0,
  deadline: 900_000,
  snapshot: 'ENG-2',
};

/** Announces a hold to a receiver that gives these statuses in turn, until it accepts or a warning is logged. */
async function announce(statuses) {
  const bodies = [];
  let end;
  const ended = new Promise((resolve) => (end = resolve));
  const server = createServer(async (request, response) => {
    const status = statuses[bodies.push(JSON.parse(await text(request))) - 1];
    response.writeHead(status, { location: '/elsewhere' }).end(() => status === 200 && end());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  process.env.TEST_WEBHOOK = `http://127.0.0.1:${server.address().port}/secret-path`;
  announcer({ url: 'https://approvals.example', webhook: { env: 'TEST_WEBHOOK' } }, { warn: end })(HOLD);
  const warning = await ended;
  server.close();
  return { bodies, warning };
}

test('a hold is announced with a link, no record data and no live markup, and again after a 503', async () => {
  const text =
    'bot has a call to jira waiting for &lt;!here&gt;. It expires in 15 min. https://approvals.example/holds/h1';
  expect(await announce([503, 200])).toEqual({ bodies: Array(2).fill({ text, unfurl_links: false }) });
});

test.each([404, 307])('a %i ends the attempt, with a warning that does not hold the URL', async (status) => {
  const { bodies, warning } = await announce([status]);
  expect(bodies).toHaveLength(1);
  expect(warning).toEqual({ hold: 'h1', cause: `it answered ${status}` });
});
