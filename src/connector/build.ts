import { BUILT_IN_PATTERNS, customPattern, type Pattern } from '../shape/patterns.ts';
import { buildBelongsTo } from './belongs-to.ts';
import { featureActions } from './features.ts';
import { buildFile, DOWNLOAD } from './file.ts';
import { READ_AXIS, resolveLabel, WRITE_AXIS, type Axes } from './label.ts';
import { ACTIONS, type Connector, type Field, type FieldType, type Resource, type Shape, type Value } from './model.ts';
import { isPersonal, peopleOf, withPeople } from './people.ts';
import { suggest, type Report } from './problem.ts';
import type { ConnectorFile, FieldFile, ResourceFile } from './schema.ts';
import { shapeOf, shows } from './shape.ts';

const UNSET: Readonly<Record<FieldType, Value>> = {
  string: '',
  text: '',
  json: '',
  link: '',
  long: 0,
  datetime: 0,
  boolean: false,
  set: [],
};

/** Cedar's own types and the principal's. */
export const RESERVED = [
  'Agent',
  'Action',
  'String',
  'Long',
  'Bool',
  'Boolean',
  'Set',
  'Record',
  'Entity',
  'Extension',
];

/** Resolves every name in a connector file. The result is of use only if nothing was reported. */
export function buildConnector(file: ConnectorFile, axes: Axes, report: Report): Connector {
  const resources = new Map<string, Resource>();
  for (const [name, resource] of Object.entries(file.resources)) {
    const within: Report = (at, ...rest) => report(['resources', name, ...at], ...rest);
    if (RESERVED.includes(name)) within([], `\`${name}\` is a reserved name`);
    resources.set(name, buildResource(name, resource, file, axes, within));
  }

  const actions = new Set<string>([...ACTIONS, ...[...featureActions(file.features).values()].flat()]);
  for (const [name, { action, resource }] of Object.entries(file.operations)) {
    if (action !== undefined) actions.add(action);
    if (action === 'filter_record') report(['operations', name, 'action'], 'no operation can be `filter_record`');
    if (resource !== undefined && !resources.has(resource)) {
      report(['operations', name, 'resource'], `unknown resource \`${resource}\``, suggest(resource, resources.keys()));
    }
  }
  for (const { fields, file } of resources.values()) {
    if (file) actions.add(DOWNLOAD);
    for (const { write } of fields.values()) if (write) actions.add(write.action);
  }
  return {
    dialect: file.dialect,
    resources,
    actions: [...actions],
    patterns: patternsOf(file, report),
    links: file.links,
    people: peopleOf(file),
    features: file.features,
  };
}

function patternsOf(file: ConnectorFile, report: Report): Map<string, Pattern> {
  const patterns = new Map(BUILT_IN_PATTERNS);
  for (const [category, sources] of Object.entries(file.patterns)) {
    try {
      if (patterns.has(category)) throw new Error('a built-in category has this name');
      patterns.set(category, customPattern(category, sources));
    } catch (error) {
      report(['patterns', category], `pattern \`${category}\`: ${error instanceof Error ? error.message : 'invalid'}`);
    }
  }
  return patterns;
}

