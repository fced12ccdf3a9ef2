import type { PolicyJson, SchemaJson } from '@cedar-policy/cedar-wasm/nodejs';
import { isUnreadAction } from '../connector/file.ts';
import { ACTIONS, type Connector, type Resource } from '../connector/model.ts';
import type { Position, Problem } from '../connector/problem.ts';
import type { Restriction } from '../plan/restriction.ts';
import type { Permits, Rule, Tier } from '../plan/rule.ts';
import { checkAnnotations, PARAMETERS, restrictionsOf, type Complain } from './annotations.ts';
import { parsePolicies, validatePolicies, type ParsedPolicy } from './parse.ts';
import { PRINCIPAL_TYPE, withContextFor } from './schema.ts';
import { subterms, termOf, uidOf, type Term } from './term.ts';

/** A rule, ready to be matched. */
export interface CompiledRule extends Rule {
  /** As it was written. */
  readonly text: string;
  /** The one principal that its scope names, if it names one. */
  readonly principal: string | undefined;
  readonly actions: readonly string[];
  /** Its scope names no action. */
  readonly anyAction: boolean;
  /** Its annotations for each resource in its scope. */
  readonly restrictions: ReadonlyMap<string, Restriction>;
  /** Its `when` clauses and its negated `unless` clauses, all of which must hold. */
  readonly conditions: readonly Term[];
  readonly reads: readonly string[];
  /** Whether a condition mentions the principal at all. */
  readonly readsPrincipal: boolean;
}

export interface Findings {
  readonly errors: Problem[];
  readonly warnings: Problem[];
}

/** `resource` and `context` cannot be used as values, only their fields can. */
const WHOLES = ['resource', 'context', 'context.after', 'context.input', 'context.history'];

/** Compiles the files of one tier for one upstream. The rules are of use only if no error was found. */
export function compileRules(
  sources: readonly { file: string; text: string }[],
  tier: Tier,
  connector: Connector,
  schemaOf: (connector: Connector) => SchemaJson<string>,
  findings: Findings,
): CompiledRule[] {
  const policies = sources.flatMap((source) => parsePolicies(source, findings.errors));
  const seen = new Map(policies.map((policy) => [policy, connectorSeenBy(policy.json, connector)]));
  const validated = validateEach(seen, schemaOf);
  const errors = validated.flatMap((found) => found.errors);
  const warnings = validated.flatMap((found) => found.warnings);
  const invalid = new Set(errors.map(({ policy }) => policy));
  findings.errors.push(...errors.map(({ problem }) => problem));
  findings.warnings.push(...warnings.filter(({ policy }) => !invalid.has(policy)).map(({ problem }) => problem));

  const rules = [...seen].map(([policy, its]) => {
    const rule = compileRule(policy, tier, its, findings);
    const isOpen = !rule.grants && policy.json.resource.op === 'All' && !invalid.has(policy);
    return isOpen ? withUnnamed(rule, policy, its, connector, schemaOf) : rule;
  });
  const positions = new Map<string, Position>();
  for (const rule of rules) {
    const first = positions.get(rule.id);
    const complain = (message: string, help: string): void =>
      void findings.errors.push({ ...rule.position, message, help });
    if (first && rule.id)
      complain(`the id \`${rule.id}\` is used twice`, `it is first used at ${first.file}:${first.line}`);
    positions.set(rule.id, first ?? rule.position);
    if (rule.filters && !rules.some((other) => keeps(other, rule))) {
      complain(
        'this rule filters records, and no rule says which to keep',
        'add a permit for `Action::"filter_record"`',
      );
    }
  }
  return rules;
}

/** A rule's annotations for a call, or `undefined` if the call is outside the rule's scope. */
export function restrictionInScope(
  rule: CompiledRule,
  principal: string,
  action: string,
  resource: Resource,
): Restriction | undefined {
  if (rule.grants && rule.anyAction && isGrantedByName(resource, action)) return undefined;
  const covers = (rule.principal ?? principal) === principal && rule.actions.includes(action);
  return covers ? rule.restrictions.get(resource.name) : undefined;
}

