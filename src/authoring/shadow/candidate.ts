import type { Bundle } from '../../bundle/bundle.ts';
import { attempt, DISK } from '../../bundle/files.ts';
import { LiveBundle, signature } from '../../bundle/live.ts';
import { compileBundle, type BundleConfig } from '../../bundle/load.ts';
import type { Config } from '../../config/config.ts';
import type { Problem } from '../../connector/problem.ts';

const POLL_MS = 500;

type CandidateConfig = BundleConfig & Pick<Config, 'identity'>;

/** A bundle that follows its files as the enforced one does, but need not load to begin with. */
export class Candidate {
  readonly #config: CandidateConfig;
  readonly #onLoad: (problems: readonly Problem[] | Error) => void;
  #live: LiveBundle | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `onLoad` hears of every load, good or bad. Nothing is thrown. */
  constructor(config: CandidateConfig, onLoad: (problems: readonly Problem[] | Error) => void) {
    this.#config = config;
    this.#onLoad = onLoad;
  }

  /** There is none while an owner file is broken: an older candidate is not the one that its author is watching. */
  get current(): Bundle | undefined {
    return this.#live?.current;
  }

  reload(): void {
    clearInterval(this.#timer);
    try {
      if (this.#live) this.#live.reload();
      else this.#start();
    } catch (error) {
      this.#onLoad(error instanceof Error ? error : new Error('the load failed'));
    }
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#live?.stop();
  }

  #start(): void {
    const config = { ...this.#config, onInvalidBundle: 'deny' } as const;
    const paths = [...compileBundle(config, DISK).reading.tried];
    const seen = signature(paths);
    const problems: Problem[] = [];
    this.#live = attempt(
      problems,
      () =>
        new LiveBundle(config, (outcome) =>
          this.#onLoad(outcome instanceof Error ? outcome : [...outcome.errors, ...outcome.agentErrors]),
        ),
    );
    if (!this.#live) this.#timer = setInterval(() => signature(paths) !== seen && this.reload(), POLL_MS).unref();
    this.#onLoad(this.#live?.firstErrors ?? problems);
  }
}
