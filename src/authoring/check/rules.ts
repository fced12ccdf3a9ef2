import { quoted } from '../../connector/problem.ts';
import { restricts } from '../../plan/plan.ts';
import { and, keysOf } from '../../plan/predicate.ts';
import { UNRESTRICTED } from '../../plan/restriction.ts';
import { recordConditions } from '../../policy/conditions.ts';
import { namesUnder, subterms } from '../../policy/term.ts';
import { anyOf, type Clause, type Grant } from '../analysis/grant.ts';
import { protectionsOf } from '../analysis/protection.ts';
import { exceeds, solve } from '../analysis/solve.ts';
import { example } from '../analysis/words.ts';
import { oddity, RETYPE } from './odd-text.ts';
import { neverPerformed } from './performed.ts';
import { plainLike } from './plain-like.ts';
import { warn, type Usage, type Warning } from './warning.ts';

/** What is wrong with one rule. Of a rule that has no effect, nothing more is said. */
export function checkRule(usage: Usage): Warning[] {
  const fatal = cannotEvaluate(usage) ?? neverMatches(usage) ?? neverPerformed(usage) ?? restrictsNothing(usage);
  const found = fatal ? [fatal] : [grantsByAccident(usage), notPushedDown(usage)];
  return [...found, oddText(usage), plainLike(usage)].filter((one) => one !== undefined);
}

function oddText({ rule }: Usage): Warning | undefined {
  // In a pattern, a space beside a wildcard is meant.
  const texts = rule.conditions
    .flatMap(subterms)
    .map(({ op, names, value }) => (op === 'like' ? names.join('*') : value));
  const odd = texts.find((text): text is string => typeof text === 'string' && oddity(text) !== undefined);
  return odd === undefined ? undefined : warn('odd-text', rule, `"${odd}" in \`${rule.id}\` ${oddity(odd)}`, RETYPE);
}

function cannotEvaluate({ rule, uses }: Usage): Warning | undefined {
  const failing = uses.filter(({ clause }) => clause.unevaluable !== false);
  const { grant } =
    failing.find((use) => solve(and([use.clause.unevaluable, anyOf(use.grant.clauses.filter(isGrant))]))) ??
    failing.find(({ clause }) => rule.grants && solve(clause.unevaluable)) ??
    {};
  if (!grant) return undefined;
  const { principal, action } = grant;
  const lacking = namesUnder('principal.', rule.reads).filter((name) => !principal.attributes.has(name));
  const message = `\`${rule.id}\` cannot be evaluated for \`${principal.name}\`, and so denies its \`${action}\``;
  const help =
    lacking.length > 0
      ? `give that principal ${quoted(lacking)}, or test \`principal has ${lacking[0]}\` first`
      : 'it reads a counter that is kept for each record, and this call has no such record';
  return warn('cannot-evaluate', rule, message, help);
}

function isGrant({ rule }: Clause): boolean {
  return rule.grants;
}

function neverMatches({ rule, uses }: Usage): Warning | undefined {
  const never = (help: string): Warning => warn('never-matches', rule, `\`${rule.id}\` can never match`, help);
  if (uses.length === 0) {
    return never(
      rule.actions.join() === 'filter_record' && !rule.denies
        ? 'no rule of its tier says `@transform("allow_with_filter_records")`'
        : 'its scope names no principal that it could apply to',
    );
  }
  if (!uses.some(({ clause }) => solve(clause.acts)))
    return never('its conditions are false of every record, for every principal');
  const isOverridden = ({ grant, clause }: Usage['uses'][number]): boolean =>
    !exceeds(clause.when, anyOf([...grant.clauses, ...grant.keepers].filter((other) => other.rule.denies)));
  return rule.grants && uses.every(isOverridden) ? never('other rules forbid all that it permits') : undefined;
}

function restrictsNothing({ rule, uses }: Usage): Warning | undefined {
  if (rule.grants || rule.denies || rule.scopes || rule.filters) return undefined;
  const acts = ({ grant, clause }: Usage['uses'][number]): boolean => {
    if (grant.keepers.includes(clause)) return !rule.restrictOnly;
    const { resource, action } = grant;
    return protectionsOf(clause.restriction, resource, action).some(({ heldBy }) => !heldBy(UNRESTRICTED, resource));
  };
  if (uses.some(acts)) return undefined;
  const help = [...rule.restrictions.values()].some(restricts)
    ? `its annotations take nothing from ${quoted(rule.actions)}`
    : 'this permit is no allowlist: use `forbid ... unless`, or `@transform("allow_with_scope_query")`';
  return warn('restricts-nothing', rule, `\`${rule.id}\` restricts nothing`, help);
}

/** An annotated permit admits calls that no other does, by ignoring something that another permit asks for. */
function grantsByAccident({ rule, uses }: Usage): Warning | undefined {
  if (!rule.grants) return undefined;
  const othersIn = ({ clauses }: Grant): Clause[] => clauses.filter((one) => isGrant(one) && one.rule !== rule);
  const company = uses.flatMap(({ grant }) => othersIn(grant)).filter(({ when }) => when !== false);
  for (const { grant, clause } of uses) {
    if (!grant.clauses.includes(clause) || !restricts(clause.restriction)) continue;
    const own = keysOf(clause.when);
    const isIgnored = ({ when, restriction }: Clause): boolean =>
      restriction.approverGroups.size === 0 &&
      [...keysOf(when)].some((variable) => !own.has(variable)) &&
      solve(and([when, clause.when])) !== undefined;
    const others = othersIn(grant);
    const anyAction = rule.actions.length === grant.upstream.connector.actions.length;
    const other = others.find(isIgnored) ?? (anyAction && others.length === 0 ? company[0] : undefined);
    const witness = other && exceeds(and([clause.when, grant.rows]), anyOf(others));
    if (!other || !witness) continue;
    const when = example(witness);
    const call = `\`${grant.action}\` on \`${grant.resource.name}\`${when && ` when ${when}`}`;
    // A scope bounds the other permit, so the rules alone do not tell which of the two is the mistake.
    const isEither = rule.scopes && others.some((one) => one === other && restricts(one.restriction));
    const where = isEither ? ` to whichever of ${quoted([rule.id, other.rule.id])} is only there to restrict` : '';
    const help = `add \`@restrict_only\`${where}; if it is meant to grant that, add a permit with no annotations that does`;
    return warn(
      'grants-by-accident',
      rule,
      `\`${rule.id}\` is wider than \`${other.rule.id}\`, and grants ${call}`,
      help,
    );
  }
  return undefined;
}

/** A `filter_record` rule says that it filters, and a resource with no query names has no query to push into. */
function notPushedDown({ rule, uses }: Usage): Warning | undefined {
  for (const { grant, clause } of uses) {
    const { action, resource, upstream, bundle, clauses } = grant;
    const drops = rule.denies || clause.restriction.approverGroups.size > 0;
    if (action !== 'list' || !clauses.includes(clause) || grant.rows === false || !(drops || rule.grants)) continue;
    if (![...resource.fields.values()].some(({ query }) => query.length > 0)) continue;
    const conditions = recordConditions(rule, resource, bundle.principals.attributes, drops);
    const leaves = upstream.dialect.unpushable(resource, conditions);
    if (leaves.length === 0) continue;
    return warn(
      'not-pushed-down',
      rule,
      `the condition of \`${rule.id}\` on ${quoted(keysOf(and(leaves)))} cannot be pushed down, so \`list\` fetches rows only to drop them`,
      'it is still enforced; if that cost is meant, move the condition to a rule for `Action::"filter_record"`',
    );
  }
  return undefined;
}
