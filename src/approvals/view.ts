import { z } from 'zod';
import { beyondText, holdSummarySchema } from '../enforce/hold-summary.ts';
import { changeSchema, reviewSchema, type Review, type ReviewedChange } from '../enforce/snapshot.ts';
import { HOLD_STATES } from '../store/store.ts';

export const MAX_COMMENT = 2000;
/** An approved call is sent within a second, so after this long no processor is taking it. */
const STUCK_MS = 10_000;

export const holdIdSchema = z.string().regex(/^[\w-]{1,128}$/, 'must be the id of a hold');

const verdict = z.enum(['approve', 'reject']);

/** A hold in a listing. */
export const summarySchema = holdSummarySchema.omit({ onBehalfOf: true }).extend({
  // A service of release 0.1 gives none of these three.
  preview: z.array(z.string()).default([]),
  more: z.int().default(0),
  size: z.int().default(0),
  id: z.string(),
  state: z.enum(HOLD_STATES),
  /** Why an approved call is delayed, was not sent, or did not succeed. */
  why: z.string().optional(),
  /** Why a pending call might not be sent if it were approved. */
  warning: z.string().optional(),
  on_behalf_of: z.string().optional(),
  routes: z.array(z.string()),
  created_at: z.iso.datetime(),
  expires_at: z.iso.datetime(),
  /** The store's clock, against which the deadline counts. */
  now: z.iso.datetime(),
  decisions: z.array(
    z.object({
      approver: z.string(),
      subject: z.string().optional(),
      verdict,
      routes: z.array(z.string()),
      comment: z.string(),
      tell_agent: z.boolean().optional(),
      at: z.iso.datetime(),
    }),
  ),
  /** Why the approver who asks cannot decide it. Absent if they can. */
  cannot_decide: z.string().optional(),
});

/** A hold in full. Only this has the digest, so that nothing can be approved from a listing. */
export const detailSchema = summarySchema.extend({
  ...reviewSchema.pick({ link: true, dropped: true, clamped: true, request: true }).shape,
  changes: z.array(changeSchema.extend({ result: z.array(z.string()).optional(), note: z.string().optional() })),
  digest: z.string(),
});

export const listingSchema = z.object({ holds: z.array(summarySchema), next: z.string().optional() });

/** What an approver sends. */
export const decisionInputSchema = z.strictObject({
  verdict,
  digest: z.string().regex(/^[!-~]{1,200}$/, 'must be the digest that the hold shows'),
  comment: z
    .string()
    .transform((text) => text.replaceAll('\r\n', '\n').trim().toWellFormed())
    .refine((text) => text.length <= MAX_COMMENT, `must be at most ${MAX_COMMENT} characters`)
    .refine((text) => !text.includes('\0'), 'must have no NUL character')
    .default(''),
  /** The comment goes to the agent too. */
  tell_agent: z.boolean().optional(),
});

export type HoldSummary = z.output<typeof summarySchema>;
export type HoldDetail = z.output<typeof detailSchema>;
export type Listing = z.output<typeof listingSchema>;
export type DecisionInput = z.output<typeof decisionInputSchema>;

/** A hold with its call. */
export interface ShownHold {
  readonly hold: HoldSummary;
  readonly digest: string;
  readonly review: Review;
}

/** A hold as the API gives it. */
export function detailOf({ hold, digest, review }: ShownHold): HoldDetail {
  const changes = review.changes.map((change) => ({
    ...change,
    note: noteOn(change),
    result: change.values?.result && JSON.parse(change.values.result),
  }));
  return detailSchema.parse({ ...review, ...hold, changes, digest });
}

/** What `stored` and `proposed` lose by being plain text. */
function noteOn(change: ReviewedChange): string | undefined {
  const { before = '', after = '' } = change.values ?? {};
  if ([before, after].some((json) => json.includes('"type":"doc"')))
    return `rich text, of which only the words are given here${[beyondText(change) ?? []]
      .flat()
      .map((lost) => ` (${lost})`)
      .join()}: read the page or the request`;
  return after.startsWith('"')
    ? `the proposed value is ${after}${before.startsWith('"') ? `, in place of ${before}` : ''}`
    : undefined;
}

/** What the agent asked for, such as `update and comment on`. */
export function verbs(hold: HoldSummary): string {
  const { actions, part } = hold;
  if (part !== undefined) return `delete one of the ${part.replaceAll('_', ' ')} of`;
  if (isBareTool(hold)) return 'call';
  const words = actions.map((action) => (action === 'comment' ? 'comment on' : action === 'get' ? 'read' : action));
  return new Intl.ListFormat('en-GB').format(words.map((word) => word.replaceAll('_', ' ')));
}

/** What the agent's call acts on. */
export function subject(hold: HoldSummary): string {
  const { record, resource, actions } = hold;
  if (isBareTool(hold)) return actions.join();
  return record ?? (actions.includes('list') ? `${resource} records` : resource);
}

/** An imported tool has an action and a resource of its own, both named after it. */
function isBareTool({ record, resource, actions }: HoldSummary): boolean {
  return record === undefined && actions.join().replaceAll('_', '').toLowerCase() === resource.toLowerCase();
}

/** The call was sent, and the answer was a refusal. */
export function hasFailed({ state, why }: HoldSummary): boolean {
  return state === 'completed' && why !== undefined;
}

/** The call is approved, and has been put off or left lying. */
export function isStuck({ state, why, decisions, now }: HoldSummary): boolean {
  return (
    state === 'approved' && (why !== undefined || Date.parse(now) - Date.parse(decisions.at(-1)?.at ?? now) > STUCK_MS)
  );
}

export function timeLeft({ expires_at, now }: HoldSummary): number {
  return Date.parse(expires_at) - Date.parse(now);
}
