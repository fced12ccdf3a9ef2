import { randomUUID } from 'node:crypto';
import type { Call } from '../call/call.ts';
import type { Resource, Value } from '../connector/model.ts';
import { argumentWith } from '../connector/operation.ts';
import { canonicalJson } from '../wire/canonical-json.ts';
import { denied, Fault } from '../wire/fault.ts';
import { parseUpstreamJson } from '../wire/json.ts';
import type { Plan } from '../plan/plan.ts';
import { describe, type Predicate, type Row } from '../plan/predicate.ts';
import { canonical } from '../plan/restriction.ts';
import type { Slice } from '../policy/slice.ts';
import type { Hold } from '../store/store.ts';
import { digest } from './digest.ts';
import type { Approval, Exchange } from './exchange.ts';
import { printSummary } from './hold-summary.ts';
import type { Review, Snapshot } from './snapshot.ts';

/** The agent's own credentials are never stored. */
const UNSTORED = new Set(['authorization', 'proxy-authorization', 'cookie']);

/** Thrown in place of a result by a call that waits for approval, or that joins a hold. */
export class Held {
  readonly hold: Hold;

  constructor(hold: Hold) {
    this.hold = hold;
  }
}

/** A planned call, and what a hold would have to keep of it. That is worked out only if there is a hold. */
export interface Deferrable {
  readonly call: Call;
  readonly plan: Plan;
  describe(): {
    /** For a read, all that decides what returns. A write is compared by its request. */
    readonly shape: unknown;
    /** The stored values that policy read. */
    readonly facts: Row;
    readonly review: Partial<Review>;
    readonly replaced?: Snapshot['replaced'];
  };
  /** Builds a review with names in place of ids. That takes look-ups, so it runs only for a new hold. */
  clarify?(): Promise<Partial<Review>>;
}

/**
 * What is compared for a held read. A time bound such as `now - 7d` is left out: it would differ at dispatch. So is what
 * a newer field only takes over from an older one, or an upgrade would void every hold.
 */
export function readShape({ fields }: Resource, { restriction }: Plan, rows: Predicate = true): unknown {
  const isOld = (name: string): boolean => !fields.get(name)?.added;
  const isOwn = (name: string): boolean => isOld(name) && !fields.get(name)?.maskedWith.length;
  const compared = {
    ...restriction,
    fields: restriction.fields && new Set([...restriction.fields].filter(isOld)),
    masks: new Map([...restriction.masks].filter(([name]) => isOwn(name))),
    patterns: new Map([...restriction.patterns].filter(([name]) => isOwn(name))),
    guarded: new Set([...restriction.guarded].filter(isOwn)),
  };
  return [
    { ...canonical(compared), approverGroups: undefined },
    describe(rows).replace(/ <= \d{12,}| \(any case\)/g, ''),
  ];
}

function keyOf({ upstream, request }: Exchange, call: Call): string {
  return digest([upstream.name, call.key ?? [request.method, request.path, request.body.toString('base64')]]);
}

/** The same call made again joins its hold, even if it would not be held now: it must not take effect twice. */
export async function joinHold(exchange: Exchange, call: Call, slices: readonly Slice[]): Promise<void> {
  const { services, principal, decision, approval } = exchange;
  const mayDefer = slices.some((slice) => slice.mayDefer);
  // To read again does no harm.
  if (approval || (!mayDefer && call.operation.kind !== 'write')) return;
  const hold = await decision.during('store', () =>
    services.holdFinder.find(principal.name, () => keyOf(exchange, call), mayDefer),
  );
  if (hold) throw new Held(hold);
}

