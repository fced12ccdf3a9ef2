import type { Connector, Field, FieldType, Resource } from '../../connector/model.ts';
import { quoted, suggest, type Report } from '../../connector/problem.ts';
import type { ArgumentFile, ArgumentType, Role, ToolFile } from './schema.ts';

/** An argument with its names resolved. One with no role, field or members is passed on as it is. */
export interface Argument extends Omit<ArgumentFile, 'type' | 'sets' | 'adds' | 'identifies' | 'reads' | 'members'> {
  readonly name: string;
  readonly type: ArgumentType;
  readonly writes: { readonly field: Field; readonly operation: 'set' | 'add' } | undefined;
  readonly identifies: Field | undefined;
  readonly reads: readonly Field[];
  readonly members: readonly Argument[] | undefined;
}

export interface Tool {
  readonly name: string;
  readonly action: string;
  readonly resource: Resource;
  readonly description: string | undefined;
  readonly pin: string | undefined;
  readonly arguments: readonly Argument[];
  readonly roles: Readonly<Partial<Record<Role, Argument>>>;
  /** The arguments that name the record. */
  readonly ids: readonly Argument[];
  /** A write whose record is its arguments. */
  readonly creates: boolean;
  readonly result: Omit<ToolFile['result'], 'field'> & { readonly field: Field | undefined };
  /** The tool that gets the whole record by the same ids, or for a list by its title. */
  readonly getter: Tool | undefined;
}

const TYPES: Readonly<Partial<Record<FieldType | Role, ArgumentType>>> = {
  long: 'integer',
  boolean: 'boolean',
  set: 'array',
  limit: 'integer',
  offset: 'integer',
};
/** These act on a record that is already there, whether or not an argument is known to name it. */
const ON_STORED = ['list', 'get', 'update', 'delete', 'comment', 'transition'];
const MEANINGS = ['role', 'sets', 'adds', 'identifies', 'members', 'constant', 'reads'] as const;
const ROLE_OF = { default: 'limit', max: 'limit', under: 'fields', names: 'fields' } as const;

/** Resolves a connector's operations. The result is of use only if nothing was reported. */
export function buildTools(connector: Connector, files: ReadonlyMap<string, ToolFile>, report: Report): Tool[] {
  const tools = [...files].flatMap(([name, file]) => {
    const resource = connector.resources.get(file.resource);
    return resource
      ? [buildTool(name, file, resource, (at, ...rest) => report(['operations', name, ...at], ...rest))]
      : [];
  });
  return tools.map((tool) => ({ ...tool, getter: tools.find((other) => gets(other, tool)) }));
}

function gets(getter: Tool, { action, resource, ids: given }: Tool): boolean {
  const ids =
    action === 'list' ? [resource.fields.get(resource.title ?? '')] : given.map(({ identifies }) => identifies);
  const needsOnlyIds = getter.arguments.every((one) => (one.identifies ? ids.includes(one.identifies) : !one.required));
  const whole = getter.action === 'get' && !getter.result.field;
  return whole && ids.length > 0 && getter.ids.length === ids.length && needsOnlyIds;
}

function buildTool(name: string, file: ToolFile, resource: Resource, report: Report): Tool {
  const { action, description, pin, result } = file;
  const all = Object.entries(file.arguments).map(([key, given]) =>
    buildArgument(key, given, { action, resource }, (at, ...rest) => report(['arguments', key, ...at], ...rest)),
  );
  const roles: Partial<Record<Role, Argument>> = {};
  for (const argument of all) {
    const { role } = argument;
    if (role && roles[role]) report(['arguments', argument.name, 'role'], `two arguments have the role \`${role}\``);
    if (role) roles[role] = argument;
  }
  const field = fieldOf(resource, result.field, (...problem) => report(['result', 'field'], ...problem));
  if (result.from === 'prose' && field?.type !== 'text') {
    report(['result'], 'prose needs a `field` of type `text`', 'such as `result: { from: prose, field: body }`');
  }
  if (field?.path.length === 0) report(['result', 'field'], `\`${field.name}\` has no place in a record`);
  if (result.from === 'none' && isRead(action)) report(['result', 'from'], `a \`${action}\` must have a result`);
  if (field && action === 'list') report(['result', 'field'], 'the result of a `list` is records, not one field');
  if (!roles.cursor !== !result.cursor) report(['result'], '`result.cursor` and a `cursor` argument go together');
  const ids = all.filter(({ identifies }) => identifies);
  return {
    name,
    action,
    resource,
    description,
    pin,
    arguments: all,
    roles,
    ids,
    creates: ids.length === 0 && !ON_STORED.includes(action),
    result: { ...result, field },
    getter: undefined,
  };
}

