// One entry of `upstreams` in `obpe.yaml`.
import { z } from 'zod';
import { LEGACY, MODERN } from '../wire/mcp.ts';
import type { Program, UpstreamConfig } from './config.ts';
import { durationSchema, httpUrlSchema, secretOf, secretSchema, type Locate } from './values.ts';

const MAX_SESSIONS = { process: 16, http: 1024 };
/** Timers cannot be longer. */
const MAX_MS = 2 ** 31 - 1;

const path = z.string().min(1);
const IN_QUOTES = 'must be text: put a number or a truth value in quotes';
const word = z.string({ error: IN_QUOTES }).regex(/^[^\0]*$/, 'must have no NUL');
const timer = durationSchema.refine((ms) => ms <= MAX_MS, 'must be at most 24d');
export const revisionSchema = z.enum([MODERN, ...LEGACY]);

const credential = z
  .strictObject({
    header: z
      .string()
      .regex(/^[\w-]+$/, 'must be a header name')
      .default('authorization'),
    file: path.optional(),
    env: path.optional(),
  })
  .refine(({ file, env }) => (file === undefined) !== (env === undefined), 'must have one of `file` and `env`');

const mcp = z.strictObject({
  revision: revisionSchema.optional().describe('The only revision of MCP to speak with the server.'),
  agent_revision: revisionSchema.optional().describe('The only revision of MCP to speak with agents.'),
  max_sessions: z.int().positive().optional().describe('The most sessions, or processes, that are open at once.'),
  idle_timeout: timer.prefault('30m').describe('A session that is not used for this long is ended.'),
  max_timeout: timer.optional().describe('How long a call that reports progress may take.'),
});

export const upstreamSchema = z
  .strictObject({
    connector: path.describe('A shipped name, or a path.'),
    url: httpUrlSchema.optional(),
    command: z
      .array(word, { error: 'must be a list of the program and its arguments, such as `[npx, -y, NAME]`' })
      .min(1)
      .refine(([program]) => program !== '', 'must begin with a program')
      .optional()
      .describe('An MCP server that speaks stdio, in place of `url`. No shell reads it.'),
    env: z
      .record(
        z.string().regex(/^[A-Za-z_]\w*$/, 'must be the name of a variable'),
        z.union([word, ...secretSchema.options], { error: `${IN_QUOTES}, and give a secret as \`file\` or \`env\`` }),
      )
      .optional()
      .describe('The environment of `command`. A value is text, or a secret.'),
    prefix: z
      .string()
      .regex(/^(\/|(\/[\w~-][\w.~-]*)+\/?)$/, 'must be a path such as `/jira`')
      .optional(),
    hosts: z.array(z.string().regex(/^[\w.-]+$/, 'must be a host name with no port')).default([]),
    credential: credential.optional(),
    ca: path.optional(),
    timeout: durationSchema.prefault('30s'),
    hold_status: z
      .int()
      .refine((status) => status === 202 || (status >= 400 && status < 600), 'must be 202, or from 400 to 599')
      .default(202),
    mcp: mcp.prefault({}),
  })
  .superRefine((given, context) => {
    const refuse = (message: string, ...path: string[]): void => context.addIssue({ code: 'custom', message, path });
    if ((given.url === undefined) === (given.command === undefined)) refuse('must have one of `url` and `command`');
    else if (given.url !== undefined && given.env) refuse('is only for a `command`', 'env');
    else if (given.command && given.credential) refuse('is only for a `url`; give a `command` its `env`', 'credential');
    else if (given.command && given.ca) refuse('is only for a `url`', 'ca');
  });

export function upstreamOf(name: string, given: z.output<typeof upstreamSchema>, at: Locate): UpstreamConfig {
  const { connector, command, credential, hosts, timeout, mcp } = given;
  const env = Object.entries(given.env ?? {}).map(
    ([variable, value]) => [variable, typeof value === 'string' ? value : secretOf(value, at)] as const,
  );
  return {
    name,
    connector: /[./\\]/.test(connector) ? at(connector) : connector,
    url: new URL(given.url ?? `stdio://${name}`),
    stdio: command && { command, env: Object.fromEntries(env), folder: at('.') },
    prefix: given.prefix?.replace(/\/$/, '') ?? (hosts.length > 0 ? undefined : `/${name}`),
    hosts: hosts.map((host) => host.toLowerCase()),
    credential: credential && { header: credential.header.toLowerCase(), source: secretOf(credential, at) },
    ca: given.ca && at(given.ca),
    timeoutMs: timeout,
    holdStatus: given.hold_status,
    mcp: {
      revision: mcp.revision,
      agentRevision: mcp.agent_revision,
      maxSessions: mcp.max_sessions ?? MAX_SESSIONS[command ? 'process' : 'http'],
      idleMs: mcp.idle_timeout,
      maxTimeoutMs: mcp.max_timeout ?? Math.max(timeout, 10 * 60_000),
    },
  };
}

/** A backend as a user names it on the command line. A command runs in `folder`, or else in the current one. */
export type BackendAddress =
  | { readonly url: URL; readonly credential?: UpstreamConfig['credential'] }
  | (Pick<Program, 'command'> & Partial<Program>);

/** An upstream outside any `obpe.yaml`. A command gets more time, as it may first download its server. */
export function standaloneUpstream(address: BackendAddress): UpstreamConfig {
  const given = 'url' in address ? { url: address.url.href } : { command: address.command, timeout: '2m' };
  const config = upstreamOf('import', upstreamSchema.parse({ connector: 'none', ...given }), (path) => path);
  if ('url' in address) return { ...config, credential: address.credential };
  return { ...config, stdio: { env: {}, folder: process.cwd(), ...address } };
}
