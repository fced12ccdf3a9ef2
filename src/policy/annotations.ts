import { fieldsNamed, type Connector, type Field, type Resource } from '../connector/model.ts';
import { quoted, suggest } from '../connector/problem.ts';
import type { Bounds, Mask, PerKind, Restriction } from '../plan/restriction.ts';

const DEFAULT_DEFER_SECONDS = 3600;
const MAX_DEFER_SECONDS = 30 * 86_400;

/** The annotations that make each kind of restriction. */
const PARAMETERS_BY_KIND: PerKind<readonly string[]> = {
  fields: ['field_group'],
  cap: ['cap_limit'],
  masks: ['mask_fields'],
  patterns: ['pattern_mask_fields', 'pattern_mask_rules'],
  writable: ['write_group'],
  guarded: ['write_guard_fields'],
  clamps: ['clamp'],
  approverGroups: ['approver', 'defer_timeout'],
};

export const PARAMETERS = Object.values(PARAMETERS_BY_KIND).flat();
const KNOWN = ['id', 'transform', 'restrict_only', 'reason', 'hint', 'doc', ...PARAMETERS];

/** Each transform, and the parameters of which it needs one. */
const TRANSFORMS: ReadonlyMap<string, readonly string[]> = new Map([
  ['allow', []],
  ['deny', []],
  ['defer', ['approver']],
  ['allow_with_scope_query', []],
  ['allow_with_filter_records', []],
  ['allow_with_field_strip', ['field_group']],
  ['allow_with_field_mask', ['mask_fields']],
  ['allow_with_pattern_mask', ['pattern_mask_fields', 'pattern_mask_rules']],
  ['allow_with_write_guard', ['write_guard_fields', 'write_group']],
  ['allow_with_clamp', ['clamp']],
]);

const NEEDS: Readonly<Record<string, string>> = {
  pattern_mask_fields: 'pattern_mask_rules',
  pattern_mask_rules: 'pattern_mask_fields',
  defer_timeout: 'approver',
};

/** A rule's annotations. One with no value has the empty string. */
export type Annotations = ReadonlyMap<string, string>;

/** Notes a problem at an annotation. */
export type Complain = (annotation: string, message: string, help?: string) => void;

/** Checks the annotations against each other. */
export function checkAnnotations(annotations: Annotations, complain: Complain): void {
  if (!annotations.get('id'))
    complain('id', 'this rule has no `@id`', 'name it for the audit log: `@id("read_issues")`');
  for (const name of annotations.keys()) {
    const needed = Object.hasOwn(NEEDS, name) ? NEEDS[name] : undefined;
    if (!KNOWN.includes(name)) complain(name, `unknown annotation \`@${name}\``, suggest(name, KNOWN));
    else if (PARAMETERS.includes(name) && list(annotations, name).length === 0) complain(name, `\`@${name}\` is empty`);
    else if (needed && !annotations.has(needed)) complain(name, `\`@${name}\` needs \`@${needed}\``);
  }
  if (!['', 'true'].includes(annotations.get('restrict_only') ?? '')) {
    complain('restrict_only', '`@restrict_only` takes no value');
  }
  const transform = annotations.get('transform') ?? 'allow';
  const parameters = TRANSFORMS.get(transform);
  if (!parameters) complain('transform', `unknown transform \`${transform}\``, suggest(transform, TRANSFORMS.keys()));
  else if (parameters.length > 0 && !parameters.some((name) => annotations.has(name))) {
    complain('transform', `the transform \`${transform}\` needs \`@${parameters[0]}\``);
  }
}

