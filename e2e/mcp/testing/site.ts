import { inProcess } from '../../../src/enforce/testing/in-process.ts';

/** The pipeline in front of one MCP backend, with `rpc(method, params)` and `tool(name, arguments)` that give results. */
export function mcpSite(backend, policy, connector = undefined) {
  const site = inProcess({
    backends: { mcp: backend },
    upstreams: connector && { mcp: { connector: './tools.yaml' } },
    files: {
      'owner/mcp.cedar': policy,
      ...(connector && { 'tools.yaml': { version: 1, dialect: 'mcp', ...connector } }),
    },
  });
  const rpc = async (method, params) =>
    (await site.call('POST', '/mcp', { jsonrpc: '2.0', id: 1, method, params })).json.result;
  return { ...site, rpc, tool: (name, given) => rpc('tools/call', { name, arguments: given }) };
}

/**
 * A backend whose tools are these functions from arguments to a result. One that throws an error with a numeric `code`
 * gives a JSON-RPC error. `calls` holds the arguments that came.
 */
export function toolServer(tools) {
  const calls = [];
  const resultOf = ({ method, params }) => {
    if (method === 'initialize') throw Object.assign(new Error('Unknown method'), { code: -32601 });
    if (method === 'server/discover') return { supportedVersions: ['2026-07-28'] };
    if (method === 'tools/list') return { tools: Object.keys(tools).map((name) => ({ name })) };
    calls.push(params.arguments);
    return tools[params.name](params.arguments);
  };
  const outcomeOf = (message) => {
    try {
      return { result: resultOf(message) };
    } catch (thrown) {
      if (typeof thrown.code !== 'number') throw thrown;
      return { error: { code: thrown.code, message: thrown.message } };
    }
  };
  const handle = ({ body }) => {
    const message = JSON.parse(body);
    const reply = JSON.stringify({ id: message.id, ...outcomeOf(message) });
    return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from(reply) };
  };
  return { handle, calls };
}
