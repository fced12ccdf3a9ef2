// One held call taken through the pipeline again: as a trial before it is decided, or to be sent once it is approved.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { StoreError, type Hold, type Holds, type HoldState } from '../store/store.ts';
import { UNCERTAIN, type Fault, type FaultCode } from '../wire/fault.ts';
import type { Approval } from './exchange.ts';
import { STILL_THE_SAME } from './gate.ts';
import { storedResult } from './hold-result.ts';
import type { Pipeline } from './pipeline.ts';
import { parseSnapshot } from './snapshot.ts';

/** A call that was put off waits as long as it has waited so far, within these bounds, or as long as the backend asks. */
const RETRY_MS = { least: 1000, most: 60_000 };
const STORE_RETRY_MS = 250;
/** A tool that reports progress may outlast the lease that its hold was claimed with. */
const RENEWAL = { everyMs: 3000, leaseMs: 10_000 };

/** Planned again, the call is refused for a reason that waiting will not cure. */
const INVALIDATING: readonly FaultCode[] = ['denied', 'not_found', 'bad_request', 'too_large', 'unsupported_media'];

const talliesSchema = z.array(z.tuple([z.string(), z.number()]));

/** What became of an attempt. `approved` means that it is put off. */
export interface Attempt {
  readonly state: HoldState;
  readonly why: string | undefined;
}

/** Why a pending call would not be sent if it were approved now. Nothing is claimed, counted or written. */
export async function tryOut(pipeline: Pipeline, hold: Hold): Promise<string | undefined> {
  const { fault } = await pipeline.resume({ ...approvalOf(hold), trial: true });
  return fault && fault !== STILL_THE_SAME ? causeOf(fault) : undefined;
}

/** Takes an approved hold as far as it can go now. It gives nothing if another process has moved the hold on. */
export async function dispatch(
  pipeline: Pipeline,
  holds: Holds,
  hold: Hold,
  giveUp: AbortSignal,
): Promise<Attempt | undefined> {
  const { id } = hold;
  const approval = approvalOf(hold);
  const renew = (): void => {
    if (approval.claimed) holds.renew(id, RENEWAL.leaseMs).catch(() => undefined);
  };
  const renewal = setInterval(renew, RENEWAL.everyMs).unref();
  const { reply, fault: refusal, grounds } = await pipeline.resume(approval).finally(() => clearInterval(renewal));
  const { claimed, mayHaveActed, counted, doubt, refused, released } = approval;
  // An expired credential can look like a missing record, and so ends no hold.
  const unsure = !claimed && refusal?.code === 'not_found' && doubt !== undefined;
  const fault = unsure ? doubt : refusal;
  const why = fault ? causeOf(fault) : refused ? `the backend refused ${refused} of its records` : undefined;
  const became = async (state: HoldState, change: Promise<boolean>): Promise<Attempt | undefined> =>
    (await change) ? { state, why } : undefined;

  if (!claimed && !unsure && fault && INVALIDATING.includes(fault.code))
    return became('invalidated', holds.invalidate(id, why));
  const uncertain = fault !== undefined && UNCERTAIN.includes(fault.code);
  if (fault && (!claimed || (!mayHaveActed && (uncertain || fault.code === 'rate_limited')))) {
    const tallies = claimed && counted ? JSON.stringify([...counted]) : undefined;
    const delay = {
      from: claimed ? 'dispatching' : 'approved',
      why: causeOf(fault),
      waitMs: pause(hold, fault),
      tallies,
    } as const;
    // Tried only once: a second try could give back the claim that another process has made since.
    return became('approved', holds.postpone(id, delay));
  }
  const outcome = uncertain ? 'indeterminate' : { result: storedResult(reply, released, grounds) };
  return became(
    uncertain ? 'indeterminate' : 'completed',
    untilStored(() => holds.finish(id, outcome, why), giveUp),
  );
}

function approvalOf(hold: Hold): Approval {
  return {
    hold,
    snapshot: parseSnapshot(hold.snapshot ?? ''),
    claimed: false,
    counted: hold.tallies === undefined ? undefined : new Map(talliesSchema.parse(JSON.parse(hold.tallies))),
    released: [],
    slices: new Set(),
  };
}

function causeOf({ why, code }: Fault): string {
  return why ?? code;
}

function pause({ now, decisions }: Hold, { retryAfter }: Fault): number {
  const waited = now - (decisions.at(-1)?.at ?? now);
  return Math.max(retryAfter === undefined ? Math.min(waited, RETRY_MS.most) : retryAfter * 1000, RETRY_MS.least);
}

/** Only this process knows what the backend answered, so it keeps that until the store is back or it must stop. */
async function untilStored(change: () => Promise<boolean>, giveUp: AbortSignal): Promise<boolean> {
  for (;;) {
    try {
      return await change();
    } catch (error) {
      if (!(error instanceof StoreError) || giveUp.aborted) throw error;
    }
    await sleep(STORE_RETRY_MS);
  }
}
