import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { Mock, MockResponse, MockState } from './mock.ts';

export interface ListenOptions {
  /** Default: `127.0.0.1`. */
  readonly host?: string | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

/** A mock that listens for HTTP. */
export interface RunningMock<Data> extends MockState<Data> {
  readonly url: string;
  close(): Promise<void>;
}

const MAX_BODY_BYTES = 32 * 1024 * 1024;
const MAX_HEADER_BYTES = 128 * 1024;

/** Puts a mock on a socket. */
export async function serve<Data>(mock: Mock<Data>, options: ListenOptions): Promise<RunningMock<Data>> {
  const { host = '127.0.0.1', port = 0 } = options;
  // No idle timeout: closing a connection that a proxy is about to reuse would surface as a stray 503.
  const server = createServer({ keepAliveTimeout: 0, maxHeaderSize: MAX_HEADER_BYTES }, (request, response) => {
    void respond(mock, request)
      .catch((error: unknown) => plain(500, `the mock failed: ${String(error)}`))
      .then(({ status, headers, body }) => {
        response.writeHead(status, status === 204 ? headers : { ...headers, 'content-length': body.length }).end(body);
      });
  });
  await once(server.listen(port, host), 'listening');
  const address = server.address();
  const boundPort = typeof address === 'object' && address ? address.port : port;

  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${boundPort}`,
    journal: mock.journal,
    data: mock.data,
    reset: mock.reset,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function respond<Data>(mock: Mock<Data>, request: IncomingMessage): Promise<MockResponse> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) return plain(413, `the body is larger than ${MAX_BODY_BYTES} bytes`);
  return mock.handle({
    method: request.method ?? 'GET',
    path: request.url ?? '/',
    headers: Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, String(value)])),
    body: Buffer.concat(chunks),
  });
}

function plain(status: number, text: string): MockResponse {
  return { status, headers: { 'content-type': 'text/plain' }, body: Buffer.from(text) };
}
