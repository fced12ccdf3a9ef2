import { basename, join, relative, sep } from 'node:path';
import { suggest, type Problem } from '../connector/problem.ts';
import { attempt, displayName, type Files } from './files.ts';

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

/** The files of one agent, and the entries of the agents' folder that name it. */
export interface AgentFiles extends TierFiles {
  readonly entries: string[];
}

/** Sorts the agents' folder by the agent that each entry names. An entry is a file, or that agent's own folder. */
export function agentFiles(
  folder: string,
  names: readonly string[],
  upstreams: readonly string[],
  files: Files,
): Map<string, AgentFiles> {
  const agents = new Map<string, AgentFiles>();
  for (const name of names.filter((one) => !IGNORED.test(one))) {
    const [agent = ''] = name.split('.');
    const tier: AgentFiles = agents.get(agent) ?? { policies: new Map(), problems: [], entries: [] };
    const entry = join(folder, name);
    agents.set(agent, tier);
    tier.entries.push(entry);
    for (const path of name === agent ? listOwnFolder(entry, files, tier.problems) : [entry]) {
      const [named, ...rest] = basename(path).split('.');
      if (named === agent) place(tier, path, rest.join('.'), upstreams, '<agent>.');
      else {
        const help = `name it \`${agent}.<upstream>[.<any>].cedar\` or \`${agent}._counters.yaml\``;
        tier.problems.push({ file: displayName(path), message: `this folder is only for \`${agent}\``, help });
      }
    }
  }
  return agents;
}

/** An empty folder is a problem: that is how a ConfigMap with a misspelt name is mounted. */
function listOwnFolder(folder: string, files: Files, problems: Problem[]): string[] {
  const names = attempt(problems, () => files.list(folder))?.filter((name) => !IGNORED.test(name));
  if (names?.length === 0) problems.push({ file: displayName(folder), message: 'the folder has no policy file' });
  return (names ?? []).map((name) => join(folder, name));
}

/** The agent whose file or folder has this problem. */
export function agentOf({ file }: Problem, folder: string | undefined): string {
  const [entry = ''] = relative(folder ?? '', file).split(sep);
  return entry.split('.')[0] ?? '';
}

function place(tier: TierFiles, path: string, name: string, upstreams: readonly string[], prefix: string): void {
  const [upstream = '', ...rest] = name.split('.');
  const file = displayName(path);
  if (name === '_counters.yaml' && tier.counters)
    tier.problems.push({ file, message: 'there is another file of this name' });
  else if (name === '_counters.yaml') tier.counters = path;
  else if (rest.at(-1) !== 'cedar') {
    const help = `name it \`${prefix}<upstream>[.<any>].cedar\` or \`${prefix}_counters.yaml\`, or move it out of the folder`;
    tier.problems.push({ file, message: 'this is not the name of a policy file', help });
  } else if (!upstreams.includes(upstream)) {
    tier.problems.push({ file, message: `unknown upstream \`${upstream}\``, help: suggest(upstream, upstreams) });
  } else tier.policies.set(upstream, [...(tier.policies.get(upstream) ?? []), path]);
}
