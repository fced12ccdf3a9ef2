import type { Bundle } from '../../bundle/bundle.ts';
import { displayName } from '../../bundle/files.ts';
import { suggest } from '../../connector/problem.ts';
import type { CompiledRule } from '../../policy/compile.ts';
import { cellsOf, grantOf } from '../analysis/grant.ts';
import { groupBy } from '../layout.ts';
import { rulesOf, type PolicySet } from '../policy-set.ts';
import { unclearedTools } from './clearance.ts';
import { unmaskedFeatures } from './features.ts';
import { checkGrants } from './grants.ts';
import { oddity, RETYPE } from './odd-text.ts';
import { checkOperations, unusableOperations } from './operations.ts';
import { checkRule } from './rules.ts';
import type { Usage, Warning } from './warning.ts';

/** Every warning for a bundle that loads, in the order of the files. A rule gets each kind of warning once. */
export function warningsOf(bundle: Bundle): Warning[] {
  const grants = cellsOf(bundle, '').map(grantOf);
  const uses = new Map<CompiledRule, Usage['uses'][number][]>(rulesOf(bundle).map((rule) => [rule, []]));
  for (const grant of grants) {
    for (const clause of [...grant.clauses, ...grant.keepers]) uses.get(clause.rule)?.push({ grant, clause });
  }
  const byUpstream = groupBy(grants, ({ principal, upstream }) => [principal.name, upstream.name]);
  const found = [
    ...[...uses].flatMap(([rule, own]) => checkRule({ rule, uses: own })),
    ...byUpstream.flatMap(unmaskedFeatures),
    ...groupBy(grants, ({ principal, upstream, resource }) => [principal.name, upstream.name, resource.name]).flatMap(
      (own) => [...checkGrants(own), ...checkOperations(own)],
    ),
  ];
  // Cedar also warns of a rule that can never match. Our own warning says more, so Cedar's is dropped.
  const loading = bundle.warnings.filter(({ message }) => !message.startsWith('policy is impossible'));
  return [
    ...loading.map((problem): Warning => ({ ...problem, code: 'load' })),
    ...groupBy(found, ({ file, line, column, code }) => [file, line, column, code]).map(
      (alike) => alike.find(({ fatal }) => fatal) ?? alike[0],
    ),
    ...unusableOperations(bundle),
    ...byUpstream.flatMap(unclearedTools),
  ].sort((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
}

/** The warnings about `principals.yaml`, and about the identity that names a principal. */
export function principalWarnings(set: PolicySet): Warning[] {
  return [...unknownIdentity(set), ...oddAttributes(set)];
}

function oddAttributes({ config, bundle }: PolicySet): Warning[] {
  return [...bundle.principals.byName.values()].flatMap(({ name, attributes }) =>
    [...attributes].flatMap(([attribute, value]): Warning[] => {
      const [odd] = [value].flat().flatMap((one) => oddity(String(one)) ?? []);
      const message = `\`${attribute}\` of \`${name}\` ${odd}`;
      return odd ? [{ file: displayName(config.principals), code: 'odd-text', message, help: RETYPE }] : [];
    }),
  );
}

function unknownIdentity({ config: { file, identity }, bundle }: PolicySet): Warning[] {
  const { byName } = bundle.principals;
  if (identity.kind !== 'static' || byName.has(identity.principal)) return [];
  const message = `\`${identity.principal}\` is not a principal, so every call is denied`;
  return [{ file: displayName(file), code: 'load', message, help: suggest(identity.principal, byName.keys()) }];
}
