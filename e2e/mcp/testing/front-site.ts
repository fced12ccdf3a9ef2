import { inProcess } from '../../../src/enforce/testing/in-process.ts';
import { McpFront } from '../../../src/servers/mcp/front.ts';
import { readMessages } from '../../../src/servers/mcp/messages.ts';
import { toolServer } from './site.ts';

export const request = (id, method, params = undefined) => ({ jsonrpc: '2.0', id, method, params });

/** A server whose tools each say their own name. After `hang()` it answers nothing, until the returned function is called. */
function namingServer(upstream, tools, padding) {
  const say = (tool) => () => ({ content: [{ type: 'text', text: `${upstream} ${tool}${padding}` }] });
  const { handle, calls } = toolServer(Object.fromEntries(tools.map((tool) => [tool, say(tool)])));
  let gate;
  const hang = () => {
    let release;
    gate = new Promise((resolve) => (release = resolve));
    return release;
  };
  return { calls, hang, handle: async (given) => (await gate, handle(given)) };
}

function connectorOf(tools) {
  const operation = (tool) => ({
    action: tool === 'write' ? 'write' : 'get',
    resource: 'Note',
    result: { from: 'prose', field: 'text' },
  });
  const operations = Object.fromEntries(tools.map((tool) => [tool, operation(tool)]));
  return { version: 1, dialect: 'mcp', resources: { Note: { fields: { text: { type: 'text' } } } }, operations };
}

/** The front and the pipeline with no socket. `tools` has each upstream's tools by name, and `/all` is an endpoint of all. */
export function frontSite(tools, { config = {}, upstreams = {}, endpoint = {}, files = {}, padding = '' } = {}) {
  const each = (entry) => Object.fromEntries(Object.keys(tools).map(entry));
  const servers = each((name) => [name, namingServer(name, tools[name], padding)]);
  const site = inProcess({
    backends: servers,
    upstreams: each((name) => [name, { connector: `./${name}.yaml`, ...upstreams[name] }]),
    config: { mcp_endpoints: { all: { upstreams: Object.keys(tools), ...endpoint } }, ...config },
    files: {
      ...each((name) => [`${name}.yaml`, connectorOf(tools[name])]),
      ...each((name) => [`owner/${name}.cedar`, '@id("all") permit (principal, action, resource);']),
      ...files,
    },
  });
  const onError = (error) => {
    throw error;
  };
  const front = new McpFront({ config: site.config, pipeline: site.pipeline, isMcp: () => true, onError });

  const send = (method, path, body = undefined, headers = {}) =>
    front.mediate({
      method,
      scheme: 'http',
      authority: 'proxy.test',
      path,
      headers: Object.entries({ 'content-type': 'application/json', ...headers }),
      body: Buffer.from(typeof body === 'object' ? JSON.stringify(body) : (body ?? '')),
    });
  const post = async (...given) => {
    const reply = await send('POST', ...given);
    return { ...reply, json: reply.body.length > 0 ? JSON.parse(reply.body) : undefined };
  };
  return {
    ...site,
    servers,
    send,
    post,
    tool: async (name, path = '/all') => (await post(path, request(1, 'tools/call', { name }))).json.result,
    list: async (headers) =>
      (await post('/all', request(1, 'tools/list'), headers)).json.result.tools.map(({ name }) => name),
    /** Gives the header that names the new session. */
    initialize: async () => ({
      'mcp-session-id': (await post('/all', request(1, 'initialize'))).headers['mcp-session-id'],
    }),
    /** A GET for events. Gives its `status`, the `messages` so far, a channel's `endpoint`, and `close()`. */
    async open(path, headers = {}) {
      const reply = await send('GET', path, undefined, { accept: 'text/event-stream', ...headers });
      const [messages, stop] = [[], new AbortController()];
      const hear = async (message) => void messages.push(message);
      const reading = readMessages({ ...reply, body: Buffer.alloc(0) }, stop.signal, hear);
      const endpoint = /data: (.*)/.exec(reply.body)?.[1];
      return { status: reply.status, messages, endpoint, close: () => (stop.abort(), reading) };
    },
  };
}
