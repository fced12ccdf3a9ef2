import type { PerKind } from '../plan/restriction.ts';
import type { DecisionRecord } from './decision-record.ts';

export interface Ending {
  /** `ok`, `held`, `dispatched` for a write about to be sent, or the code of a fault. */
  readonly outcome: string;
  readonly status?: number | undefined;
  readonly why?: string | undefined;
}

/** A call's audit line. It holds names and counts, and no value of any field or argument. */
export function auditLine(decision: DecisionRecord, { outcome, status, why }: Ending): object {
  return {
    time: new Date().toISOString(),
    event: decision.audited ? 'write_failed' : decision.follows === undefined ? 'call' : 'message',
    request_id: decision.follows ?? decision.requestId,
    traceparent: decision.traceparent,
    bundle: decision.bundle,
    agent: decision.agent,
    on_behalf_of: decision.onBehalfOf,
    upstream: decision.upstream,
    method: decision.method,
    route: decision.route,
    operation: decision.operation,
    resource: decision.resource,
    actions: decision.actions,
    record: decision.record,
    records: decision.records,
    gate: decision.gate,
    outcome,
    status,
    why: why ?? decision.note,
    hold: decision.hold,
    rules: decision.matches.map(({ rule }) => ({ id: rule.id, tier: rule.tier, reason: rule.reason })),
    operators: operatorsOf(decision),
    dropped: decision.write?.dropped.map(({ name }) => name),
    clamped: decision.write?.clamped.map(({ field }) => field),
    counts: decision.counts,
    ms: Math.round((performance.now() - decision.started) * 100) / 100,
  };
}

/** The operators of the call's plan, by the paper's names. */
export function operatorsOf({ gate, plan, write, matches, actions }: DecisionRecord): string[] {
  if (gate === 'deny') return ['deny'];
  if (!plan) return [];
  const { cap, fields, masks, patterns, guarded } = plan.restriction;
  const byKind: PerKind<string | false | undefined> = {
    cap: cap < Infinity && actions[0] === 'list' && 'cap',
    fields: fields && 'strip-field',
    masks: masks.size > 0 && 'mask-field',
    patterns: patterns.size > 0 && 'pattern-mask',
    guarded: write?.dropped.some(({ name }) => guarded.has(name)) && 'write-guard',
    writable: write?.dropped.some(({ name }) => !guarded.has(name)) && 'drop-write-field',
    clamps: !!write?.clamped.length && 'clamp-write-arg',
    approverGroups: gate === 'defer' && 'defer',
  };
  const scoped = matches.some(({ rule }) => rule.scopes) && 'scope-query';
  const filtered = matches.some(({ rule }) => rule.filters) && 'filter-records';
  const [capped, ...others] = Object.values(byKind);
  return [scoped, capped, filtered, ...others, 'sanitize-envelope'].filter((one) => typeof one === 'string');
}
