import { z } from 'zod';
import type { ApprovalService } from './approval-service.ts';
import type { Person } from './person.ts';
import { isStuck, subject, verbs, type HoldSummary } from './view.ts';

/** The most live holds, and the most ended ones, that the page looks through. */
export const MAX_LIVE = 10_000;
export const MAX_ENDED = 1000;

const choice = z.string().max(200).default('');

/** What an approver has narrowed the queue to. An empty text narrows nothing. */
export const queueFilterSchema = z.object({
  q: choice,
  agent: choice,
  upstream: choice,
  route: choice,
  action: choice,
});

export type QueueFilter = z.output<typeof queueFilterSchema>;

/** The values of a hold that each filter chooses among. */
export const FACETS = {
  agent: ({ agent }: HoldSummary): string[] => [agent],
  upstream: ({ upstream }: HoldSummary): string[] => [upstream],
  route: ({ routes }: HoldSummary): string[] => routes,
  action: ({ actions }: HoldSummary): string[] => actions,
} as const;

export interface Queue {
  /** Every hold that the person may see, whatever the filter. */
  readonly all: readonly HoldSummary[];
  /** Of those that match: the pending ones, the soonest to expire first; and the others, the latest decision first. */
  readonly waiting: readonly HoldSummary[];
  readonly recent: readonly HoldSummary[];
  /** Approved calls that should have been sent by now. */
  readonly stuck: readonly HoldSummary[];
  /** There are more live holds, or ended ones, than were looked through. */
  readonly moreLive: boolean;
  readonly moreEnded: boolean;
}

export async function queueOf(service: ApprovalService, person: Person, filter: QueueFilter): Promise<Queue> {
  const live = await service.visible(person, { order: 'deadline', limit: MAX_LIVE });
  const ended = await service.visible(person, { order: 'end', limit: MAX_ENDED });
  // A hold can end between the two reads.
  const all = [...new Map([...live.holds, ...ended.holds].map((hold) => [hold.id, hold])).values()];
  const matching = all.filter((hold) => matches(hold, filter));
  return {
    all,
    waiting: matching.filter(({ state }) => state === 'pending'),
    recent: matching
      .filter(({ state }) => state !== 'pending')
      .sort((a, b) => decidedAt(b).localeCompare(decidedAt(a))),
    stuck: all.filter(isStuck),
    moreLive: live.last !== undefined,
    moreEnded: ended.last !== undefined,
  };
}

/** The holds that wait for this person's decision, the soonest to expire first. */
export async function toDecide(service: ApprovalService, person: Person, filter: QueueFilter): Promise<HoldSummary[]> {
  const { holds } = await service.visible(person, { states: ['pending'], order: 'deadline', limit: MAX_LIVE });
  return holds.filter((hold) => hold.cannot_decide === undefined && matches(hold, filter));
}

/** The other waiting holds, from the one after this one round to the one before it. */
export function after(hold: HoldSummary, waiting: readonly HoldSummary[]): HoldSummary[] {
  const at = waiting.findIndex(({ id }) => id === hold.id);
  if (at >= 0) return [...waiting.slice(at + 1), ...waiting.slice(0, at)];
  const isLater = ({ expires_at }: HoldSummary): boolean => expires_at >= hold.expires_at;
  return [...waiting.filter(isLater), ...waiting.filter((one) => !isLater(one))];
}

/** When a hold stopped waiting. */
export function decidedAt({ state, decisions, routes, expires_at }: HoldSummary): string {
  const undecided = state === 'expired' && decisions.flatMap((one) => one.routes).length < routes.length;
  return (!undecided && decisions.at(-1)?.at) || expires_at;
}

function matches(hold: HoldSummary, { q, ...chosen }: QueueFilter): boolean {
  const given: Readonly<Record<string, string>> = chosen;
  if (Object.entries(FACETS).some(([name, of]) => given[name] && !of(hold).includes(given[name]))) return false;
  if (q.trim() === '' || q.trim() === hold.id) return true;
  const text = [
    ...[hold.agent, hold.on_behalf_of, hold.upstream, verbs(hold), subject(hold), hold.title, ...hold.preview],
    ...hold.reasons.flatMap(({ rule, reason }) => [rule, reason]),
    ...hold.decisions.flatMap(({ approver, comment }) => [approver, comment]),
  ]
    .join('\n')
    .toLowerCase();
  return q
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
