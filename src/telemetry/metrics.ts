import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

export const STAGES = ['decode', 'plan', 'upstream', 'store', 'shape'] as const;

export type Stage = (typeof STAGES)[number];

/** How one call went. Every label comes from the configuration or a closed list, never from the agent. */
export interface CallMeasure {
  readonly upstream: string;
  readonly action: string;
  readonly outcome: string;
  readonly seconds: number;
  readonly stages: Readonly<Record<Stage, number>>;
}

const BUCKETS = [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10];

export class Metrics {
  readonly registry = new Registry();
  readonly reloads = this.counter('obpe_reloads_total', 'Reloads of the bundle.', ['result']);
  readonly holds = this.counter('obpe_holds_total', 'Holds that this process moved to a state.', ['state']);
  readonly auditFailures = this.counter('obpe_audit_failures_total', 'Audit lines that could not be written.', []);
  readonly bundleProblems = new Gauge({
    name: 'obpe_bundle_problems',
    help: 'Errors that the last reload found.',
    registers: [this.registry],
  });

  readonly #calls = this.counter('obpe_calls_total', 'Calls, by how they ended.', ['upstream', 'action', 'outcome']);
  readonly #seconds = this.#histogram('obpe_call_seconds', 'Time from a whole request to its reply.', []);
  readonly #stages = this.#histogram('obpe_stage_seconds', 'Time that a call spent in each stage.', ['stage']);

  /** Adds the process's own figures: memory, CPU and the event loop. */
  withProcess(): this {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    return this;
  }

  call({ upstream, action, outcome, seconds, stages }: CallMeasure): void {
    this.#calls.inc({ upstream, action, outcome });
    this.#seconds.observe(seconds);
    for (const stage of STAGES) if (stages[stage] > 0) this.#stages.observe({ stage }, stages[stage]);
  }

  counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  #histogram(name: string, help: string, labelNames: string[]): Histogram {
    return new Histogram({ name, help, labelNames, buckets: BUCKETS, registers: [this.registry] });
  }
}
