import fc from 'fast-check';
import { FIELD_GROUPS, FIELDS, SAMPLES, WRITE_GROUPS } from '../model/issue.ts';
import { grants, isFor, type Action, type Bundle, type Condition, type Rule, type Transform } from '../model/rule.ts';
import { conditions } from './conditions.ts';
import { AGENTS, oneOf, points, someOf, sometimes, sparse, weighted } from './values.ts';

type Draft = Omit<Rule, 'id'>;

const READS: Action[] = ['list', 'get'];
const EDITS: Action[] = ['create', 'update', 'transition'];
const CALLS: Action[] = [...READS, ...EDITS, 'comment', 'delete'];

const keysOf = <T extends object>(object: T) => Object.keys(object) as (keyof T)[];
const merged = (...parts: fc.Arbitrary<Draft>[]) => fc.tuple(...parts).map((all): Draft => Object.assign({}, ...all));

const head = (actions: fc.Arbitrary<Action[] | undefined>, condition: fc.Arbitrary<Condition>, percent: number) =>
  sparse<Draft>({
    actions,
    agent: sometimes(10, oneOf(AGENTS)),
    when: percent === 100 ? condition : sometimes(percent, condition),
    unless: sometimes(12, condition),
  });

/** Scope and conditions. `percent` of them have a `when`. */
const anyHead = (percent: number) =>
  weighted(
    [3, head(someOf(READS), conditions.read, percent)],
    [3, head(someOf(EDITS), conditions.write, percent)],
    [3, head(someOf(CALLS, 2), conditions.read, percent)],
    [1, head(fc.constant(undefined), conditions.read, percent)],
  );

const PARAMETERS = {
  fieldGroups: someOf(keysOf(FIELD_GROUPS), 1, 2),
  cap: oneOf([1, 2, 4]),
  masks: someOf([...FIELDS, 'assignee_email', 'assignee_email=full', 'summary=full'] as const, 1, 3),
  patterns: sparse({
    fields: someOf(['summary', 'description', 'comments'] as const),
    categories: someOf(keysOf(SAMPLES)),
  }),
  writeGroups: someOf(keysOf(WRITE_GROUPS), 1, 2),
  guards: someOf(['priority', 'labels', 'assignee', 'story_points', 'summary', 'comments', 'status'] as const, 1, 2),
  clamp: points,
};

/** A parameter acts on whichever permit carries it, whatever the transform. */
const parameters = sparse<Draft>(
  Object.fromEntries(Object.entries(PARAMETERS).map(([name, value]) => [name, sometimes<unknown>(8, value)])),
);

const withParameter = (transform: Transform, name: keyof typeof PARAMETERS) =>
  sparse<Draft>({ transform: fc.constant(transform), [name]: PARAMETERS[name] });

const operator = fc.oneof(
  withParameter('allow_with_field_strip', 'fieldGroups'),
  withParameter('allow_with_field_mask', 'masks'),
  withParameter('allow_with_pattern_mask', 'patterns'),
  withParameter('allow_with_write_guard', 'guards'),
  withParameter('allow_with_clamp', 'clamp'),
  withParameter('allow', 'cap'),
  withParameter('allow', 'writeGroups'),
  fc.constant<Draft>({ transform: 'allow_with_filter_records' }),
);

const deferral = sparse<Draft>({
  transform: sometimes(80, fc.constant('defer')),
  approver: oneOf(['on_call', 'security']),
  timeout: sometimes(60, oneOf([60, 600, 7200])),
});

const scope = merged(
  head(someOf(CALLS, 2), conditions.scope, 90),
  parameters,
  fc.constant({ transform: 'allow_with_scope_query' }),
);

const permit = weighted(
  [7, merged(anyHead(45), parameters, operator)],
  [2, scope],
  [2, merged(anyHead(75), parameters, deferral)],
);

const onFilter = (percent: number) => head(fc.constant(['filter_record']), conditions.read, percent);

const denial = merged(
  weighted(
    [10, anyHead(100)],
    [2, onFilter(100)],
    [
      1,
      head(
        oneOf(CALLS).map((action) => [action]),
        conditions.read,
        1,
      ),
    ],
  ),
  weighted<Draft>([2, fc.constant({ forbid: true })], [1, fc.constant({ transform: 'deny' })]),
);

const restrictOnly = (drafts: fc.Arbitrary<Draft>) => merged(drafts, fc.constant({ restrictOnly: true }));

/** Most calls should get past the gate, or the later stages would seldom run. */
const broadGrant = head(someOf(CALLS, 5), conditions.read, 25);

const filters = (draft: Draft) => draft.transform === 'allow_with_filter_records';
const isKeeper = (rule: Rule) => grants(rule) && isFor('filter_record')(rule);

/** Names the rules, and adds the keeper without which a tier that filters would not load. */
function tier(name: string, drafts: fc.Arbitrary<Draft[]>): fc.Arbitrary<Rule[]> {
  return fc.tuple(drafts, onFilter(90)).map(([chosen, keeper]) => {
    const rules = chosen.map((draft, index) => ({ id: `${name}_${index}`, ...draft }));
    return rules.some(filters) && !rules.some(isKeeper) ? [...rules, { id: `${name}_keeper`, ...keeper }] : rules;
  });
}

const ownerRules = fc.array(
  weighted([6, permit], [3, restrictOnly(permit)], [2, denial], [1, onFilter(90)], [1, broadGrant]),
  { maxLength: 5 },
);

const owner = tier(
  'owner',
  fc.tuple(sometimes(90, broadGrant), ownerRules).map(([grant, rest]) => (grant ? [grant, ...rest] : rest)),
);

const agent = tier('agent', fc.array(weighted([7, permit], [2, denial], [1, onFilter(90)]), { maxLength: 3 }));

/** Two tiers that load. */
export const bundles: fc.Arbitrary<Bundle> = fc.record({ owner, agent }, { noNullPrototype: true });

const narrowing = permit.filter((draft) => !filters(draft));

/** A stage restriction in the sense of Proposition 2: a rule that makes nothing eligible and is no keeper. */
export const restrictions: fc.Arbitrary<{ tier: keyof Bundle; rule: Rule }> = weighted<[keyof Bundle, Draft]>(
  [4, restrictOnly(narrowing).map((draft) => ['owner', draft])],
  [3, narrowing.filter((draft) => draft.actions !== undefined).map((draft) => ['agent', draft])],
  [2, fc.tuple(oneOf(['owner', 'agent'] as const), denial)],
).map(([tier, draft]) => ({ tier, rule: { id: 'added', ...draft } }));

/** The same rules, and the same names inside each rule, in another order. */
export function permutationsOf(bundle: Bundle): fc.Arbitrary<Bundle> {
  const reversed = (rule: Rule): Rule => JSON.parse(JSON.stringify(rule), (_, value) => value?.toReversed?.() ?? value);
  const shuffled = (rules: readonly Rule[]) => someOf(rules.map(reversed), rules.length);
  return fc.record({ owner: shuffled(bundle.owner), agent: shuffled(bundle.agent) });
}
