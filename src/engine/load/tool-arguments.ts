import { hasNormalForm } from '../../connector/input.ts';
import type { Field, InputType, Resource } from '../../connector/model.ts';
import { plainArgument, type Argument, type SchemaType } from '../../connector/operation.ts';
import { quoted, suggest, type Report } from '../../connector/problem.ts';
import { compilePattern } from '../../connector/spelling.ts';
import { findField, namesakeField, within } from './names.ts';
import type { ArgumentFile, ToolRole } from './tool-schema.ts';

const TYPES: Readonly<Partial<Record<InputType | ToolRole, SchemaType>>> = {
  long: 'integer',
  boolean: 'boolean',
  set: 'array',
  limit: 'integer',
  offset: 'integer',
};
const ROLES = { jql: 'query', fields: 'fields', limit: 'paging', offset: 'paging', cursor: 'paging' } as const;
const MEANINGS = ['role', 'sets', 'adds', 'identifies', 'constant', 'reads'] as const;
const ROLE_OF = { max: 'limit', under: 'fields', names: 'fields' } as const;

/** Where an argument is declared. `holders` are the arguments that it is a member of, from the outermost. */
interface Place {
  readonly action: string;
  readonly resource: Resource;
  /** The result is all that the server gave, and no record that an argument could name by one of its fields. */
  readonly isWhole: boolean;
  readonly holders?: readonly string[];
}

/** One argument of a tool, with its members. */
export function buildToolArgument(name: string, given: ArgumentFile, place: Place, report: Report): Argument {
  const { action, resource, holders = [] } = place;
  const { role, input, constant, loose, description, under, names, pattern } = given;
  const find = (key: string, field: string | undefined): Field | undefined =>
    findField(resource, field, within(report, key));
  const written = find('sets', given.sets) ?? find('adds', given.adds);
  const identifies = find('identifies', given.identifies);
  const inputType = input === undefined ? undefined : resource.inputs.get(input);
  if (name === '__proto__') report([], 'an argument must not be named `__proto__`');
  if (written && !written.write) report([], `\`${written.name}\` cannot be written`, 'give the field a `write` key');
  if (written?.write?.clamp && input !== undefined) report(['input'], 'a field that can be clamped is its own input');
  if (input !== undefined && !inputType)
    report(['input'], `unknown input \`${input}\``, suggest(input, resource.inputs.keys()));

  const source = role ?? (given.adds ? 'string' : (written ?? identifies)?.type) ?? inputType;
  const usual = given.items ? 'array' : given.members ? 'object' : (TYPES[source ?? 'string'] ?? 'string');
  const schemaTypes = [given.type ?? usual].flat();
  checkMeaning(given, place, report);
  checkStructure(given, schemaTypes, holders.length, report);
  const members = Object.entries(given.members ?? {}).map(([key, inner]) =>
    buildToolArgument(key, inner, { ...place, holders: [...holders, name] }, within(report, 'members', key)),
  );
  const reads = (given.reads ?? []).flatMap((field) => find('reads', field) ?? []);
  const isPlain = holders.length === 0 && !place.isWhole && MEANINGS.every((key) => given[key] === undefined);
  const argument: Argument = {
    ...plainArgument('body', name),
    ...(holders.length > 0 && { key: `member ${holders.join(' ')} ${name}` }),
    ...{ input, inputType, constant, loose, description, under, names, identifies, schemaTypes, pattern },
    type: schemaTypes.includes('string') ? 'string' : 'json',
    itemType: given.items,
    inputsByKey: buildInputsByKey(given, resource, within(report, 'inputs_by_key')),
    default: typeof given.default === 'string' ? given.default : undefined,
    separator: role === 'fields' && !schemaTypes.includes('array') ? ',' : undefined,
    role: role && ROLES[role],
    required: given.required || identifies !== undefined,
    canonical: identifies?.path,
    reads: isPlain && action === 'get' ? namesakeField(resource, name) : reads,
    namesValue: reads.length > 0,
    writes: written && { field: written, operation: given.adds ? 'add' : 'set' },
    ...(given.members && (membersWrite(given) ? { members } : { properties: members })),
  };
  try {
    if (pattern !== undefined) compilePattern(argument);
  } catch {
    report(['pattern'], `\`${pattern}\` is not an RE2 expression`);
  }
  return argument;
}

