import type { UpstreamConfig } from '../../config/config.ts';
import { Fault } from '../../wire/fault.ts';
import { pause } from './pause.ts';

/** A session that was used this lately is likely between two steps of one task. */
const GRACE_MS = 2000;
const POLL_MS = 25;

/** A session that is open at the server: for a stdio server, a process. */
export interface Occupant {
  readonly agent: string;
  /** When its last call ended. It is `Infinity` during a call. */
  readonly idleSince: number;
  /** Ends its connection. */
  evict(): void;
}

/** Keeps an upstream to `mcp.max_sessions` connections, and shares them out among the agents. */
export class Seats {
  readonly #config: UpstreamConfig;
  /** False once it has been told to leave. Its seat is free when its process has ended. */
  readonly #taken = new Map<{ readonly occupant: Occupant }, boolean>();
  readonly #waiting = new Set<{ readonly occupant: Occupant }>();

  constructor(config: UpstreamConfig) {
    this.#config = config;
  }

  /** Waits for a seat for up to the upstream's `timeout`. It gives what frees the seat once `gone` resolves. */
  async take(occupant: Occupant, signal: AbortSignal): Promise<(gone: Promise<void>) => Promise<void>> {
    const { timeoutMs, mcp } = this.#config;
    const [seat, since] = [{ occupant }, performance.now()];
    this.#waiting.add(seat);
    try {
      for (; ; await pause(POLL_MS, signal)) {
        signal.throwIfAborted();
        const waited = performance.now() - since;
        const ahead = this.#queue().indexOf(seat);
        if (this.#taken.size + ahead < mcp.maxSessions) break;
        if (waited > timeoutMs) throw full();
        const staying = [...this.#taken.values()].filter(Boolean).length;
        if (staying + ahead >= mcp.maxSessions)
          this.#victimFor(occupant.agent, waited > Math.min(GRACE_MS, timeoutMs / 2))?.evict();
      }
    } finally {
      this.#waiting.delete(seat);
    }
    this.#taken.set(seat, true);
    return async (gone) => {
      this.#taken.set(seat, false);
      await gone;
      this.#taken.delete(seat);
    };
  }

  /** The agent with the fewest seats is served first. */
  #queue(): { readonly occupant: Occupant }[] {
    const counts = this.#counts();
    return [...this.#waiting].sort((a, b) => (counts.get(a.occupant.agent) ?? 0) - (counts.get(b.occupant.agent) ?? 0));
  }

  /**
   * An agent takes an idle seat from one that has at least two more, or else from itself. One that has none takes any
   * idle seat, and in the end a busy one from an agent that has several.
   */
  #victimFor(agent: string, impatient: boolean): Occupant | undefined {
    const counts = this.#counts();
    const own = counts.get(agent) ?? 0;
    const count = (one: Occupant): number => counts.get(one.agent) ?? 0;
    const all = this.#staying().sort((a, b) => count(b) - count(a) || a.idleSince - b.idleSince || 0);
    const idle = all.filter(({ idleSince }) => performance.now() - idleSince > (impatient && own === 0 ? 0 : GRACE_MS));
    const richer = (one: Occupant): boolean => count(one) > own + 1;
    return (
      idle.find(richer) ??
      idle.find((one) => one.agent === agent || own === 0) ??
      (own === 0 && impatient ? all.find(richer) : undefined)
    );
  }

  #staying(): Occupant[] {
    return [...this.#taken].flatMap(([{ occupant }, staying]) => (staying ? [occupant] : []));
  }

  #counts(): Map<string, number> {
    const counts = new Map<string, number>();
    for (const { agent } of this.#staying()) counts.set(agent, (counts.get(agent) ?? 0) + 1);
    return counts;
  }
}

function full(): Fault {
  const message = 'The MCP server has too many sessions in use, and the call was not sent. Try again.';
  return new Fault('unavailable', message, { why: 'mcp.max_sessions is reached', retryAfter: 1 });
}
