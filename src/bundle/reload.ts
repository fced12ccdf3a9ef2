import { basename, dirname, join } from 'node:path';
import type { Problem } from '../connector/problem.ts';
import type { Bundle } from './bundle.ts';
import { displayName, type Files, type Reading } from './files.ts';
import { agentOf } from './layout.ts';
import { compileBundle, type BundleConfig, type Compiled } from './load.ts';

/** A bundle, and the files that it was made of. */
export interface Loaded {
  readonly bundle: Bundle;
  readonly reading: Reading;
  /** Principals that a reload removed, and whose policy files are still there. */
  readonly departed?: ReadonlySet<string>;
}

export interface Reloaded extends Loaded {
  /** Errors in the owner's files, the principals or a connector. An older version of those is then in force. */
  readonly errors: readonly Problem[];
  readonly agentErrors: readonly Problem[];
  /** The files of departed principals. They only warn. */
  readonly leftBehind: readonly Problem[];
  /** Every path that was looked at. */
  readonly paths: readonly string[];
}

/**
 * Takes as much of a change as is sound, so that a removed principal is denied even while an owner file is broken. The
 * owner's files and the connectors give way to their last good versions all together: a restriction may have moved from
 * one file to another, and a mix could permit what neither version does.
 */
export function reload(config: BundleConfig, files: Files, last: Loaded): Reloaded {
  const { attributes } = last.bundle.principals;
  const fresh = compileBundle(config, files, attributes);
  const paths = [...fresh.reading.tried];
  const listed = [...fresh.reading.folders].flatMap(([folder, names]) => names.map((name) => join(folder, name)));
  const all = [...new Set([...paths, ...listed, ...last.reading.tried])];
  const isAgentFile = (path: string): boolean =>
    [dirname(path), dirname(dirname(path))].some((folder) => folder === config.policies.agents);
  const retry = (stale: (path: string) => boolean): Compiled =>
    compileBundle(config, withLastGood(fresh.reading, last.reading, new Set(all.filter(stale))), attributes);

  const apart = [config.principals, config.policies.agents ?? []].flat();
  const blamed = apart.filter((path) => fresh.errors.some(({ file }) => file === displayName(path)));
  const isOwners = (path: string): boolean => !apart.includes(path) && !isAgentFile(path);
  let result = blamed.length > 0 ? retry((path) => blamed.includes(path)) : fresh;
  // Broken principals hide the errors of policy, which is not checked without them.
  const errors = new Map([...fresh.errors, ...result.errors].map((problem) => [JSON.stringify(problem), problem]));
  if (!result.bundle) result = retry((path) => isOwners(path) || blamed.includes(path));
  // The new principals can be valid by themselves, and still fail against the owner's last good files.
  if (!result.bundle) result = retry((path) => isOwners(path) || blamed.includes(path) || path === config.principals);

  const { bundle, reading } = result.bundle ? { bundle: result.bundle, reading: result.reading } : last;
  const isDeparted = (agent: string): boolean =>
    !bundle.principals.byName.has(agent) && (last.bundle.principals.byName.has(agent) || !!last.departed?.has(agent));
  const leftBehind = result.agentErrors.filter((problem) => isDeparted(agentOf(problem, config.policies.agents)));
  const agentErrors = result.agentErrors.filter((problem) => !leftBehind.includes(problem));
  const departed = new Set(leftBehind.map((problem) => agentOf(problem, config.policies.agents)));
  return { bundle, reading, departed, errors: [...errors.values()], agentErrors, leftBehind, paths };
}

/** The files on disk, except that each stale path reads as it did at the last good load. */
function withLastGood(present: Files, last: Reading, stale: ReadonlySet<string>): Files {
  return {
    read: (path) => (stale.has(path) && last.sources.get(path)) || present.read(path),
    list(folder) {
      const names = (stale.has(folder) && last.folders.get(folder)) || present.list(folder);
      const old = [...stale].filter((path) => dirname(path) === folder && last.sources.has(path));
      const kept = names.filter((name) => !stale.has(join(folder, name)));
      return [...kept, ...old.map((path) => basename(path))].sort();
    },
  };
}
