import type { Bundle } from '../bundle/bundle.ts';
import { DISK, type Files, type Reading } from '../bundle/files.ts';
import { compileBundle, strictly } from '../bundle/load.ts';
import type { Config } from '../config/config.ts';
import { suggest } from '../connector/problem.ts';
import type { CompiledRule } from '../policy/compile.ts';

/** A configuration, its bundle, and the files that the bundle was made of. */
export interface PolicySet {
  readonly config: Config;
  readonly bundle: Bundle;
  readonly reading: Reading;
}

/** Throws a `LoadError` with every error in either tier. It reads no secret. */
export function loadPolicySet(config: Config, files: Files = DISK): PolicySet {
  const compiled = compileBundle(config, files);
  return { config, bundle: strictly(compiled), reading: compiled.reading };
}

/** The item of a name that the user gave on the command line. */
export function named<T>(noun: string, name: string, all: ReadonlyMap<string, T>): T {
  const found = all.get(name);
  if (found === undefined) throw new Error(`unknown ${noun} \`${name}\`\n  help: ${suggest(name, all.keys())}`);
  return found;
}

/** Every rule of both tiers. */
export function rulesOf({ owner, agents }: Bundle): CompiledRule[] {
  return [owner, ...agents.values()].flatMap(({ rules }) => [...rules.values()].flat());
}
