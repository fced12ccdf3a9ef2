import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { readMessages, type Message } from './framing.ts';
import { stored, storedPage } from './records.ts';

export const ISSUES = 5000;
export const PAGES = 50;

const NO_CONTENT = Buffer.from('HTTP/1.1 204 No Content\r\n\r\n');

function response(status: number, json: object): Buffer {
  const body = JSON.stringify(json);
  const headers = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}`;
  return Buffer.from(`HTTP/1.1 ${status} \r\n${headers}\r\n\r\n${body}`);
}

/** Answers with prepared bytes, chosen by the number in the request. It ignores the rest of a query. */
export function preparedAnswers(): (request: Message) => Buffer {
  const prepared = new Map<string, Buffer>();
  const prepare = (key: string, json: () => object): Buffer => {
    if (!prepared.has(key)) prepared.set(key, response(200, json()));
    return prepared.get(key);
  };
  return ({ head, body }) => {
    const [, method, version, issue] =
      /^(\w+) \S*?\/rest\/api\/(\d)\/(?:issue\/(?:ENG-)?(\d+)|search)/.exec(head) ?? [];
    if (method === 'PUT') return NO_CONTENT;
    if (issue) return prepare(`issue ${issue}`, () => stored(Number(issue)));
    const page = Number(/sprint-(\d+)/.exec(method === 'GET' ? head : body().toString())?.[1]) % PAGES;
    if (version && page >= 0) return prepare(`page ${version} ${page}`, () => storedPage(page, Number(version)));
    return response(404, {});
  };
}

/** Listens on loopback. `send` can do something else with an answer than send it. */
export async function startUpstream(
  send: (socket: Socket, answer: Buffer, request: Message) => unknown = (socket, answer) => socket.write(answer),
) {
  const answerTo = preparedAnswers();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
    readMessages(socket, (request) => send(socket, answerTo(request), request));
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
