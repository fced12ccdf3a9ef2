import type { Config, UpstreamConfig } from '../../config/config.ts';
import type { McpEndpoint } from '../../config/mcp-endpoints.ts';
import { isUnder, route } from '../../protocols/intake.ts';
import type { RequestHead } from '../../wire/transport.ts';

/** Where a request came to MCP: an upstream's own address, or an endpoint. */
export interface McpAddress {
  readonly prefix: string;
  /** The only revision that agents may speak here. */
  readonly revision: string | undefined;
  readonly endpoint?: McpEndpoint;
}

/** An upstream that lists the host comes first, and then the longest prefix of an upstream or an endpoint. */
export function mcpAddressOf(
  { upstreams, mcpEndpoints }: Pick<Config, 'upstreams' | 'mcpEndpoints'>,
  isMcp: (upstream: string) => boolean,
  head: RequestHead,
): McpAddress | undefined {
  if (head.path.startsWith('/.obpe/')) return undefined;
  const routed = route(upstreams, head);
  let endpoint: McpEndpoint | undefined;
  for (const one of routed?.byHost ? [] : mcpEndpoints) {
    const longest = (endpoint ?? routed)?.prefix.length ?? -1;
    if (isUnder(one.prefix, head.path) && one.prefix.length > longest) endpoint = one;
  }
  if (endpoint) return { prefix: endpoint.prefix, revision: endpoint.agentRevision, endpoint };
  if (!routed || !isMcp(routed.upstream.name)) return undefined;
  return { prefix: routed.prefix, revision: routed.upstream.mcp.agentRevision };
}

/** The same request, at an upstream's own address. */
export function sentTo<T extends RequestHead>({ prefix, hosts: [host = ''] }: UpstreamConfig, request: T): T {
  return prefix === undefined ? { ...request, authority: host, path: '/' } : { ...request, path: prefix || '/' };
}
