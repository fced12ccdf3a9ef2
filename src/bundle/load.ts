import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { Config, UpstreamConfig } from '../config/config.ts';
import { BUILT_IN_AXES } from '../connector/label.ts';
import { LoadError, suggest, type Problem } from '../connector/problem.ts';
import { compileApprovers } from '../policy/approvers.ts';
import type { Findings } from '../policy/compile.ts';
import type { AttributeType } from '../policy/principal.ts';
import { isMcp, type Bundle, type TierPolicy, type Upstream } from './bundle.ts';
import { loadConnector } from './connectors.ts';
import { attempt, DISK, displayName, Reading, type Files } from './files.ts';
import { agentFiles, ownerFiles } from './layout.ts';
import { loadPrincipals, type Principals } from './principals.ts';
import { compileTier, type Vocabulary } from './tier.ts';

/** The part of the configuration that names a bundle's files. */
export type BundleConfig = Pick<Config, 'file' | 'principals' | 'policies' | 'upstreams' | 'mcpEndpoints'>;

export interface Compiled {
  /** The bundle, unless there are `errors`. */
  readonly bundle: Bundle | undefined;
  /** Errors in the owner's files, the principals or a connector. */
  readonly errors: readonly Problem[];
  /** Errors in the agent tier. An agent that has one is denied, and nobody else is affected. */
  readonly agentErrors: readonly Problem[];
  readonly reading: Reading;
}

/** Loads a bundle that has no error in any tier, or throws a `LoadError` with all of them. */
export function loadBundle(config: BundleConfig, files: Files = DISK): Bundle {
  return strictly(compileBundle(config, files));
}

export function strictly({ bundle, errors, agentErrors }: Compiled): Bundle {
  if (!bundle || agentErrors.length > 0) throw new LoadError([...errors, ...agentErrors]);
  return bundle;
}

/** `inherited` are attribute types to keep in the schema even if no principal has them any more. */
export function compileBundle(
  config: BundleConfig,
  files: Files,
  inherited?: ReadonlyMap<string, AttributeType>,
): Compiled {
  const reading = new Reading(files);
  const findings: Findings = { errors: [], warnings: [] };
  const { errors, warnings } = findings;
  const given = attempt(errors, () => loadPrincipals(reading.read(config.principals)));
  const principals = given && { ...given, attributes: new Map([...(inherited ?? []), ...given.attributes]) };

  const upstreams = new Map<string, Upstream>();
  for (const upstream of config.upstreams) {
    const from = { file: displayName(config.file) };
    const axes = principals?.axes ?? BUILT_IN_AXES;
    const loaded = attempt(errors, () => loadConnector(upstream.connector, from, axes, reading, upstream.name));
    const misfit = loaded && misfitOf(upstream, loaded.written.dialect);
    if (misfit) errors.push({ ...from, ...misfit });
    if (loaded) upstreams.set(upstream.name, { name: upstream.name, config: upstream, ...loaded });
  }

  errors.push(...foreignMembers(config, upstreams));

  const names = config.upstreams.map(({ name }) => name);
  const listed = (folder: string | undefined): string[] =>
    (folder && attempt(errors, () => reading.list(folder))) || [];
  const layout = ownerFiles(config.policies.owner, listed(config.policies.owner), names);
  const agentNames = listed(config.policies.agents);
  const { approvals } = layout;
  const approvers = attempt(errors, () => compileApprovers(approvals ? reading.read(approvals) : undefined));
  if (!principals) return { bundle: undefined, errors: [...errors, ...layout.problems], agentErrors: [], reading };

  const known = { upstreams, principals };
  const owner = compileTier('owner', layout, known, reading, findings);
  const { agents, broken, agentErrors } = compileAgents(config, agentNames, known, reading, warnings);
  const bundle =
    errors.length === 0 && approvers
      ? { digest: digestOf(reading), principals, upstreams, owner, agents, broken, approvers, warnings }
      : undefined;
  return { bundle, errors, agentErrors, reading };
}

/** The upstreams that an MCP endpoint names, and that have another dialect. */
function foreignMembers({ file, mcpEndpoints }: BundleConfig, upstreams: ReadonlyMap<string, Upstream>): Problem[] {
  return mcpEndpoints.flatMap(({ name, members }) =>
    members
      .flatMap((member) => upstreams.get(member.upstream.name) ?? [])
      .filter((upstream) => !isMcp(upstream))
      .map((upstream) => ({
        file: displayName(file),
        message: `the endpoint \`${name}\` names \`${upstream.name}\`, which is no MCP server`,
        help: `its connector has the dialect \`${upstream.written.dialect}\``,
      })),
  );
}

/** Why an upstream's address does not suit its connector. A backend that repeats a query in its links would show a key. */
function misfitOf({ name, stdio, url }: UpstreamConfig, dialect: string): Omit<Problem, 'file'> | undefined {
  if (dialect === 'mcp') return undefined;
  if (stdio) return { message: `\`${name}\` has a \`command\`, and its connector is not of the \`mcp\` dialect` };
  if (url.search === '' || dialect === 'a2a') return undefined;
  return { message: `the URL of \`${name}\` has a query, which only MCP and A2A take`, help: 'use `credential`' };
}

function compileAgents(config: BundleConfig, names: string[], known: Vocabulary, files: Files, warnings: Problem[]) {
  const folder = config.policies.agents ?? '';
  const agents = new Map<string, TierPolicy>();
  const broken = new Set<string>();
  const agentErrors: Problem[] = [];
  for (const [agent, layout] of agentFiles(
    folder,
    names,
    config.upstreams.map(({ name }) => name),
    files,
  )) {
    if (!known.principals.byName.has(agent)) {
      agentErrors.push(...layout.entries.map((path) => unknownAgent(path, agent, known.principals)));
      continue;
    }
    const errors: Problem[] = [];
    agents.set(agent, compileTier('agent', layout, known, files, { errors, warnings }));
    if (errors.length > 0) broken.add(agent);
    agentErrors.push(...errors);
  }
  return { agents, broken, agentErrors };
}

function unknownAgent(path: string, agent: string, { byName }: Principals): Problem {
  return { file: displayName(path), message: `unknown principal \`${agent}\``, help: suggest(agent, byName.keys()) };
}

/** The bundle's digest. It depends on file names and contents, and not on where the folders are. */
function digestOf({ sources }: Reading): string {
  const hash = createHash('sha256');
  for (const [path, { text }] of sources) hash.update(JSON.stringify([basename(path), text]));
  return hash.digest('hex').slice(0, 16);
}
