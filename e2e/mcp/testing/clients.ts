import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import * as v2 from '@modelcontextprotocol/client';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { PACKAGE_ROOT } from '../../../src/config/package-root.ts';
import { pythonWith } from '../../testing/python.ts';

const INFO = { name: 'test', version: '1' };

export const clientPython = () => pythonWith(['mcp==2.3.0']);

/** It lists the tools first, since a client checks a result only against a schema that it has seen. */
async function typescript(client, transport) {
  await client.connect(transport);
  const { tools } = await client.listTools();
  return { tools, call: (name, given) => client.callTool({ name, arguments: given }), close: () => client.close() };
}

/** `file` is a script beside this one. It gets no variable that could turn tracing on. */
export async function python(url, program = clientPython(), file = 'client.py') {
  const script = join(PACKAGE_ROOT, 'e2e/mcp/testing', file);
  const child = spawn(program, [script, url], { env: { PATH: process.env.PATH, LANGSMITH_TRACING: 'false' } });
  const closed = once(child, 'close');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const call = async (name, given) => {
    child.stdin.write(`${JSON.stringify([name, given])}\n`);
    const { value } = await lines.next();
    if (value === undefined) throw new Error(`the Python client ended: ${await closed}\n${stderr}`);
    return JSON.parse(value);
  };
  return { tools: (await call(null, null)).tools, call, close: () => (child.stdin.end(), closed) };
}

/** The official clients by name. Each connects to a URL and gives `{ tools, call(name, arguments), close() }`. */
export const CLIENTS = {
  'TypeScript 1': (url) => typescript(new Client(INFO), new StreamableHTTPClientTransport(new URL(url))),
  'TypeScript 2': (url) => typescript(new v2.Client(INFO), new v2.StreamableHTTPClientTransport(new URL(url))),
  'TypeScript 2, negotiating': (url) =>
    typescript(
      new v2.Client(INFO, { versionNegotiation: { mode: 'auto' } }),
      new v2.StreamableHTTPClientTransport(new URL(url)),
    ),
  Python: python,
};

export const toolError = (text) => ({ isError: true, content: [{ type: 'text', text }] });
export const denied = (cause = '') => toolError(`This call is not permitted. ${cause}`.trim());
export const DENIED = denied('You have no such tool.');
export const NOT_FOUND = toolError('The record does not exist or you do not have permission to see it.');
