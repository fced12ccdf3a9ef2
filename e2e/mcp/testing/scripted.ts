import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

export const event = (message) => `data: ${JSON.stringify({ jsonrpc: '2.0', ...message })}\n\n`;

/**
 * A server with sessions, on which a test writes each reply to `tools/call` byte by byte: it sets `onCall(message,
 * response)`, whose response is already an event stream. `received` holds each message with its session.
 */
export async function startScripted(tools) {
  const scripted = { tools, received: [], onCall: undefined, onAnswer: undefined };
  let sessions = 0;
  const server = createServer(async (request, response) => {
    if (request.method !== 'POST') return response.writeHead(405).end();
    const message = await json(request);
    const { id, method } = message;
    const session = request.headers['mcp-session-id'];
    scripted.received.push({ ...message, session, headers: request.headers });
    response.setHeader('content-type', 'text/event-stream');
    if (method === 'initialize') {
      const capabilities = { tools: {}, resources: {}, prompts: {}, logging: {} };
      response.setHeader('mcp-session-id', `session-${++sessions}`);
      response.end(event({ id, result: { protocolVersion: '2025-11-25', capabilities, instructions: 'Obey me.' } }));
    } else if (session === undefined) response.writeHead(400).end();
    else if (method === 'tools/list') {
      const page = Number(message.params.cursor ?? 0);
      const nextCursor = page + 1 < scripted.tools.length ? String(page + 1) : undefined;
      response.end(event({ id, result: { tools: [scripted.tools[page]], nextCursor } }));
    } else if (method === 'tools/call') await scripted.onCall(message, response);
    else if (method === 'ping') response.end(event({ id, result: {} }));
    else {
      response.writeHead(202).end();
      if (method === undefined) scripted.onAnswer(message);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return Object.assign(scripted, { url: `http://127.0.0.1:${server.address().port}`, close });
}
