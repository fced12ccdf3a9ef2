import { z } from 'zod';
import { sliceOf, type Bundle, type Upstream } from '../bundle/bundle.ts';
import { restricts } from '../plan/plan.ts';
import type { CompiledRule } from '../policy/compile.ts';
import type { Principal } from '../policy/principal.ts';
import type { Slice } from '../policy/slice.ts';
import type { Hold, Series } from '../store/store.ts';
import type { Reply } from '../wire/http.ts';
import { digest } from './digest.ts';
import { parseSnapshot } from './snapshot.ts';

/** The policy that a result was shaped under, in digests. */
const groundsSchema = z.object({
  /** Of the connector and the principal. */
  setting: z.string(),
  slices: z.array(z.tuple([z.string(), z.string()])),
  /** The rules that let something through, and all rules. */
  permits: z.array(z.string()),
  rules: z.array(z.string()),
});

const storedSchema = z.object({
  status: z.int(),
  headers: z.record(z.string(), z.string()),
  body: z.base64(),
  released: z
    .array(z.object({ id: z.string(), kind: z.enum(['count', 'sum', 'distinct', 'age']), windowMs: z.number() }))
    .default([]),
  /** Results from before schema 3 have none. */
  grounds: groundsSchema.optional(),
});

export type Grounds = z.output<typeof groundsSchema>;

/** What an ended hold has for its agent now. */
export interface HoldResult {
  /** There is none if the call was not done, if the result is no longer kept, or if it is withheld. */
  readonly reply: Reply | undefined;
  readonly withheld: boolean;
  /** The counters that giving it to the agent feeds. */
  readonly released: readonly Series[];
}

/** Who asks for a result, under the bundle in force. */
export interface Asker {
  readonly bundle: Bundle;
  readonly upstream: Upstream;
  readonly principal: Principal;
}

/** A shaped reply as the store keeps it. */
export function storedResult(
  { status, headers, body }: Reply,
  released: readonly Series[],
  grounds: Grounds | undefined,
): string {
  return JSON.stringify({ status, headers, body: body.toString('base64'), released, grounds });
}

export function groundsOf(asker: Asker, slices: Iterable<Slice>): Grounds {
  const rules = [...new Set([...slices].flatMap((slice) => slice.rules))];
  return {
    setting: settingOf(asker),
    slices: [...slices].map(({ action, resource }) => [action, resource.name]),
    permits: rules.filter(admits).map(ruleDigest),
    rules: rules.map(ruleDigest),
  };
}

/** A result was shaped once, and its raw record is gone. So it is withheld if policy may since have become stricter. */
export function resultFor(hold: Hold, asker: Asker): HoldResult {
  if (hold.result === undefined) return { reply: undefined, withheld: false, released: [] };
  const { status, headers, body, released, grounds } = storedSchema.parse(JSON.parse(hold.result));
  // A hold that has a `why` and no grounds ended in a refusal, which holds no record.
  const allowed = grounds ? stillHold(grounds, asker) : hold.why !== undefined || stillPermitted(hold, asker);
  if (!allowed) return { reply: undefined, withheld: true, released: [] };
  return { reply: { status, headers, body: Buffer.from(body, 'base64') }, withheld: false, released };
}

/** Every rule that let it through is still there, and no rule that could take something from it is new. */
export function stillHold({ setting, slices, permits, rules: before }: Grounds, asker: Asker): boolean {
  if (setting !== settingOf(asker)) return false;
  const rules = slices.flatMap(([action, resource]) => sliceFor(asker, action, resource)?.rules ?? []);
  const now = new Set(rules.map(ruleDigest));
  return (
    permits.every((one) => now.has(one)) && rules.every((rule) => !takes(rule) || before.includes(ruleDigest(rule)))
  );
}

function stillPermitted({ snapshot }: Hold, asker: Asker): boolean {
  const review = snapshot === undefined ? undefined : parseSnapshot(snapshot).review;
  return !!review?.actions.every((action) => sliceFor(asker, action, review.resource)?.outline().gate === 'admit');
}

function sliceFor({ bundle, upstream, principal }: Asker, action: string, name: string): Slice | undefined {
  const resource = upstream.connector.resources.get(name);
  return resource && sliceOf(bundle, upstream, principal, action, resource);
}

function admits({ grants, denies, actions }: CompiledRule): boolean {
  return grants || (!denies && actions.join() === 'filter_record');
}

/** To ask for an approval takes nothing from a call that had one. */
function takes({ denies, scopes, filters, restrictions }: CompiledRule): boolean {
  return (
    denies ||
    scopes ||
    filters ||
    [...restrictions.values()].some((one) => restricts({ ...one, approverGroups: new Map() }))
  );
}

function ruleDigest({ tier, text }: CompiledRule): string {
  return digest([tier, text]).slice(0, 16);
}

function settingOf({ upstream, principal: { attributes, clearance } }: Asker): string {
  return digest([upstream.written.resources, upstream.written.patterns, [...attributes], [...clearance]]).slice(0, 16);
}
