import { z } from 'zod';
import type { Source } from '../config/text-file.ts';
import { durationSchema } from '../config/values.ts';
import { loadYaml, reportInto } from '../config/yaml-file.ts';
import { labelSchema, READ_AXIS, resolveLabel, type Axes } from '../connector/label.ts';
import { isAttribute, type Connector } from '../connector/model.ts';
import { LoadError, suggest, type Problem, type Report } from '../connector/problem.ts';
import { identifierSchema } from '../connector/schema.ts';
import type { Tier } from '../plan/rule.ts';
import type { Counter } from '../policy/counter.ts';
import { inputsOf } from '../policy/schema.ts';

const names = z.array(z.string()).min(1);

const counterSchema = z.strictObject({
  kind: z.enum(['count', 'sum', 'distinct', 'age']),
  on: z.strictObject({
    actions: names.optional(),
    upstreams: names.optional(),
    resources: names.optional(),
    released: labelSchema.optional().describe('Count releases of a field at least this sensitive, and not calls.'),
  }),
  of: z
    .union([z.string(), names])
    .optional()
    .describe('For `sum` and `distinct`: `input.<name>` or `resource.<field>`.'),
  per: z.array(z.string()).default(['agent']).describe('`agent`, `on_behalf_of` or `resource.<field>`.'),
  window: durationSchema,
});

export const countersSchema = z.strictObject({
  version: z.literal(1),
  counters: z.record(identifierSchema, counterSchema),
});

export function loadCounters(
  source: Source,
  tier: Tier,
  connectors: ReadonlyMap<string, Connector>,
  axes: Axes,
): Counter[] {
  const { value, yaml } = loadYaml(source, countersSchema);
  const problems: Problem[] = [];
  const counters = Object.entries(value.counters).map(([name, given]): Counter => {
    const report: Report = (at, ...rest) => reportInto(problems, yaml)(['counters', name, ...at], ...rest);
    const { actions, upstreams, resources, released } = given.on;
    const counter: Counter = {
      name,
      tier,
      kind: given.kind,
      actions,
      upstreams,
      resources,
      released:
        released === undefined
          ? undefined
          : resolveLabel(released, [READ_AXIS, 'public'], axes, (...problem) => report(['on', 'released'], ...problem)),
      of: [given.of ?? []].flat(),
      per: given.per,
      windowMs: given.window,
    };
    check(counter, connectors, report);
    return counter;
  });
  if (problems.length > 0) throw new LoadError(problems);
  return counters;
}

/** A counter that nothing feeds would stay at zero, and the limit that reads it would never hold. */
function check(counter: Counter, connectors: ReadonlyMap<string, Connector>, report: Report): void {
  const resolve = (at: string[], noun: string, given: readonly string[] | undefined, valid: string[]): void => {
    for (const name of given?.filter((one) => !valid.includes(one)) ?? []) {
      report(at, `unknown ${noun} \`${name}\``, suggest(name, valid));
    }
  };
  const chosen = [...connectors].flatMap(([name, connector]) =>
    counter.upstreams?.includes(name) === false ? [] : [connector],
  );
  const all = chosen.flatMap((connector) => [...connector.resources.values()]);
  const resources = all.filter(({ name }) => counter.resources?.includes(name) !== false);
  const values = resources
    .flatMap((resource) => [
      ...inputsOf(resource).map(([name, type]) => ({ path: `input.${name}`, type })),
      ...[...resource.fields.values()]
        .filter(isAttribute)
        .map(({ name, type }) => ({ path: `resource.${name}`, type })),
    ])
    .filter(({ path }) => !counter.released || !path.includes('.'));
  const paths = (test: (value: (typeof values)[number]) => boolean): string[] =>
    values.filter(test).map(({ path }) => path);

  const actions = chosen.flatMap((connector) => connector.actions).filter((action) => action !== 'filter_record');
  resolve(['on', 'upstreams'], 'upstream', counter.upstreams, [...connectors.keys()]);
  resolve(['on', 'actions'], 'action', counter.actions, actions);
  resolve(
    ['on', 'resources'],
    'resource',
    counter.resources,
    all.map(({ name }) => name),
  );
  resolve(['per'], 'key', counter.per, ['agent', 'on_behalf_of', ...paths(({ path }) => path.startsWith('resource.'))]);
  resolve(
    ['of'],
    counter.kind === 'sum' ? 'number' : 'value',
    counter.of,
    paths(({ type }) => counter.kind !== 'sum' || type === 'long'),
  );
  const takesValue = counter.kind === 'sum' || counter.kind === 'distinct';
  if (takesValue !== counter.of.length > 0) {
    report(['kind'], `a counter of kind \`${counter.kind}\` ${takesValue ? 'needs' : 'takes no'} \`of\``);
  }
}
