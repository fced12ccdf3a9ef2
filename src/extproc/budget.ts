import type { Limits } from '../config/config.ts';
import { Fault } from '../dialects/fault.ts';

/** The refusal for a call that does not fit. */
export function overloaded(why: string): Fault {
  return new Fault('unavailable', 'Too much is in progress. Try again shortly.', { why, retryAfter: 1 });
}

/** Counts the calls and the body bytes that the processor holds. */
export class Budget {
  readonly #limits: Limits;
  #calls = 0;
  #bytes = 0;
  #onIdle: (() => void)[] = [];

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Admits one more call, if there is room. */
  enter(): boolean {
    if (this.#calls >= this.#limits.callsInFlight) return false;
    this.#calls++;
    return true;
  }

  /** Takes more bytes if there is room. A negative amount gives them back. */
  take(bytes: number): boolean {
    if (bytes > 0 && this.#bytes + bytes > this.#limits.bytesInFlight) return false;
    this.#bytes += bytes;
    return true;
  }

  /** Ends an admitted call, which held this many bytes. */
  leave(bytes: number): void {
    this.#bytes -= bytes;
    if (--this.#calls === 0) for (const resolve of this.#onIdle.splice(0)) resolve();
  }

  /** Resolves when no call is left. */
  idle(): Promise<void> {
    return this.#calls === 0 ? Promise.resolve() : new Promise((resolve) => this.#onIdle.push(resolve));
  }
}