function buildArgument(
  name: string,
  given: ArgumentFile,
  tool: Pick<Tool, 'action' | 'resource'>,
  report: Report,
): Argument {
  const { action, resource } = tool;
  const { role, input } = given;
  const find = (key: string, field: string | undefined): Field | undefined =>
    fieldOf(resource, field, (...problem) => report([key], ...problem));
  const written = find('sets', given.sets) ?? find('adds', given.adds);
  const identifies = find('identifies', given.identifies);
  checkMeaning(given, action, report);
  if (name === '__proto__') report([], 'an argument must not be named `__proto__`');
  if (written && !written.write) report([], `\`${written.name}\` cannot be written`, 'give the field a `write` key');
  if (input !== undefined && !resource.inputs.has(input)) {
    report(['input'], `unknown input \`${input}\``, suggest(input, resource.inputs.keys()));
  }
  if (given.members && given.type !== undefined && given.type !== 'string' && given.type !== 'object') {
    report(['type'], 'an argument with `members` is an `object`, or a `string` of JSON');
  }
  const members = Object.entries(given.members ?? {}).map(([key, inner]) =>
    buildArgument(key, inner, tool, (at, ...rest) => report(['members', key, ...at], ...rest)),
  );
  const source = role ?? (given.adds ? 'string' : (written ?? identifies)?.type) ?? resource.inputs.get(input ?? '');
  return {
    ...given,
    name,
    type: given.type ?? (given.members ? 'object' : (TYPES[source ?? 'string'] ?? 'string')),
    required: given.required || identifies !== undefined,
    writes: written && { field: written, operation: given.adds ? 'add' : 'set' },
    identifies,
    reads: (given.reads ?? []).flatMap((field) => find('reads', field) ?? []),
    members: given.members && members,
  };
}

function checkMeaning(given: ArgumentFile, action: string, report: Report): void {
  const [meaning, ...others] = MEANINGS.filter((key) => given[key] !== undefined);
  if (meaning && others.length > 0) report([], `${quoted([meaning, ...others])} do not go together`);
  for (const [key, role] of Object.entries(ROLE_OF)) {
    if (key in given && given.role !== role) report([key], `\`${key}\` is only for the role \`${role}\``);
  }
  const listing = meaning === 'reads' || (meaning === 'role' && given.role !== 'fields');
  const writing = meaning === 'sets' || meaning === 'adds' || meaning === 'members';
  if (
    (listing && action !== 'list') ||
    (writing && isRead(action)) ||
    (meaning === 'identifies' && (action === 'list' || action === 'create'))
  ) {
    report([meaning], `the action \`${action}\` has no use for this \`${meaning}\``);
  }
  if (given.input !== undefined && meaning !== undefined && meaning !== 'reads') {
    report(['input'], `\`input\` and \`${meaning}\` do not go together`);
  }
  if (!meaning && action === 'list') {
    report([], 'an argument of a `list` must say which fields it `reads`', 'write `reads: []` if it reads none');
  }
}

function fieldOf(
  resource: Resource,
  name: string | undefined,
  report: (message: string, help: string) => void,
): Field | undefined {
  const field = name === undefined ? undefined : resource.fields.get(name);
  if (name !== undefined && !field) report(`unknown field \`${name}\``, suggest(name, resource.fields.keys()));
  return field;
}

export function isRead(action: string): boolean {
  return action === 'list' || action === 'get';
}

/** Whether a result can hold the field. A link cannot, as no client can follow one through the proxy. */
export function canReturn({ path, type }: Field): boolean {
  return path.length > 0 && type !== 'link';
}

/** A field as the `fields` argument names it. */
export function wireName({ under, names }: Argument, { path }: Field): string {
  const key = (path[0] === under ? path[1] : path[0]) ?? '';
  return (names && Object.hasOwn(names, key) ? names[key] : undefined) ?? key;
}
