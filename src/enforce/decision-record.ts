import { randomUUID } from 'node:crypto';
import type { Shaped } from '../call/protocol.ts';
import type { Admission, Plan } from '../plan/plan.ts';
import type { Predicate } from '../plan/predicate.ts';
import type { Match } from '../plan/rule.ts';
import type { ShapedWrite } from '../plan/write.ts';
import type { Stage } from '../telemetry/metrics.ts';

/** What was decided about one call, gathered as it goes: for its audit line, its metrics and `explain`. */
export class DecisionRecord {
  readonly requestId: string = randomUUID();
  readonly started = performance.now();
  /** For a message on a stream, the id of the request that opened the stream. */
  follows: string | undefined;
  traceparent: string | undefined;
  bundle: string | undefined;
  agent: string | undefined;
  onBehalfOf: string | undefined;
  upstream: string | undefined;
  /** Of a refused request, with its values left out. */
  method: string | undefined;
  route: string | undefined;
  operation: string | undefined;
  resource: string | undefined;
  actions: readonly string[] = [];
  /** A structural, public name of the record. */
  record: string | undefined;
  /** For a write to several records, what was decided on each. */
  records: readonly { record: string | undefined; actions: string[]; gate: string; rules: string[] }[] | undefined;
  gate: 'permit' | 'defer' | 'deny' | undefined;
  /** The rules that applied with the record unknown, each time that they were matched. */
  readonly admissions: Admission[] = [];
  /** The counters that were read, by series. */
  tallies: ReadonlyMap<string, number> | undefined;
  /** The series of released labels that the call has fed. */
  readonly released = new Set<string>();
  /** The rules that decided the call. */
  matches: readonly Match[] = [];
  /** The row test of a list, or of a record that failed it. */
  rows: Predicate | undefined;
  plan: Plan | undefined;
  write: ShapedWrite | undefined;
  /** What the agent's reply was written from. */
  result: Shaped | undefined;
  hold: string | undefined;
  /** What the operator should know of a call that succeeded. It holds no value. */
  note: string | undefined;
  /** The fields that the agent may see, and that the backend sent as another type. */
  omitted: Set<string> | undefined;
  readonly counts = { upstream_requests: 0, rows_read: 0, rows_dropped: 0, rows_returned: 0, values_masked: 0 };
  /** A write's line is written before the write is sent. */
  audited = false;
  /** In seconds. */
  readonly stages: Record<Stage, number> = { decode: 0, plan: 0, upstream: 0, store: 0, shape: 0 };

  #stage: Stage = 'decode';
  #since = this.started;

  /** Charges the time since the last mark to the stage that ends here. */
  enter(stage: Stage): void {
    const now = performance.now();
    this.stages[this.#stage] += (now - this.#since) / 1000;
    this.#stage = stage;
    this.#since = now;
  }

  /** Runs a step that waits on something else, and returns to the present stage. */
  async during<T>(stage: Stage, step: () => Promise<T>): Promise<T> {
    const before = this.#stage;
    this.enter(stage);
    try {
      return await step();
    } finally {
      this.enter(before);
    }
  }

  decided(plan: Plan): void {
    this.plan = plan;
    this.gate = plan.gate;
    this.matches = plan.matches;
  }
}
