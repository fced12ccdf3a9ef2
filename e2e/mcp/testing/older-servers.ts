import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import { fixtureServer } from '../conformance/fixture/server.mjs';

async function listen(handle) {
  const server = createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, drop: () => server.closeAllConnections(), close };
}

/** The SDK's server on the transport of 2024-11-05, at `/v1/sse`. At `/foreign/sse` it announces another origin. */
export async function startSseServer() {
  const sessions = new Map();
  const requests = [];
  const server = await listen(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://server');
    requests.push({ method: request.method, pathname, headers: request.headers });
    if (pathname === '/messages')
      return sessions.get(searchParams.get('sessionId')).handlePostMessage(request, response);
    if (request.method !== 'GET') return response.writeHead(405).end();
    if (pathname === '/foreign/sse') {
      const endpoint = `${server.url.replace('127.0.0.1', 'localhost')}/messages`;
      return response
        .writeHead(200, { 'content-type': 'text/event-stream' })
        .write(`event: endpoint\ndata: ${endpoint}\n\n`);
    }
    const transport = new SSEServerTransport('/messages', response);
    sessions.set(transport.sessionId, transport);
    await fixtureServer().connect(transport);
  });
  return { ...server, requests };
}

/**
 * A server with sessions at `/slash/?key=SECRET` and at `/plain`, which speaks any revision that it is asked for, or
 * only the one in its path, as at `/2025-03-26`. A test may set `on[method](message, response, request)`, where the
 * method of a request with no body is `GET` or `DELETE`. `sessions.clear()` makes it forget them.
 */
export async function startQuirkyServer() {
  const quirky = { on: {}, received: [], sessions: new Set(), unknownSession: 404 };
  let opened = 0;
  const server = await listen(async (request, response) => {
    const body = await text(request);
    const message = body ? JSON.parse(body) : { method: request.method };
    const { id, method, params } = message;
    quirky.received.push({ ...message, url: request.url, headers: request.headers });
    const answer = (result, headers = {}) =>
      response.writeHead(200, { 'content-type': 'application/json', ...headers }).end(JSON.stringify({ id, result }));
    if (!/^\/(slash\/\?key=SECRET|plain|[\d-]+)$/.test(request.url)) return response.writeHead(404).end();
    if (method === 'initialize') {
      quirky.sessions.add(`${++opened}`);
      const protocolVersion = /[\d-]{10}/.exec(request.url)?.[0] ?? params.protocolVersion;
      return answer({ protocolVersion, capabilities: { tools: {} } }, { 'mcp-session-id': `${opened}` });
    }
    if (!quirky.sessions.has(request.headers['mcp-session-id'])) return response.writeHead(quirky.unknownSession).end();
    const result = quirky.on[method]?.(message, response, request);
    if (response.headersSent) return;
    if (id === undefined) return response.writeHead(body ? 202 : 405).end();
    answer(result ?? { content: [{ type: 'text', text: 'ok' }] });
  });
  return Object.assign(quirky, server);
}
