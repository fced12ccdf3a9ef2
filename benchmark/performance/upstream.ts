import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { readMessages, type Message } from './framing.ts';
import { stored, storedPage, withLongText } from './records.ts';

export const ISSUES = 5000;
export const PAGES = 50;
export const MCP_VERSION = '2026-07-28';

const NO_CONTENT = Buffer.from('HTTP/1.1 204 No Content\r\n\r\n');
const REST = /^(\w+) \S*?\/rest\/api\/(\d)\/(?:issue\/(?:([A-Z]+)-)?(\d+))?/;
const MCP_RESULTS = {
  'server/discover': { supportedVersions: [MCP_VERSION] },
  'tools/list': { tools: [{ name: 'search_issues', inputSchema: { type: 'object' } }] },
};

function headOf(length: number): string {
  return `HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: ${length}\r\n\r\n`;
}

function response(json: object): string {
  const body = JSON.stringify(json);
  return headOf(Buffer.byteLength(body)) + body;
}

/** Answers with prepared bytes, chosen by the issue's key or by a label in the query. It ignores the rest of a query. */
function preparedAnswers(): (request: Message) => Buffer {
  const prepared = new Map<string, Buffer>();
  const prepare = (key: string, text: () => string): Buffer => {
    if (!prepared.has(key)) prepared.set(key, Buffer.from(text()));
    return prepared.get(key);
  };
  const pageIn = (text: string): number => Number(/sprint-(\d+)/.exec(text)?.[1]) % PAGES;

  const mcp = (text: string): Buffer => {
    const { id, method } = JSON.parse(text);
    if (method === 'initialize')
      return Buffer.from(response({ jsonrpc: '2.0', id, error: { code: -32601, message: '' } }));
    if (method !== 'tools/call') return Buffer.from(response({ jsonrpc: '2.0', id, result: MCP_RESULTS[method] }));
    const result = prepare(`tool ${pageIn(text)}`, () => {
      const structuredContent = { issues: storedPage(pageIn(text)).issues };
      return JSON.stringify({
        content: [{ type: 'text', text: JSON.stringify(structuredContent) }],
        structuredContent,
      });
    });
    const start = `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":`;
    return Buffer.concat([Buffer.from(headOf(start.length + result.length + 1) + start), result, Buffer.from('}')]);
  };

  return ({ head, body }) => {
    const [, method, version, project = 'ENG', number] = REST.exec(head) ?? [];
    if (!method) return mcp(body().toString());
    if (method === 'PUT') return NO_CONTENT;
    if (/^GET \S+\/status /.test(head)) return prepare('statuses', () => response([{ id: '3', name: 'Done' }]));
    if (number) {
      const issue = () => (project === 'ENG' ? stored(Number(number)) : withLongText(project, Number(number)));
      return prepare(`${project}-${number}`, () => response(issue()));
    }
    const query = method === 'GET' ? head : body().toString();
    const size = /maxResults\W+1000/.test(query) ? 1000 : 100;
    const page = pageIn(query);
    return prepare(`page ${version} ${page} ${size}`, () => response(storedPage(page, Number(version), size)));
  };
}

/** Listens on loopback. `send` can do something else with an answer than send it. */
export async function startUpstream(
  send: (socket: Socket, answer: Buffer, request: Message) => unknown = (socket, answer) => socket.write(answer),
  port = 0,
) {
  const answerTo = preparedAnswers();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
    readMessages(socket, (request) => send(socket, answerTo(request), request));
  });
  await once(server.listen({ port, host: '127.0.0.1', backlog: 4096 }), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
