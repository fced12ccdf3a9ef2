import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Config } from '../config/config.ts';
import type { Problem } from '../connector/problem.ts';
import type { Bundle } from './bundle.ts';
import { DISK } from './files.ts';
import { agentOf } from './layout.ts';
import { compileBundle, strictly, type BundleConfig, type Compiled } from './load.ts';
import { reload, type Loaded, type Reloaded } from './reload.ts';

const POLL_MS = 500;
/** A change is read only once it has been still for this long, so that a file half written is not taken for whole. */
const SETTLE_MS = 100;

type LiveConfig = BundleConfig & Pick<Config, 'onInvalidBundle' | 'identity'>;

/** The bundle in force. It follows its files, whether they are edited or swapped as a mounted ConfigMap's are. */
export class LiveBundle {
  /** The errors that the first load found in agents' files. Those agents are denied, if they exist. */
  readonly firstErrors: readonly Problem[];
  readonly #config: LiveConfig;
  readonly #onReload: (outcome: Reloaded | Error) => void;
  #loaded: Loaded;
  #closed = false;
  #paths: readonly string[];
  #seen: string;
  #timer: NodeJS.Timeout;

  /** Throws a `LoadError` if the first load finds an error, other than in the file of one agent among several. */
  constructor(config: LiveConfig, onReload: (outcome: Reloaded | Error) => void) {
    const started = Date.now();
    const compiled = compileBundle(config, DISK);
    this.#config = config;
    this.#onReload = onReload;
    this.#loaded = { bundle: firstBundle(compiled, config), reading: compiled.reading };
    this.firstErrors = compiled.agentErrors;
    this.#paths = [...compiled.reading.tried];
    this.#seen = changedSince(this.#paths, started) ? '' : signature(this.#paths);
    this.#timer = setTimeout(() => this.#poll(), POLL_MS).unref();
  }

  /** There is none while an owner file is broken and `on_invalid_bundle` is `deny`. */
  get current(): Bundle | undefined {
    return this.#closed ? undefined : this.#loaded.bundle;
  }

  /** Reads the files again now. */
  reload(): void {
    const paths = this.#paths;
    const started = Date.now();
    const before = signature(paths);
    try {
      const outcome = reload(this.#config, DISK, this.#loaded);
      const after = signature(outcome.paths);
      // What was read across a swap is a mix of two versions. The next poll reads it again.
      if (signature(paths) !== before) return void (this.#seen = '');
      this.#loaded = outcome;
      this.#closed = outcome.errors.length > 0 && this.#config.onInvalidBundle === 'deny';
      this.#paths = outcome.paths;
      const added = outcome.paths.filter((path) => !paths.includes(path));
      this.#seen = changedSince(added, started) ? '' : after;
      this.#onReload(outcome);
    } catch (error) {
      this.#seen = before;
      this.#closed = this.#config.onInvalidBundle === 'deny';
      this.#onReload(error instanceof Error ? error : new Error('the reload failed'));
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #poll(settling?: string): void {
    const now = signature(this.#paths);
    if (now === settling && now !== this.#seen) this.reload();
    const changed = now !== this.#seen && now !== settling;
    this.#timer = setTimeout(() => this.#poll(changed ? now : undefined), changed ? SETTLE_MS : POLL_MS).unref();
  }
}

/**
 * An error in one agent's file denies only that agent, and what a removed principal left behind denies nobody. A name
 * such as `jira.cedar` was never an agent's, so it is a restriction in the wrong place, and stops the start.
 */
function firstBundle(compiled: Compiled, { identity, policies }: LiveConfig): Bundle {
  const { bundle } = compiled;
  const isContained = (problem: Problem): boolean => {
    const agent = agentOf(problem, policies.agents);
    if (!bundle?.broken.has(agent)) return basename(problem.file) !== `${agent}.cedar`;
    return identity.kind !== 'static' || identity.principal !== agent;
  };
  return bundle && compiled.agentErrors.every(isContained) ? bundle : strictly(compiled);
}

/** A fingerprint that changes when any of these files or folders does. */
export function signature(paths: readonly string[]): string {
  return paths.map((path) => stat(path).join()).join();
}

function changedSince(paths: readonly string[], time: number): boolean {
  return paths.some((path) => (stat(path)[0] ?? 0) >= time);
}

/** It follows links, so it sees a swap of the folder that they lead through. */
function stat(path: string): number[] {
  try {
    const { ctimeMs, mtimeMs, ino, size } = statSync(path);
    return [ctimeMs, mtimeMs, ino, size];
  } catch {
    return [];
  }
}