function buildInputsByKey(given: ArgumentFile, { inputs }: Resource, report: Report): Argument['inputsByKey'] {
  if (!given.inputs_by_key) return undefined;
  if (given.members ?? given.role ?? given.constant ?? given.identifies)
    report([], '`inputs_by_key` does not go with `members`, `role`, `constant` or `identifies`');
  return new Map(
    Object.entries(given.inputs_by_key).flatMap(([key, input]) => {
      const inputType = inputs.get(input);
      if (inputType && hasNormalForm(inputType)) return [[key, { input, inputType }] as const];
      report([key], `\`${input}\` is no input of type \`path\`, \`relative_path\`, \`url\` or \`email\``);
      return [];
    }),
  );
}

function membersWrite({ members = {} }: ArgumentFile): boolean {
  return Object.values(members).some(({ sets, adds }) => (sets ?? adds) !== undefined);
}

function checkStructure(given: ArgumentFile, types: readonly SchemaType[], depth: number, report: Report): void {
  const { members, items, input, pattern } = given;
  if (items && !types.includes('array')) report(['items'], 'only an `array` has `items`');
  if (!members) return;
  const [type, ...others] = types.filter((one) => one !== 'null');
  if (others.length > 0 || (type !== 'object' && type !== 'array' && type !== 'string'))
    report(['type'], 'an argument with `members` is an `object`, an `array` of objects, or a `string` of JSON');
  if ((input ?? pattern ?? items) !== undefined)
    report(['members'], 'an argument with `members` has no `input`, `pattern` or `items`', 'give them to a member');
  if (membersWrite(given) && (depth > 0 || type === 'array'))
    report(
      ['members'],
      "only the members of a tool's own object can write fields",
      'give `sets` to the whole argument',
    );
}

function checkMeaning(given: ArgumentFile, { action, holders }: Place, report: Report): void {
  const [meaning, ...others] = [
    ...MEANINGS.filter((key) => given[key] !== undefined),
    ...(membersWrite(given) ? (['members'] as const) : []),
  ];
  if (meaning && others.length > 0) report([], `${quoted([meaning, ...others])} do not go together`);
  for (const [key, role] of Object.entries(ROLE_OF)) {
    if (key in given && given.role !== role) report([key], `\`${key}\` is only for the role \`${role}\``);
  }
  if (typeof given.default === 'number' && given.role !== 'limit')
    report(['default'], '`default` is only for the role `limit`', 'or, as text, for an argument with an `input`');
  if (typeof given.default === 'string' && (given.input === undefined || given.required))
    report(['default'], 'a text as `default` is only for an optional argument with an `input`');
  const listing = meaning === 'reads' || (meaning === 'role' && given.role !== 'fields');
  const writing = meaning === 'sets' || meaning === 'adds' || meaning === 'members';
  if (
    (listing && action !== 'list') ||
    (writing && (action === 'list' || action === 'get')) ||
    (meaning === 'identifies' && (action === 'list' || action === 'create'))
  ) {
    report([meaning], `the action \`${action}\` has no use for this \`${meaning}\``);
  }
  const takesInput = meaning === undefined || meaning === 'reads' || meaning === 'sets' || meaning === 'adds';
  if (given.input !== undefined && !takesInput) report(['input'], `\`input\` and \`${meaning}\` do not go together`);
  if (given.members && !takesInput && meaning !== 'members')
    report([], `${quoted([meaning, 'members'])} do not go together`);
  if (!meaning && action === 'list' && !holders) {
    report([], 'an argument of a `list` must say which fields it `reads`', 'write `reads: []` if it reads none');
  }
}
