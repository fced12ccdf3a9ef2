import { createHash } from 'node:crypto';
import { z } from 'zod';
import { suggest, type Report } from '../connector/problem.ts';
import type { UpstreamConfig } from './config.ts';
import { revisionSchema, upstreamSchema } from './upstream.ts';
import { durationSchema, nameSchema } from './values.ts';

const MAX_MEMBERS = 64;
const MAX_LABEL = 32;
/** A stdio server starts anew for each session, and one that `npx` or `uvx` runs can take long to. */
export const DEFAULT_TIMEOUTS = { listTimeoutMs: 5000, stdioTimeoutMs: 25_000 };

/** Several MCP upstreams at one address. */
export interface McpEndpoint {
  readonly name: string;
  /** No trailing slash, so the root is the empty string. */
  readonly prefix: string;
  readonly members: readonly Member[];
  /** How long a list waits for one server. */
  readonly listTimeoutMs: number;
  /** The same for a stdio server. */
  readonly stdioTimeoutMs: number;
  /** The only revision that agents may speak here. */
  readonly agentRevision: string | undefined;
}

export interface Member {
  readonly upstream: UpstreamConfig;
  /** What its names and URIs begin with. It has no `__` and does not end in `_`, so the first `__` of a name ends it. */
  readonly label: string;
}

const endpoint = z.strictObject({
  prefix: upstreamSchema.shape.prefix.describe("The default is `/` and the endpoint's name."),
  upstreams: z
    .array(nameSchema)
    .min(1, 'must name an upstream')
    .max(MAX_MEMBERS, `may name at most ${MAX_MEMBERS} upstreams`),
  list_timeout: durationSchema
    .refine((ms) => ms <= 600_000, 'must be at most 10m')
    .optional()
    .describe(
      'How long a list waits for one server before it reports it as missing. The default is 5s, and 25s for stdio.',
    ),
  agent_revision: revisionSchema.optional().describe('The only revision of MCP that agents may speak here.'),
});

/** The `mcp_endpoints` section as it is written. */
export const mcpEndpointsSchema = z.record(nameSchema, endpoint);

export function mcpEndpointsOf(
  written: z.output<typeof mcpEndpointsSchema>,
  upstreams: readonly UpstreamConfig[],
  report: Report,
): McpEndpoint[] {
  const owners = new Map(upstreams.map(({ name, prefix }) => [prefix, name]));
  return Object.entries(written).map(([name, given]) => {
    const prefix = given.prefix?.replace(/\/$/, '') ?? `/${name}`;
    const owner = owners.get(prefix);
    if (owner) report(['mcp_endpoints', name], `\`${prefix || '/'}\` already leads to \`${owner}\``, 'set `prefix`');
    owners.set(prefix, owner ?? name);
    const members = membersOf(given.upstreams, upstreams, (at, ...said) =>
      report(['mcp_endpoints', name, 'upstreams', ...at], ...said),
    );
    const ms = given.list_timeout;
    const timeouts = ms === undefined ? DEFAULT_TIMEOUTS : { listTimeoutMs: ms, stdioTimeoutMs: ms };
    return { name, prefix, members, ...timeouts, agentRevision: given.agent_revision };
  });
}

function membersOf(names: readonly string[], upstreams: readonly UpstreamConfig[], report: Report): Member[] {
  const members: Member[] = [];
  for (const [at, name] of names.entries()) {
    const upstream = upstreams.find((one) => one.name === name);
    const member = upstream && memberOf(upstream);
    const known = upstreams.map((one) => one.name);
    if (!member) report([at], `unknown upstream \`${name}\``, suggest(name, known));
    else if (members.some(({ label }) => label === member.label))
      report([at], `the endpoint already has a server named \`${member.label}\``);
    else members.push(member);
  }
  return members;
}

/** How long an endpoint waits for a server's answer. */
export function timeoutFor({ listTimeoutMs, stdioTimeoutMs }: McpEndpoint, { upstream }: Member): number {
  return upstream.stdio ? stdioTimeoutMs : listTimeoutMs;
}

export function memberOf(upstream: UpstreamConfig): Member {
  const { name } = upstream;
  if (name.length <= MAX_LABEL && !/__|_$/.test(name)) return { upstream, label: name };
  const digest = createHash('sha256').update(name).digest('hex').slice(0, 6);
  return { upstream, label: `${name.replace(/_+/g, '_').slice(0, 16)}-${digest}` };
}