/** What a rule takes away from each resource in its scope. A name must resolve for at least one of them. */
export function restrictionsOf(
  annotations: Annotations,
  scope: readonly Resource[],
  connector: Connector,
  complain: Complain,
): Map<string, Restriction> {
  const within = scope.length === 1 ? ` of \`${scope[0]?.name}\`` : '';
  const resolve = (
    annotation: string,
    noun: string,
    valid: string[],
    names = list(annotations, annotation),
  ): string[] => {
    for (const name of names.filter((given) => !valid.includes(given))) {
      complain(annotation, `unknown ${noun} \`${name}\`${noun === 'category' ? '' : within}`, suggest(name, valid));
    }
    return names;
  };
  const all = scope.flatMap((resource) => [...resource.fields.values()]);
  const fields = (annotation: string, names?: string[]): string[] =>
    resolve(annotation, 'field', [...new Set(all.map(({ name }) => name))], names);
  const hideable = (annotation: string, names?: string[]): string[] => {
    const given = fields(annotation, names);
    const fixed = given.filter((name) => all.some((field) => field.name === name && field.always));
    if (fixed.length > 0) complain(annotation, `${quoted(fixed)} is structural and public, and cannot be masked`);
    return given;
  };
  const groups = (annotation: string, kind: 'fieldGroups' | 'writeGroups'): string[] | undefined => {
    const valid = scope.flatMap((resource) => [...resource[kind].keys()]);
    return annotations.has(annotation) ? resolve(annotation, annotation.replace('_', ' '), valid) : undefined;
  };
  const positive = (annotation: string, most: number): number | undefined => {
    const text = annotations.get(annotation)?.trim();
    if (!text) return undefined;
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    complain(annotation, `\`@${annotation}\` must be a whole number from 1 to ${most}`);
    return undefined;
  };

  const fieldGroups = groups('field_group', 'fieldGroups');
  const writeGroups = groups('write_group', 'writeGroups');
  const masks = pairs(annotations, 'mask_fields');
  hideable('mask_fields', [...masks.keys()]);
  for (const method of [...masks.values()].flat()) {
    if (method !== '' && method !== 'full')
      complain('mask_fields', `unknown mask \`${method}\``, 'write `name` or `name=full`');
  }
  const scanned = hideable('pattern_mask_fields');
  const categories = [...new Set(resolve('pattern_mask_rules', 'category', [...connector.patterns.keys()]))].sort();
  const guarded = fields('write_guard_fields');
  const clamps = pairs(annotations, 'clamp');
  for (const name of fields('clamp', [...clamps.keys()])) {
    if (!clamps.get(name)?.every((bound) => /^-?\d{1,15}$/.test(bound)))
      complain('clamp', `write the clamp as \`${name}=<whole number>\``);
    if (all.some((field) => field.name === name && !field.write?.clamp)) {
      complain('clamp', `\`${name}\` cannot be clamped`, 'its connector must declare a direction as `write.clamp`');
    }
  }
  const seconds = positive('defer_timeout', MAX_DEFER_SECONDS) ?? DEFAULT_DEFER_SECONDS;
  const cap = positive('cap_limit', 1_000_000) ?? Infinity;
  const approverGroups = new Map(list(annotations, 'approver').map((group) => [group, seconds]));

  return new Map(
    scope.map((resource): [string, Restriction] => {
      const own = [...resource.fields.values()];
      const byField = <T>(valueFor: (field: Field) => T | undefined | false): Map<string, T> =>
        new Map(
          own.flatMap((field): [string, T][] => {
            const value = valueFor(field);
            return value ? [[field.name, value]] : [];
          }),
        );
      const isAmong = (field: Field, names: readonly string[], alike?: Alike): boolean =>
        lineage(field, resource, alike).some((name) => names.includes(name));
      const shown = fieldGroups?.flatMap((group) => resource.fieldGroups.get(group) ?? []);
      const copies = own.filter(({ follows }) => follows && shown?.includes(follows));
      const restriction = {
        cap,
        fields: shown && new Set([...shown, ...copies.map(({ name }) => name)]),
        masks: byField((field) => maskOf(field, lineage(field, resource), masks)),
        patterns: byField(
          (field) =>
            isAmong(field, scanned, field.path.length > 0 || field.query.length === 0 ? undefined : () => []) &&
            categories,
        ),
        writable: writeGroups && new Set(writeGroups.flatMap((group) => resource.writeGroups.get(group) ?? [])),
        guarded: new Set(own.filter((field) => isAmong(field, guarded, guardedWith)).map(({ name }) => name)),
        clamps: byField((field) => boundsOf(field, clamps.get(field.name)?.map(Number))),
        approverGroups,
      } satisfies PerKind<unknown>;
      return [resource.name, restriction];
    }),
  );
}

type Alike = (field: Field) => readonly string[];

const guardedWith: Alike = ({ write, maskedWith }) => write?.guardedWith ?? maskedWith;

/**
 * A field and those whose value it gives away: the one that it repeats, and those that it lies inside. Also those that
 * `alike` gives, which are by default those that it is `masked_with`. Their pattern masks leave alone a field that only
 * queries have, as it holds no text.
 */
function lineage(field: Field, resource: Resource, alike: Alike = ({ maskedWith }) => maskedWith): string[] {
  const sources = new Set([field]);
  for (const one of sources) {
    const next = [one.follows, one.holder, ...alike(one)].filter((name) => name !== undefined);
    for (const source of fieldsNamed(resource, next)) sources.add(source);
  }
  return [...sources].map(({ name }) => name);
}

function maskOf(field: Field, sources: readonly string[], masks: ReadonlyMap<string, string[]>): Mask | undefined {
  if (sources.slice(1).some((name) => masks.has(name))) return 'full';
  if (!masks.has(field.name)) return undefined;
  return field.mask === 'full' || masks.get(field.name)?.includes('full') ? 'full' : 'partial';
}

function boundsOf({ write }: Field, given: readonly number[] | undefined): Bounds | undefined {
  if (!given) return undefined;
  return write?.clamp === 'min'
    ? { min: Math.max(...given), max: Infinity }
    : { min: -Infinity, max: Math.min(...given) };
}

function list(annotations: Annotations, name: string): string[] {
  return (annotations.get(name) ?? '').split(',').flatMap((item) => item.trim() || []);
}

/** Items of the form `name` or `name=value`. A name that is repeated keeps every value, so that the strictest acts. */
function pairs(annotations: Annotations, name: string): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const item of list(annotations, name)) {
    const [key = '', ...value] = item.split('=').map((part) => part.trim());
    values.set(key, [...(values.get(key) ?? []), value.join('=')]);
  }
  return values;
}