/** The actions that a permit with an open `action` does not grant. */
function isGrantedByName(resource: Resource, action: string): boolean {
  if (isUnreadAction(resource, action)) return true;
  if (ACTIONS.some((standard) => standard === action)) return false;
  return [...resource.fields.values()].some(({ write }) => write?.beyondUpdate && write.action === action);
}

/** A permit on a child counts whoever it is for. Otherwise one for a single agent would leave the others every record. */
export function permitsFor(rules: readonly CompiledRule[], action: string, resource: Resource): Permits {
  const reads = action === 'get' || action === 'list';
  if (!resource.inherits && !((reads || resource.isLink) && resource.belongsTo?.inherits)) return 'required';
  const isWritten = rules.some(
    (rule) => rule.grants && rule.actions.includes(action) && rule.restrictions.has(resource.name),
  );
  return isWritten ? 'selecting' : 'inherited';
}

/** For a rule, a child that inherits its parent's permit exists only if the rule names it, as does a `named_only` resource. */
function connectorSeenBy({ resource, conditions }: PolicyJson, connector: Connector): Connector {
  if (![...connector.resources.values()].some(({ inherits, namedOnly }) => inherits || namedOnly)) return connector;
  const tests = conditions.flatMap(({ body }) => subterms(termOf(body))).filter(({ op }) => op === 'is');
  const named = [...(resource.op === 'is' ? [resource.entity_type] : []), ...tests.flatMap(({ names }) => names)];
  const resources = [...connector.resources].filter(
    ([name, { inherits, namedOnly }]) => !(inherits || namedOnly) || named.includes(name),
  );
  return { ...connector, resources: new Map(resources) };
}

/** A rule that only takes away also covers each `named_only` resource for which it is valid. */
function withUnnamed(
  rule: CompiledRule,
  policy: ParsedPolicy,
  seen: Connector,
  connector: Connector,
  schemaOf: (connector: Connector) => SchemaJson<string>,
): CompiledRule {
  const unnamed = [...connector.resources].filter(([name, { namedOnly }]) => namedOnly && !seen.resources.has(name));
  const readsFields = rule.reads.some((path) => /^(resource|context\.(after|input))\b/.test(path));
  const restrictionsWith = (more: typeof unnamed): [string, Restriction][] | undefined => {
    const wider = { ...connector, resources: new Map([...seen.resources, ...more]) };
    const errors: Problem[] = [];
    const { restrictions } = compileRule(policy, rule.tier, wider, { errors, warnings: [] });
    const isValid = errors.length === 0 && !(readsFields && validatePolicies([policy], schemaOf(wider)).errors.length);
    return isValid ? [...restrictions] : undefined;
  };
  if (unnamed.length === 0) return rule;
  const added = restrictionsWith(unnamed) ?? unnamed.flatMap((one) => restrictionsWith([one]) ?? []);
  return { ...rule, restrictions: new Map([...rule.restrictions, ...added]) };
}

/** Validates each policy against the schema of the connector that it sees. Those that see the same go together. */
function validateEach(
  seen: ReadonlyMap<ParsedPolicy, Connector>,
  schemaOf: (connector: Connector) => SchemaJson<string>,
): ReturnType<typeof validatePolicies>[] {
  const groups = new Map<string, { connector: Connector; policies: ParsedPolicy[] }>();
  for (const [policy, connector] of seen) {
    const key = [...connector.resources.keys()].join();
    const group = groups.get(key) ?? { connector, policies: [] };
    group.policies.push(policy);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ connector, policies }) => {
    const reading = policies.filter(({ text }) => text.includes('context'));
    const actions = reading.flatMap(({ json }) => actionsOf(json) ?? connector.actions);
    return validatePolicies(policies, withContextFor(schemaOf(connector), actions));
  });
}

function keeps(keeper: CompiledRule, rule: CompiledRule): boolean {
  const overlap = [...rule.restrictions.keys()].some((resource) => keeper.restrictions.has(resource));
  return overlap && !keeper.denies && !keeper.restrictOnly && keeper.actions.includes('filter_record');
}

