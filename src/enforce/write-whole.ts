// Puts the members of a write together again, once each is planned and shaped.
import type { Call, CheckedCall } from '../call/call.ts';
import type { Plan } from '../plan/plan.ts';
import type { Change } from '../plan/write.ts';
import type { JsonObject } from '../shape/json.ts';
import type { DecisionRecord } from './decision-record.ts';
import type { Exchange } from './exchange.ts';
import { markChecked } from './marks.ts';
import { maskOutgoing } from './messages.ts';
import { distinct, titleOf } from './row.ts';
import type { Member } from './write-members.ts';
import type { WritePlan } from './write-plan.ts';
import type { Target } from './write-target.ts';

export interface Planned extends Target {
  readonly shaped: WritePlan;
}

/** The one call that makes the shaped changes of all members. */
export function wholeCall(exchange: Exchange, call: Call, planned: readonly Planned[], plan: Plan): CheckedCall {
  const of = (...kinds: Member['kind'][]): Planned[] => planned.filter(({ member }) => kinds.includes(member.kind));
  const changesOf = ({ shaped }: Planned): readonly Change[] => shaped.changes;
  const [first, ...sharing] = of('own', 'listed');
  if (sharing.some((one) => adjustments(one) !== adjustments(first))) {
    const cause = 'Policy lets you write different things to these records, so write them one by one.';
    throw exchange.denial({ why: 'the records need different writes', cause, matches: plan.matches });
  }
  const changes = [...(first?.shaped.changes ?? []), ...of('other').flatMap(changesOf)];
  // With no dependent seen, the backend is not told to take any. It then refuses if one has come since.
  const unneeded = sharing.length === 0 ? call.operation.arguments.find(({ cascades }) => cascades) : undefined;
  return markChecked({
    ...call,
    arguments: { ...call.arguments, ...(unneeded && { [unneeded.key]: undefined }), ...avoiding(call, first) },
    changes: maskOutgoing(exchange, call, changes, plan.restriction),
    items: call.items && of('item').map(changesOf),
  });
}

/** The arguments that keep the backend from the side effects which are dropped. */
function avoiding({ changes }: Call, planned: Planned | undefined): JsonObject {
  const effects = changes.flatMap(({ sideEffects = [] }) => sideEffects);
  const dropped = effects.filter(({ field }) => planned?.shaped.dropped.includes(field));
  return Object.fromEntries(dropped.flatMap(({ avoidedBy = {} }) => Object.entries(avoidedBy)));
}

function adjustments(planned: Planned | undefined): string {
  return JSON.stringify([planned?.shaped.dropped.map(({ name }) => name), planned?.shaped.clamped]);
}

/** Notes for the audit line what is written, and where there are several records what is decided on each. */
export function noteDecision(decision: DecisionRecord, planned: readonly Planned[]): void {
  const all = planned.map(({ shaped }) => shaped);
  decision.write = {
    changes: all.flatMap(({ changes }) => changes),
    dropped: distinct(...all.map(({ dropped }) => dropped)),
    clamped: all.flatMap(({ clamped }) => clamped),
  };
  if (planned.length === 1) return;
  decision.records = planned.map(({ write, record, shaped }) => ({
    record: record && titleOf(write.call.operation.resource, record.raw, true),
    actions: write.slices.map(({ action }) => action),
    gate: shaped.plan.gate,
    rules: shaped.plan.matches.map(({ rule }) => rule.id),
  }));
  decision.record = decision.records[0]?.record;
}
