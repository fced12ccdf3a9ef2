import { Fault } from '../../wire/fault.ts';
import { pause } from './pause.ts';

const DELAY_MS = { first: 50, waitedFor: 1000, most: 10_000 };
/** Failures that are further apart than this are not counted together. */
const FORGET_MS = 30_000;

/** Spaces out the starts of a server that keeps failing. */
export class BackOff {
  #last: { readonly fault: Fault; readonly at: number; readonly delayMs: number } | undefined;

  failed(fault: Fault): void {
    const at = performance.now();
    const { at: before = -Infinity, delayMs = 0 } = this.#last ?? {};
    // Processes that were started together fail together, and count once.
    if (at - before < delayMs) return;
    this.#last = {
      fault,
      at,
      delayMs: at - before > FORGET_MS ? DELAY_MS.first : Math.min(2 * delayMs, DELAY_MS.most),
    };
  }

  /** Waits out a short delay. During a long one, it throws the last failure. */
  async wait(): Promise<void> {
    if (!this.#last) return;
    const { fault, at, delayMs } = this.#last;
    const leftMs = at + delayMs - performance.now();
    if (leftMs > DELAY_MS.waitedFor) {
      const detail = {
        why: `${fault.why ?? 'the server failed'}, and is not started again yet`,
        retryAfter: Math.ceil(leftMs / 1000),
      };
      throw new Fault('unavailable', `${fault.message} It will be started again shortly.`, detail);
    }
    if (leftMs > 0) await pause(leftMs);
  }
}
