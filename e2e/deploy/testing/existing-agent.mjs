// An agent that knows nothing of obpe. The first thing that it does is to call each of URLS, and it serves the outcomes.
import { createServer } from 'node:http';

const outcomes = Promise.all(
  JSON.parse(process.env.URLS).map((url) =>
    fetch(url, { headers: { authorization: 'Bearer mock-token' }, signal: AbortSignal.timeout(60_000) }).then(
      async (reply) => `${reply.status} ${await reply.text()}`,
      (error) => error.cause?.code ?? error.name,
    ),
  ),
);
createServer(async ({ url }, reply) => reply.end(url === '/' ? '' : JSON.stringify(await outcomes))).listen(8080);
// Not declared, and below 1024.
createServer((_, reply) => reply.end())
  .on('error', () => undefined)
  .listen(81);
process.on('SIGTERM', () => process.exit());
