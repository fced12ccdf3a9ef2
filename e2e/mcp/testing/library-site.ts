import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inProcess } from '../../../src/enforce/testing/in-process.ts';
import { createLibrary, LIBRARY, messagesIn } from './library.ts';

export const KEY = 'AKIAIOSFODNN7EXAMPLE';
export const MASKED = '[REDACTED:secrets]';
export const ALL = '@id("all") permit (principal, action, resource);';
export const MASK = `@id("mask") @restrict_only @pattern_mask_fields("text") @pattern_mask_rules("secrets")
  permit (principal, action, resource);`;
export const ONLY_DOCS = `@id("docs") forbid (principal, action, resource is Resource)
  unless { resource.uri like "file:///docs/*" };`;

/** The location of a store that is removed after the file's tests. */
export function useStore() {
  const folder = mkdtempSync(join(tmpdir(), 'obpe-library-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return `sqlite:${join(folder, 'store.db')}`;
}

/** The pipeline in front of a library. `rpc` gives the `result` or `error`, and the messages that were `told` before it. */
export function librarySite(policy, data, { connector = {}, ...options } = {}) {
  const server = createLibrary(data);
  const site = inProcess({
    backends: { mcp: server },
    upstreams: { mcp: { connector: './library.yaml' } },
    files: { 'owner/mcp.cedar': policy, 'library.yaml': { ...LIBRARY, ...connector } },
    ...options,
  });
  async function rpc(method, params = {}, headers = {}) {
    const message = { jsonrpc: '2.0', id: 1, method, params };
    const reply = await site.call('POST', '/mcp', message, {
      accept: 'application/json, text/event-stream',
      ...headers,
    });
    const told = messagesIn(reply);
    return { ...reply, ...told.pop(), told: told.map((one) => one.params) };
  }
  const tool = (name, given = {}, headers = {}) =>
    rpc('tools/call', { name, arguments: given, _meta: { progressToken: 'p' } }, headers);
  const sent = (method) => server.received.filter((one) => one.method === method).map(({ params }) => params);
  return { ...site, server, rpc, tool, sent };
}