/** Stores a deferred call whole. Nothing has been sent for it but look-ups. */
export async function openHold(exchange: Exchange, deferred: Deferrable): Promise<Held> {
  const { request, principal, upstream, decision, services } = exchange;
  const { call, plan } = deferred;
  const { shape, facts, review, replaced } = deferred.describe();
  const { method, scheme, authority, path } = request;
  const snapshot: Snapshot = {
    version: 1,
    review: {
      agent: principal.name,
      onBehalfOf: principal.onBehalfOf,
      upstream: upstream.name,
      resource: call.operation.resource.name,
      actions: [...decision.actions],
      reasons: plan.matches.flatMap(({ rule, restriction }) =>
        [...restriction.approverGroups.keys()].map((route) => ({
          rule: rule.id,
          tier: rule.tier,
          route,
          reason: rule.reason,
        })),
      ),
      changes: [],
      dropped: [],
      clamped: [],
      request: { method, path, body: request.body.toString() || undefined },
      ...review,
      ...(await deferred.clarify?.()),
    },
    request: {
      method,
      scheme,
      authority,
      path,
      headers: request.headers.filter(([name]) => !UNSTORED.has(name)).map(([name, value]) => [name, value]),
      body: request.body.toString('base64'),
    },
    shape: digest(shape ?? null),
    facts: Object.fromEntries([...facts].map(([name, value]) => [name, factOf(value)])),
    replaced,
    requestId: decision.requestId,
    bundle: exchange.bundle.digest,
  };
  const { approverGroups } = plan.restriction;
  const hold = {
    id: randomUUID(),
    agent: principal.name,
    upstream: upstream.name,
    callKey: keyOf(exchange, call),
    digest: digest(snapshot),
    routes: [...approverGroups.keys()].sort(),
    snapshot: JSON.stringify(snapshot),
    summary: printSummary(snapshot.review),
    timeoutMs: Math.min(...approverGroups.values()) * 1000,
  };
  const opened = await decision.during('store', () => services.store.holds.open(hold, services.limits.pendingHolds));
  if (opened === 'full') {
    const message = `This agent already has ${services.limits.pendingHolds} calls waiting for approval.`;
    throw new Fault('rate_limited', message, { why: 'too many pending holds', retryAfter: 60 });
  }
  if (opened.created) services.held(opened.hold);
  return new Held(opened.hold);
}

/** An approval is for the call that was reviewed and no other. It throws a denial if the call, planned again, differs. */
export function checkApproval({ hold, snapshot }: Approval, planned: Deferrable): void {
  const { shape, facts, review, replaced } = planned.describe();
  const route = [...planned.plan.restriction.approverGroups.keys()].find((name) => !hold.routes.includes(name));
  if (route !== undefined) throw denied(`the call now needs the approval of \`${route}\``);
  const same = review.request
    ? isSameRequest(planned.call, review.request, snapshot.review.request)
    : digest(shape) === snapshot.shape;
  if (!same) throw denied('the call now shapes differently');
  const changed = Object.entries(snapshot.facts).find(([name, fact]) => factOf(facts.get(name)) !== fact);
  // The approver agreed to replace the value that they were shown, and no other.
  const overtaken = snapshot.review.changes.find(({ operation, stored }, at) =>
    snapshot.replaced
      ? at in snapshot.replaced && snapshot.replaced[at] !== replaced?.[at]
      : operation === 'set' && review.changes?.[at]?.stored !== stored,
  );
  const name = changed?.[0] ?? overtaken?.field;
  if (name !== undefined) throw denied(`\`${name}\` has changed since the call was held`);
}

/** The order of parameters and of keys changes nothing, nor do the fields that are read back. All can differ between releases. */
function isSameRequest({ operation }: Call, ...requests: Review['request'][]): boolean {
  const readBack = argumentWith(operation, 'fields')?.name;
  const forms = requests.map(({ method, path, body }) => {
    const [route, query = ''] = path.split('?');
    const parameters = query
      .split('&')
      .map((pair) => pair.split(/=|%2C/))
      .filter(([name]) => name !== readBack)
      .map(([name, ...items]) => [name, ...items.sort()].join());
    return canonicalJson([method, route ?? '', parameters.sort(), body ? parseUpstreamJson(Buffer.from(body)) : null]);
  });
  return new Set(forms).size === 1;
}

function factOf(value: Value | undefined): string {
  return digest([typeof value === 'object' ? value.toSorted() : value]);
}

/** The fields that policy read when a call was held. They are read again, whatever the present rules read. */
export function factNames({ approval }: Exchange): string[] {
  // With several records, each name begins with the place of its record, as in `2.priority`.
  return approval ? Object.keys(approval.snapshot.facts).map((name) => name.replace(/^\d+\./, '')) : [];
}
