/** The most messages of a server's that wait for their turn on one stream. */
const MAX_WAITING = 1000;

/** Runs steps one after another, so that messages keep their order although each waits for policy and for its reader. */
export class Backlog {
  /** How many messages found no room. */
  dropped = 0;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  /** Gives the step's outcome. A failure does not stop later steps. */
  run<T>(step: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const outcome = this.#last.then(step).finally(() => this.#waiting--);
    this.#last = outcome.catch(() => undefined);
    return outcome;
  }

  /** For a message that nobody waits for. A step that fails has had its audit line, and sends nothing. */
  offer(step: () => Promise<unknown>): void {
    if (this.#waiting >= MAX_WAITING) this.dropped++;
    else this.run(step).catch(() => undefined);
  }

  async idle(): Promise<void> {
    await this.#last;
  }
}