function compileRule(policy: ParsedPolicy, tier: Tier, connector: Connector, findings: Findings): CompiledRule {
  const { json, text } = policy;
  const annotations = new Map(Object.entries(json.annotations ?? {}).map(([name, value]) => [name, value ?? '']));
  const complain: Complain = (annotation, message, help) => {
    const offset = text.search(new RegExp(`@\\s*${annotation}\\b`));
    findings.errors.push({ ...policy.at(Math.max(offset, 0)), message, help });
  };
  checkAnnotations(annotations, complain);

  const transform = annotations.get('transform') ?? 'allow';
  const denies = json.effect === 'forbid' || transform === 'deny';
  const actions = actionsOf(json) ?? connector.actions;
  const scope = [...connector.resources.values()].filter(
    ({ name }) => json.resource.op !== 'is' || json.resource.entity_type === name,
  );
  const conditions = json.conditions.map(({ kind, body }) => termOf(kind === 'when' ? body : { '!': { arg: body } }));
  const reads = [...new Set(conditions.flatMap((condition) => condition.reads))];

  const inert = denies
    ? 'a rule that denies'
    : actions.join() === 'filter_record'
      ? 'a `filter_record` rule'
      : undefined;
  for (const name of inert ? PARAMETERS.filter((parameter) => annotations.has(parameter)) : []) {
    complain(name, `\`@${name}\` would do nothing on ${inert}`, 'put it on a permit for the action itself');
  }
  if (inert && transform !== 'allow' && transform !== 'deny') {
    complain('transform', `the transform \`${transform}\` would do nothing on ${inert}`);
  }
  const namesRecord =
    (json.resource.op !== 'All' && (json.resource.op !== 'is' || json.resource.in !== undefined)) ||
    conditions.flatMap(subterms).some(({ op, names }) => op === 'value' && connector.resources.has(names[0] ?? ''));
  if (namesRecord) complain('id', 'a rule cannot name a record as an entity', 'compare a field: `resource.id == "1"`');
  for (const whole of reads.filter(
    (path) => WHOLES.includes(path) && conditions.some((term) => usesWhole(term, path)),
  )) {
    complain('id', `\`${whole}\` can only be read one field at a time`);
  }
  const scopes = transform === 'allow_with_scope_query';
  if (scopes && !reads.some((path) => path.startsWith('resource.'))) {
    const help = 'give it a `when` clause over `resource`';
    findings.warnings.push({ ...policy.at(0), message: `\`${annotations.get('id')}\` scopes nothing`, help });
  }

  const restrictOnly = annotations.has('restrict_only');
  return {
    id: annotations.get('id') ?? '',
    tier,
    position: policy.at(0),
    text,
    denies,
    grants: tier === 'owner' && !denies && !restrictOnly,
    restrictOnly,
    scopes,
    filters: transform === 'allow_with_filter_records',
    reason: annotations.get('reason'),
    hint: annotations.get('hint'),
    principal: principalOf(json),
    actions,
    anyAction: json.action.op === 'All',
    restrictions: scope.length > 0 ? restrictionsOf(annotations, scope, connector, complain) : new Map(),
    conditions,
    reads,
    readsPrincipal: conditions.flatMap(subterms).some(({ op, names }) => op === 'path' && names[0] === 'principal'),
  };
}

/** `context has input` reads no value, although it names the whole. */
function usesWhole(term: Term, path: string): boolean {
  return term.op === 'path'
    ? term.reads[0] === path
    : term.op !== 'has' && term.args.some((arg) => usesWhole(arg, path));
}

function actionsOf({ action }: PolicyJson): string[] | undefined {
  if (action.op === 'All') return undefined;
  const named: unknown[] = 'entities' in action ? action.entities : 'entity' in action ? [action.entity] : [];
  return named.flatMap((uid) => uidOf(uid)?.id ?? []);
}

/** If no principal can be in the scope, return a name that no principal can have. */
function principalOf({ principal }: PolicyJson): string | undefined {
  if (principal.op === 'All') return undefined;
  if (principal.op === 'is' && principal.entity_type !== PRINCIPAL_TYPE) return '';
  const named = principal.op === 'is' ? principal.in : principal;
  if (!named) return undefined;
  const uid = 'entity' in named ? uidOf(named.entity) : undefined;
  return uid?.type === PRINCIPAL_TYPE ? uid.id : '';
}
