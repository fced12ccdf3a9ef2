import { Fault } from '../wire/fault.ts';
import type { Admission, Denial, Plan } from '../plan/plan.ts';
import type { Commit, HistoryEvent } from '../store/store.ts';
import type { Exchange } from './exchange.ts';
import { contextFor, eventsOf, seriesFor, type Subject, type Tallies } from './history.ts';
import { checkApproval, openHold, type Deferrable } from './hold.ts';

/** Time beyond the upstream's own limit for a claimed call to be shaped and stored. */
const LEASE_MARGIN_MS = 10_000;

/** Ends a trial that found the call as it was held. */
export const STILL_THE_SAME = new Fault('conflict', 'The call is still waiting for approval.');

const NO_TALLIES: Tallies = new Map();

/** What a call is judged with, once its counters are read. */
export interface Ledger {
  /** The gate for a subject, with everything known but its record. */
  admit(subject: Subject): Admission | Denial;
  /** Counts these actions on one record as done, if the call goes ahead. Later subjects see them counted. */
  count(subjects: readonly Subject[]): void;
}

export interface Verdict<T> extends Deferrable {
  readonly plan: Plan;
  readonly value: T;
}

/**
 * The last step before a call has any effect. Reading its counters, judging it, and committing its events and its
 * claim are one transaction. It throws `Held` for a call that must wait, and whatever `judge` throws.
 */
export async function passGate<T>(
  exchange: Exchange,
  subjects: { readonly acting: readonly Subject[]; readonly consulted?: readonly Subject[] },
  judge: (ledger: Ledger) => Verdict<T>,
): Promise<T> {
  const { approval, decision, services } = exchange;
  const decide = (read: Tallies): Commit<Verdict<T>> => {
    // A call that the backend turned away has been counted. It keeps that place, and is judged as it was then.
    const tallies = approval?.counted ? new Map([...read, ...approval.counted]) : read;
    decision.tallies = tallies;
    const events: HistoryEvent[] = [];
    const running = new Map(tallies);
    const verdict = judge({
      admit: (subject) => subject.slice.admit(() => contextFor(exchange, subject, running)),
      count(done) {
        for (const event of eventsOf(exchange, done)) {
          const { id, kind } = event.series;
          if (kind === 'distinct' && events.some(({ series, item }) => series.id === id && item === event.item))
            continue;
          events.push(event);
          running.set(id, kind === 'age' ? 0 : (running.get(id) ?? 0) + (event.amount ?? 1));
        }
      },
    });
    decision.decided(verdict.plan);
    if (!approval) return { result: verdict, events: verdict.plan.gate === 'permit' ? events : [] };
    checkApproval(approval, verdict);
    if (approval.trial) throw STILL_THE_SAME;
    const leaseMs = exchange.upstream.config.timeoutMs + LEASE_MARGIN_MS;
    const uncounted = events.filter(({ series }) => !approval.counted?.has(series.id));
    return { result: verdict, events: uncounted, claim: { hold: approval.hold.id, leaseMs } };
  };

  const series = seriesFor(exchange, subjects.acting, subjects.consulted ?? []);
  const committed =
    series.length === 0 && !approval
      ? decide(NO_TALLIES)
      : await decision.during('store', () => services.store.history.transact(series, decide));
  if (committed === 'claim_lost') throw new Fault('conflict', 'The hold is no longer approved.');
  const verdict = committed.result;
  if (approval) [approval.claimed, approval.counted] = [true, decision.tallies];
  else if (verdict.plan.gate === 'defer') throw await openHold(exchange, verdict);
  return verdict.value;
}
