import type { UpstreamConfig } from '../config/config.ts';
import type { Connector, Resource } from '../connector/model.ts';
import type { Problem } from '../connector/problem.ts';
import type { ConnectorFile } from '../connector/schema.ts';
import type { Approvers } from '../policy/approvers.ts';
import type { CompiledRule } from '../policy/compile.ts';
import type { Counter } from '../policy/counter.ts';
import type { Principal } from '../policy/principal.ts';
import { Slice } from '../policy/slice.ts';
import type { Dialect } from './dialects.ts';
import type { Principals } from './principals.ts';

/** An upstream with its connector loaded. */
export interface Upstream {
  readonly name: string;
  readonly config: UpstreamConfig;
  readonly connector: Connector;
  readonly dialect: Dialect;
  /** The connector as it is written, after `extends`. */
  readonly written: ConnectorFile;
}

export function isMcp(upstream: Upstream | undefined): boolean {
  return upstream?.written.dialect === 'mcp';
}

/** The owner's policy, or one agent's. */
export interface TierPolicy {
  /** By upstream. One with no file has no entry. */
  readonly rules: ReadonlyMap<string, readonly CompiledRule[]>;
  readonly counters: readonly Counter[];
}

/** All that a call is planned from. It never changes: a reload makes a new one. */
export interface Bundle {
  /** A digest of every file in the bundle. */
  readonly digest: string;
  readonly principals: Principals;
  readonly upstreams: ReadonlyMap<string, Upstream>;
  readonly owner: TierPolicy;
  readonly agents: ReadonlyMap<string, TierPolicy>;
  /** Agents whose own policy did not load. They are denied. */
  readonly broken: ReadonlySet<string>;
  readonly approvers: Approvers;
  readonly warnings: readonly Problem[];
}

/** Each principal belongs to one bundle, so its slices go when that bundle does. The bundle bounds their number. */
const slices = new WeakMap<Principal, Map<Resource, Map<string, Slice>>>();

/** The rules of both tiers for a principal, an action and one of an upstream's resources. */
export function sliceOf(
  bundle: Bundle,
  upstream: Upstream,
  principal: Principal,
  action: string,
  resource: Resource,
): Slice {
  const byAction = entry(
    entry(slices, principal, () => new Map()),
    resource,
    () => new Map<string, Slice>(),
  );
  return entry(byAction, action, () => {
    const tiers = [bundle.owner, bundle.agents.get(principal.name)];
    return new Slice(
      tiers.flatMap((tier) => tier?.rules.get(upstream.name) ?? []),
      principal,
      action,
      resource,
    );
  });
}

/** Why every call of a principal to an upstream is denied, if it is. */
export function barred(bundle: Bundle, upstream: Upstream, { name, policyRequired }: Principal): string | undefined {
  if (bundle.broken.has(name)) return "the agent's policy did not load";
  if (policyRequired && !bundle.agents.get(name)?.rules.get(upstream.name)?.length)
    return "the agent's policy is missing";
  return undefined;
}

function entry<K, V>(map: { get(key: K): V | undefined; set(key: K, value: V): unknown }, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