function buildResource(name: string, given: ResourceFile, file: ConnectorFile, axes: Axes, report: Report): Resource {
  const flat = Object.entries(given.fields).map(([key, field]) =>
    buildField(key, field, file, axes, (at, ...rest) => report(['fields', key, ...at], ...rest)),
  );
  const people = peopleOf(file);
  const placed = flat.map((field) => ({
    ...field,
    holder: holderOf(field, flat, report)?.name,
    shape: withPeople(field.shape, people),
    personal: isPersonal(name, field, people),
  }));
  const inner = (field: Field): number => (field.holder === undefined ? 0 : field.path.length);
  const fields = new Map(placed.toSorted((a, b) => inner(a) - inner(b)).map((field) => [field.name, field]));

  const check = (at: (string | number)[], member: string | undefined): void => {
    if (member !== undefined && !fields.has(member)) {
      report(at, `unknown field \`${member}\``, suggest(member, fields.keys()));
    }
  };
  check(['title'], given.title);
  for (const { name: key, follows, maskedWith, write } of flat) {
    for (const other of write?.guardedWith ?? []) check(['fields', key, 'write', 'guarded_with'], other);
    for (const other of maskedWith) check(['fields', key, 'masked_with'], other);
    check(['fields', key, 'follows'], follows);
    if (follows && fields.get(follows)?.follows) report(['fields', key, 'follows'], `\`${follows}\` is itself a copy`);
  }
  for (const kind of ['field_groups', 'write_groups'] as const) {
    for (const [group, members] of Object.entries(given[kind])) {
      members.forEach((member, index) => check([kind, group, index], member));
    }
  }
  checkFamily(name, given, file, report);
  const fieldsOf = (other: string): string[] | undefined =>
    Object.hasOwn(file.resources, other) ? Object.keys(file.resources[other]?.fields ?? {}) : undefined;
  for (const { name: key, copyOf } of flat) {
    if (copyOf && !fieldsOf(copyOf.resource)?.includes(copyOf.field))
      report(['fields', key, 'copy_of'], `unknown field \`${copyOf.resource}.${copyOf.field}\``);
  }
  const inputs = Object.entries(given.inputs).map(
    ([key, input]) => [key, typeof input === 'string' ? { type: input, ignore_case: false } : input] as const,
  );
  return {
    name,
    title: given.title,
    fields,
    fieldGroups: new Map(Object.entries(given.field_groups)),
    writeGroups: new Map(Object.entries(given.write_groups)),
    inputs: new Map(inputs.map(([key, { type }]) => [key, type])),
    caselessInputs: new Set(inputs.flatMap(([key, input]) => (input.ignore_case ? [key] : []))),
    parent: given.parent,
    inherits:
      given.parent !== undefined &&
      !given.named_only &&
      !Object.values(file.operations).some(({ resource }) => resource === name),
    isLink: isLink(name, file),
    namedOnly: given.named_only,
    file: buildFile(given, fields, report),
    belongsTo:
      given.belongs_to &&
      buildBelongsTo(given.belongs_to, fieldsOf, (at, ...rest) => report(['belongs_to', ...at], ...rest)),
    changes: given.changes && { ...given.changes, at: given.changes.at?.split('.') ?? [] },
  };
}

/** Checks what a resource says of its parent and its children. */
function checkFamily(
  name: string,
  { parent, changes, fields }: ResourceFile,
  file: ConnectorFile,
  report: Report,
): void {
  const find = (at: string[], key: string): ResourceFile | undefined => {
    if (Object.hasOwn(file.resources, key)) return file.resources[key];
    report(at, `unknown resource \`${key}\``, suggest(key, Object.keys(file.resources)));
    return undefined;
  };
  if (parent !== undefined && find(['parent'], parent)?.parent !== undefined) {
    report(['parent'], `\`${parent}\` has a parent itself, and so cannot be one`);
  }
  if (changes && parent === undefined) report(['changes'], 'a resource with `changes` needs a `parent`');
  for (const [key, { entries }] of Object.entries(fields)) {
    const at = ['fields', key, 'entries'];
    const child = entries?.resource === undefined ? undefined : find([...at, 'resource'], entries.resource);
    if (child && child.parent !== name) report(at, `\`${entries?.resource}\` needs \`parent: ${name}\``);
  }
}

/** The nearest field that holds this one. Two fields that show the same value would defeat each other's protection. */
function holderOf(field: Field, all: readonly Field[], report: Report): Field | undefined {
  const around = all.filter(
    (other) => other !== field && other.path.length > 0 && other.path.every((key, index) => key === field.path[index]),
  );
  for (const other of around) {
    if (shows(other.shape, field.path.slice(other.path.length))) {
      const help = `take that part out of \`${other.name}\`, or remove one of the two`;
      report(['fields', field.name], `\`${other.name}\` already shows the value of \`${field.name}\``, help);
    }
  }
  return around.toSorted((a, b) => b.path.length - a.path.length)[0];
}

