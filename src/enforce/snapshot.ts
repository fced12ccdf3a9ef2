import { z } from 'zod';

/** A change's values with all their structure, each as JSON text. One that is left out is its plain text. */
const valuesSchema = z.object({
  before: z.string().optional(),
  after: z.string().optional(),
  /** What is sent for a value that is shown by its name. */
  sent: z.string().optional(),
  /** On the last `add` or `remove` of a set: the set as they all leave it. */
  result: z.string().optional(),
});

export const changeSchema = z.object({
  field: z.string(),
  operation: z.string(),
  stored: z.string().optional(),
  proposed: z.string(),
});

export const reviewSchema = z.object({
  agent: z.string(),
  /** The person for whom the agent acts, who may not decide this hold. */
  onBehalfOf: z.string().optional(),
  upstream: z.string(),
  resource: z.string(),
  actions: z.array(z.string()),
  /** The record's name for people, such as `ENG-2`. A list or a create has none. */
  record: z.string().optional(),
  /** What the record is about, such as an issue's summary, and where people open it. */
  title: z.string().optional(),
  link: z.string().optional(),
  /** A delete takes only an entry of this field, and not the record. */
  part: z.string().optional(),
  /** The rules that held the call. */
  reasons: z.array(z.object({ rule: z.string(), tier: z.string(), route: z.string(), reason: z.string().optional() })),
  /** What a write would do, as plain text. `stored` is left out where there is no stored value to replace. */
  changes: z.array(changeSchema.extend({ values: valuesSchema.optional() })),
  dropped: z.array(z.string()),
  clamped: z.array(z.object({ field: z.string(), from: z.number(), to: z.number() })),
  /** A write as it would be sent, or a read as the agent made it. It has no credential. */
  request: z.object({ method: z.string(), path: z.string(), body: z.string().optional() }),
  /** As JSON text, the arguments that a write sends beside its changes. If this is left out, only `request` tells all. */
  rest: z.string().optional(),
  /** The names of the people whom rich text mentions, by id. */
  mentioned: z.record(z.string(), z.string()).optional(),
});

const snapshotSchema = z.object({
  version: z.literal(1),
  review: reviewSchema,
  /** The agent's request without its own credentials, from which the call is planned again. */
  request: z.object({
    method: z.string(),
    scheme: z.string(),
    authority: z.string(),
    path: z.string(),
    headers: z.array(z.tuple([z.string(), z.string()])),
    body: z.base64(),
  }),
  /** A digest of how a read was shaped. */
  shape: z.string(),
  /** A digest of each stored value that policy read, by field. */
  facts: z.record(z.string(), z.string()),
  /** A digest of each stored value that a write replaces, by the place of its change. Release 0.1 kept none. */
  replaced: z.record(z.string(), z.string()).optional(),
  requestId: z.string(),
  bundle: z.string(),
});

/** What an approver decides on. Every text in it may come from the agent or the backend. */
export type Review = z.infer<typeof reviewSchema>;

export type ReviewedChange = Review['changes'][number];

/** A held call, whole. The store keeps it as JSON. */
export type Snapshot = z.infer<typeof snapshotSchema>;

export function parseSnapshot(text: string): Snapshot {
  return snapshotSchema.parse(JSON.parse(text));
}
