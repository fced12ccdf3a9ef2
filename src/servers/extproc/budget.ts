import type { Limits } from '../../config/config.ts';
import { Fault } from '../../wire/fault.ts';

/** The refusal for a call that does not fit. */
export function overloaded(limit: 'calls_in_flight' | 'bytes_in_flight'): Fault {
  const why = `limits.${limit} reached`;
  return new Fault('unavailable', 'Too much is in progress. Try again shortly.', { why, retryAfter: 1 });
}

/** What one admitted call holds. */
export interface Share {
  /** Takes more bytes if there is room. A negative amount gives them back. */
  take(bytes: number): boolean;
  /** Gives everything back. Called once, last. */
  release(): void;
}

/** Counts the calls and the body bytes that the processor holds. */
export class Budget {
  readonly #limits: Limits;
  readonly #onIdle: (() => void)[] = [];
  #calls = 0;
  #bytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Admits one more call, if there is room. */
  admit(): Share | undefined {
    if (this.#calls >= this.#limits.callsInFlight) return undefined;
    this.#calls++;
    let held = 0;
    let released = false;
    return {
      take: (bytes) => {
        if (this.#bytes + bytes > this.#limits.bytesInFlight) return false;
        // A call can go on after its agent has hung up, and nothing would give these bytes back.
        if (released) return true;
        this.#bytes += bytes;
        held += bytes;
        return true;
      },
      release: () => {
        released = true;
        this.#bytes -= held;
        if (--this.#calls === 0) for (const resolve of this.#onIdle.splice(0)) resolve();
      },
    };
  }

  /** Resolves when no call is left. */
  idle(): Promise<void> {
    return this.#calls === 0 ? Promise.resolve() : new Promise((resolve) => this.#onIdle.push(resolve));
  }
}
