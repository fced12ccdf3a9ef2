import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { TierPolicy, Upstream } from '../../bundle/bundle.ts';
import type { Identity } from '../../config/config.ts';
import type { FieldFile } from '../../connector/schema.ts';
import { parsePolicies } from '../../policy/parse.ts';
import type { PolicySet } from '../policy-set.ts';
import type { Change } from './change.ts';

/** What changes around the rules: who a caller is, who approves, what refusals say, and what a connector declares. */
export function compareSettings(old: PolicySet, now: PolicySet): Change[] {
  const sameIdentity = isDeepStrictEqual(identityOf(old.config.identity), identityOf(now.config.identity));
  return [
    ...(sameIdentity ? [] : [undecided('callers are identified differently')]),
    ...comparePrincipals(old, now),
    ...compareApprovers(old, now),
    ...compareHints(old, now),
    ...[...now.bundle.upstreams.values()].flatMap((upstream) =>
      compareUpstreams(old.bundle.upstreams.get(upstream.name), upstream).map((one) => ({
        ...one,
        upstream: upstream.name,
      })),
    ),
  ];
}

function undecided(what: string): Change {
  return { direction: 'undecided', what };
}

function identityOf(identity: Identity): unknown[] {
  if (identity.kind === 'jwt') return [identity.issuer, identity.audience];
  if (identity.kind === 'token_review') return [identity.kind, identity.audience];
  return identity.kind === 'static' ? [identity.principal] : [];
}

function without<T>(all: Iterable<T>, others: readonly T[]): T[] {
  return [...all].filter((one) => !others.includes(one));
}

function comparePrincipals(old: PolicySet, now: PolicySet): Change[] {
  return [...now.bundle.principals.byName.values()].flatMap(({ name, subjects, onBehalfOf }) => {
    const before = old.bundle.principals.byName.get(name);
    if (!before) return [];
    const changes: Change[] = [
      ...without(subjects, before.subjects).map((one) => ({
        direction: 'widens' as const,
        what: `${one} may now call as it`,
      })),
      ...without(before.subjects, subjects).map((one) => ({
        direction: 'narrows' as const,
        what: `${one} may no longer call as it`,
      })),
    ];
    // The approval rules can read it, so even naming a person where there was none can let someone approve.
    if (onBehalfOf !== before.onBehalfOf)
      changes.push(undecided('`on_behalf_of` changes, and with it who may approve'));
    return changes.map((one) => ({ ...one, principal: name }));
  });
}

/** The rules of `_approvals.cedar` as text that ignores layout and annotations. There are none without the file. */
function approvalRules({ config, reading }: PolicySet): Record<'permit' | 'forbid', string[]> | undefined {
  const source = reading.sources.get(join(config.policies.owner, '_approvals.cedar'));
  if (!source) return undefined;
  const rules = parsePolicies(source, []).map(({ json }) => ({ ...json, annotations: undefined }));
  const those = (effect: string): string[] =>
    rules.filter((rule) => rule.effect === effect).map((rule) => JSON.stringify(rule));
  return { permit: those('permit'), forbid: those('forbid') };
}

function compareApprovers(old: PolicySet, now: PolicySet): Change[] {
  const [before, after] = [approvalRules(old), approvalRules(now)];
  const loosens = (from: typeof before, to: typeof before): boolean =>
    from && to ? without(to.permit, from.permit).length + without(from.forbid, to.forbid).length > 0 : from !== to;
  if (loosens(before, after)) return [{ ...undecided('others may approve'), detail: '_approvals.cedar changes' }];
  return loosens(after, before) ? [{ direction: 'narrows', what: 'fewer may approve' }] : [];
}

/** A hint permits nothing, but the agent reads it, and learns from it which rule refused the call. */
function compareHints({ bundle: old }: PolicySet, { bundle: now }: PolicySet): Change[] {
  const compare = (before: TierPolicy | undefined, after: TierPolicy | undefined): Change[] =>
    [...now.upstreams.keys()].flatMap((upstream) => {
      const hintsOf = (tier: TierPolicy | undefined): string[] => [
        ...new Set(tier?.rules.get(upstream)?.flatMap(({ hint }) => (hint ? JSON.stringify(hint) : []))),
      ];
      const [from, to] = [hintsOf(before), hintsOf(after)];
      return [
        ...without(to, from).map((hint) => ({ ...undecided(`a refusal can now say ${hint}`), upstream })),
        ...without(from, to).map((hint): Change => ({
          direction: 'narrows',
          what: `no refusal says ${hint}`,
          upstream,
        })),
      ];
    });
  return [
    ...compare(old.owner, now.owner),
    ...[...now.principals.byName.keys()].flatMap((principal) =>
      compare(old.agents.get(principal), now.agents.get(principal)).map((one) => ({ ...one, principal })),
    ),
  ];
}

/** A new upstream, resource or field shows where the grants are compared, as do sensitivities, groups and `ignore_case`. */
function compareUpstreams(old: Upstream | undefined, now: Upstream): Change[] {
  if (!old) return [];
  const [a, b] = [old.written, now.written];
  const changed = <T>(from: Record<string, T>, to: Record<string, T>): string[] =>
    Object.keys(from).filter((key) => Object.hasOwn(to, key) && !isDeepStrictEqual(from[key], to[key]));
  const settings = ({ written: { dialect, links, options }, config }: Upstream) => ({
    url: config.url.href,
    command: config.stdio?.command,
    // A secret's path depends on the folder that each side is in.
    env: Object.entries(config.stdio?.env ?? {}).map(([name, value]) => [name, typeof value === 'string' && value]),
    dialect,
    links,
    options,
  });
  const operations = (direction: Change['direction'], what: string, names: string[]): Change[] =>
    names.map((name) => ({ direction, what: `the operation \`${name}\` ${what}` }));

  return [
    ...changed<unknown>(settings(old), settings(now)).map((key) => undecided(`\`${key}\` changes`)),
    ...changed(a.patterns, b.patterns).map((name) => undecided(`the pattern \`${name}\` changes`)),
    ...operations('widens', 'is new', without(Object.keys(b.operations), Object.keys(a.operations))),
    ...operations('undecided', 'changes', changed(a.operations, b.operations)),
    ...operations('narrows', 'is gone', without(Object.keys(a.operations), Object.keys(b.operations))),
    ...Object.entries(b.resources).flatMap(([resource, { fields, inputs, title, parent, changes }]): Change[] => {
      const before = a.resources[resource];
      if (!before) return [];
      const redefined = changed(definitions(before.fields), definitions(fields));
      const same = isDeepStrictEqual([before.inputs, before.title], [inputs, title]);
      return [
        ...(redefined.length > 0 ? [{ ...undecided('redefines'), resource, fields: redefined }] : []),
        ...(same ? [] : [{ ...undecided('`inputs` or `title` changes'), resource }]),
        ...(before.parent === parent ? [] : [{ ...undecided('`parent` changes'), resource }]),
        ...(isDeepStrictEqual(before.changes, changes) ? [] : [{ ...undecided('`changes` is redefined'), resource }]),
      ];
    }),
  ];
}

function definitions(fields: Record<string, FieldFile>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(fields).map(([name, field]) => [
      name,
      {
        ...field,
        sensitivity: undefined,
        ignore_case: undefined,
        write: field.write && { ...field.write, sensitivity: undefined },
      },
    ]),
  );
}
