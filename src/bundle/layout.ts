import { join } from 'node:path';
import { suggest, type Problem } from '../connector/problem.ts';
import { displayName } from './files.ts';

/** The files of the owner, or of one agent, by absolute path. */
export interface TierFiles {
  /** By upstream. */
  readonly policies: Map<string, string[]>;
  counters?: string;
  approvals?: string;
  readonly problems: Problem[];
}

/** What editors, version control and Kubernetes leave in a folder, and notes for people. */
const IGNORED = /^\.|~$|^#.*#$|\.md$/;

/** Sorts the owner's folder. A file that fits nowhere is a problem, since an ignored restriction fails open. */
export function ownerFiles(folder: string, names: readonly string[], upstreams: readonly string[]): TierFiles {
  const tier: TierFiles = { policies: new Map(), problems: [] };
  for (const name of names.filter((one) => !IGNORED.test(one))) {
    if (name === '_approvals.cedar') tier.approvals = join(folder, name);
    else place(tier, join(folder, name), name, upstreams, '');
  }
  return tier;
}

/** Sorts the agents' folder by the agent that each file names. */
export function agentFiles(
  folder: string,
  names: readonly string[],
  upstreams: readonly string[],
): Map<string, TierFiles> {
  const agents = new Map<string, TierFiles>();
  for (const name of names.filter((one) => !IGNORED.test(one))) {
    const [agent = '', ...rest] = name.split('.');
    const tier = agents.get(agent) ?? { policies: new Map(), problems: [] };
    agents.set(agent, tier);
    place(tier, join(folder, name), rest.join('.'), upstreams, '<agent>.');
  }
  return agents;
}

function place(tier: TierFiles, path: string, name: string, upstreams: readonly string[], prefix: string): void {
  const [upstream = '', ...rest] = name.split('.');
  const file = displayName(path);
  if (name === '_counters.yaml') tier.counters = path;
  else if (rest.at(-1) !== 'cedar') {
    const help = `name it \`${prefix}<upstream>[.<any>].cedar\` or \`${prefix}_counters.yaml\`, or move it out of the folder`;
    tier.problems.push({ file, message: 'this is not the name of a policy file', help });
  } else if (!upstreams.includes(upstream)) {
    tier.problems.push({ file, message: `unknown upstream \`${upstream}\``, help: suggest(upstream, upstreams) });
  } else tier.policies.set(upstream, [...(tier.policies.get(upstream) ?? []), path]);
}
