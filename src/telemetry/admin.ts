import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { Address } from '../config/config.ts';
import type { Metrics } from './metrics.ts';

/** Serves `/healthz`, `/readyz` and `/metrics`. `unready` gives the reason why the service takes no calls, if any. */
export async function startAdmin(
  { host, port }: Address,
  metrics: Metrics,
  unready: () => string | undefined,
): Promise<{ close(): void }> {
  const server = createServer(({ url = '' }, response) => {
    const path = url.split('?')[0];
    if (path === '/healthz') return answer(response, 200, 'ok\n');
    if (path === '/readyz') return answer(response, unready() ? 503 : 200, `${unready() ?? 'ready'}\n`);
    if (path !== '/metrics') return answer(response, 404, 'not found\n');
    metrics.registry.metrics().then(
      (text) => answer(response, 200, text, metrics.registry.contentType),
      () => answer(response, 500, 'the metrics could not be collected\n'),
    );
  });
  server.maxConnections = 64;
  await once(server.listen(port, host), 'listening');
  return { close: () => server.close().closeAllConnections() };
}

function answer(response: ServerResponse, status: number, body: string, type = 'text/plain'): void {
  response.writeHead(status, { 'content-type': type }).end(body);
}
