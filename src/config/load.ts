import { createHash } from 'node:crypto';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { LoadError, type Problem, type Report } from '../connector/problem.ts';
import { approvalsOf } from './approvals.ts';
import type { Config, Identity, SecretSource, StoreLocation, UpstreamConfig } from './config.ts';
import { mcpEndpointsOf } from './mcp-endpoints.ts';
import { configSchema, type ConfigFile } from './schema.ts';
import { readSource, type Source } from './text-file.ts';
import { upstreamOf } from './upstream.ts';
import { secretOf, type Locate } from './values.ts';
import { loadYaml, reportInto } from './yaml-file.ts';

/** The longest socket path that every supported system takes. */
const MAX_SOCKET_PATH = 103;

export function loadConfig(file: string): Config {
  return parseConfig(readSource(file));
}

/** Checks `obpe.yaml` and fills in its defaults. It reads none of the files that it names. */
export function parseConfig(source: Source): Config {
  const { value, yaml } = loadYaml(source, configSchema);
  const problems: Problem[] = [];
  const report = reportInto(problems, yaml);
  const file = resolve(source.file);
  const at: Locate = (path) => resolve(dirname(file), path);
  const upstreams = Object.entries(value.upstreams).map(([name, upstream]) => upstreamOf(name, upstream, at));

  const config: Config = {
    file,
    listen: value.listen,
    admin: value.admin,
    processor: processorOf(value.processor, file, at),
    tls: value.tls && { cert: at(value.tls.cert), key: at(value.tls.key) },
    identity: identityOf(value.identity, at),
    ...filesOf(value, {}, at),
    shadow: value.shadow && filesOf(value, value.shadow, at),
    upstreams,
    mcpEndpoints: mcpEndpointsOf(value.mcp_endpoints, upstreams, report),
    store: storeOf(value.store, at),
    retentionMs: value.retention,
    deleteHoldsAfterMs: value.delete_holds_after,
    audit: value.audit && at(value.audit),
    approvals: value.approvals && approvalsOf(value.approvals, (given) => secretOf(given, at)),
    timezone: value.timezone,
    onInvalidBundle: value.on_invalid_bundle,
    limits: {
      bodyBytes: value.limits.body_bytes,
      callsInFlight: value.limits.calls_in_flight,
      bytesInFlight: value.limits.bytes_in_flight,
      scanRows: value.limits.scan_rows,
      pendingHolds: value.limits.pending_holds,
    },
  };
  checkSettings(config, report);
  checkRoutes(config.upstreams, report);
  if (problems.length > 0) throw new LoadError(problems);
  return config;
}

/** A bundle's files: those that `own` names, and the enforced ones for the rest. */
function filesOf(enforced: ConfigFile, own: Partial<ConfigFile['shadow']>, at: Locate): NonNullable<Config['shadow']> {
  const agents = own?.policies?.agents ?? enforced.policies.agents;
  return {
    principals: at(own?.principals ?? enforced.principals),
    policies: { owner: at(own?.policies?.owner ?? enforced.policies.owner), agents: agents && at(agents) },
  };
}

function processorOf(given: ConfigFile['processor'], file: string, at: Locate): Config['processor'] {
  if (typeof given === 'object') return given;
  return { socket: given === undefined ? defaultSocket(file) : at(given.slice('unix:'.length)) };
}

/** `serve` and `envoy-config` must agree on it, and the config's own folder may be read-only or too deep. */
export function defaultSocket(file: string): string {
  const name = createHash('sha256').update(file).digest('hex').slice(0, 12);
  return join(tmpdir(), `obpe-${process.getuid?.() ?? 0}-${name}`, 'extproc.sock');
}

function identityOf(
  { static: principal = '', jwt, token_review: review, mtls }: ConfigFile['identity'],
  at: Locate,
): Identity {
  if (review) return { kind: 'token_review', audience: review.audience, serviceAccount: at(review.service_account) };
  if (jwt) return { kind: 'jwt', ...jwt, jwks: /^https?:\/\//.test(jwt.jwks) ? jwt.jwks : at(jwt.jwks) };
  return mtls ? { kind: 'mtls', ca: at(mtls.ca) } : { kind: 'static', principal };
}

function storeOf(given: ConfigFile['store'], at: Locate): StoreLocation | SecretSource {
  if (typeof given !== 'string') return secretOf(given, at);
  return given.startsWith('sqlite:') ? { sqlite: at(given.slice('sqlite:'.length)) } : { postgres: given };
}

function checkSettings(config: Config, report: Report): void {
  try {
    if (config.timezone !== 'UTC') new Intl.DateTimeFormat('en', { timeZone: config.timezone }).format();
  } catch {
    report(['timezone'], `unknown time zone \`${config.timezone}\``, 'use an IANA name such as `Europe/Berlin`');
  }
  if (config.identity.kind === 'mtls' && !config.tls) {
    report(['identity'], '`identity.mtls` needs `tls`', "give the listener's certificate as `tls: { cert, key }`");
  }
  if ('socket' in config.processor && Buffer.byteLength(config.processor.socket) > MAX_SOCKET_PATH) {
    report(['processor'], `the socket's path is longer than ${MAX_SOCKET_PATH} bytes`, 'set `processor: unix:PATH`');
  }
  if (config.listen.port === config.admin.port && config.listen.host === config.admin.host) {
    report(['admin'], '`admin` and `listen` are the same address');
  }
  if (config.limits.bytesInFlight < config.limits.bodyBytes) {
    report(['limits'], '`limits.bytes_in_flight` is smaller than `limits.body_bytes`');
  }
}

function checkRoutes(upstreams: readonly UpstreamConfig[], report: Report): void {
  const owners = new Map<string, string>();
  for (const { name, url, prefix, hosts } of upstreams) {
    if (url.username || url.password || url.hash) {
      report(['upstreams', name, 'url'], 'the URL may have no user, password or fragment', 'use `credential`');
    }
    for (const route of prefix === undefined ? hosts : [...hosts, prefix || '/']) {
      const owner = owners.get(route) ?? name;
      if (owner !== name) report(['upstreams', name], `\`${route}\` already leads to \`${owner}\``);
      owners.set(route, owner);
    }
  }
}