function buildField(name: string, given: FieldFile, file: ConnectorFile, axes: Axes, report: Report): Field {
  const { type, write, entries } = given;
  const sensitivity = resolveLabel(given.sensitivity, [READ_AXIS, 'internal'], axes, (...problem) =>
    report(['sensitivity'], ...problem),
  );
  const embeds = typeof given.embeds === 'string' ? [given.embeds] : Object.values(given.embeds ?? {});
  for (const resource of embeds.filter((embedded) => !Object.hasOwn(file.resources, embedded))) {
    report(['embeds'], `unknown resource \`${resource}\``, suggest(resource, Object.keys(file.resources)));
  }
  const unset = given.unset ?? UNSET[type];
  if (typeof unset !== typeof UNSET[type]) report(['unset'], `\`unset\` is not a value of type \`${type}\``);
  if (write?.clamp && type !== 'long') report(['write', 'clamp'], 'only a field of type `long` can be clamped');
  if (given.ignore_case && !['string', 'text', 'set'].includes(type)) {
    report(['ignore_case'], `a \`${type}\` has no case to ignore`);
  }
  if (given.mask !== 'full' && type !== 'string') report(['mask'], 'only a field of type `string` has a partial mask');

  const value = [given.value ?? []].flat();
  const [referred, member] = given.refers_to?.split('.') ?? [];
  return {
    name,
    type,
    path: given.path === null ? [] : (given.path ?? name).split('.'),
    value: value.map((dotted) => dotted.split('.')),
    shape: fieldShape(given, value, file.links, report),
    embeds,
    query: given.query,
    search: given.search,
    html: given.html,
    digest: given.digest,
    sensitivity,
    always: given.structural && [...sensitivity.values()].every((rank) => rank === 0),
    follows: given.follows,
    added: given.added,
    maskedWith: given.masked_with,
    copyOf: given.copy_of,
    refersTo: referred === undefined ? undefined : { resource: referred, field: member },
    personal: false,
    holder: undefined,
    mask: given.mask,
    unset,
    optional: given.optional,
    ignoreCase: given.ignore_case,
    entries: entries && { at: entries.at?.split('.') ?? [], totals: entries.totals, resource: entries.resource },
    write: write && {
      action: write.action,
      beyondUpdate: write.beyond_update,
      droppable: write.omit === 'keeps',
      guardedWith: write.guarded_with,
      needsVisible: write.needs_visible,
      clamp: write.clamp,
      keys: write.keys,
      resolve: write.resolve,
      sensitivity: resolveLabel(write.sensitivity, [WRITE_AXIS, 'low'], axes, (...problem) =>
        report(['write', 'sensitivity'], ...problem),
      ),
    },
  };
}

function fieldShape(given: FieldFile, value: readonly string[], links: readonly string[], report: Report): Shape {
  const { type, show, embeds } = given;
  if (typeof embeds === 'string') return { kind: 'record', resource: embeds };
  if (show || embeds || value.length > 0) return shapeOf(show ?? value, links, embeds);
  if (type === 'json' && given.path !== null) {
    report([], 'a `json` field needs `show`', "list the sub-keys to show, or `['*']` for all of them");
  }
  return { kind: type === 'text' || type === 'link' ? type : 'scalar' };
}

/** A writable field holds such records whole, with the records that they lead to, and no operation writes one itself. */
function isLink(name: string, { resources, operations }: ConnectorFile): boolean {
  const fields = Object.values(resources).flatMap((one) => Object.values(one.fields));
  return (
    fields.some((field) => field.refers_to === name && field.embeds !== undefined && field.write !== undefined) &&
    Object.values(operations).every(
      ({ resource, action }) => resource !== name || action === 'get' || action === 'list',
    )
  );
}
