import { ACTIONS, isAttribute, type Field, type Resource } from '../../connector/model.ts';
import { isSlipFor, suggest, type Report } from '../../connector/problem.ts';
import { parameterOf, parseRoute } from '../../connector/route.ts';
import { buildArgument, type Argument, type Place } from './argument.ts';
import { buildPaging, type Paging } from './paging.ts';
import { PLAIN_ARGUMENT, type ArgumentFile, type OperationFile } from './schema.ts';

export const PARAMETER = /\{([^{}]*)\}/g;

const LIST_ONLY = ['reads', 'match', 'default', 'unfiltered'] as const;

/** An operation of a connector, with every name in it resolved. */
export interface Operation {
  readonly name: string;
  readonly action: string;
  readonly resource: Resource;
  readonly methods: readonly string[];
  readonly segments: readonly string[];
  /** Some backends redirect a path that lacks its last slash. */
  readonly trailingSlash: boolean;
  /** Those of paging too. */
  readonly arguments: readonly Argument[];
  /** The field that each dotted key of the body writes. */
  readonly written: ReadonlyMap<string, Field>;
  /** The template that gives each field from the path's arguments. */
  readonly fromPath: ReadonlyMap<Field, string>;
  /** Where the reply holds the record or the list, if it holds one. */
  readonly result: readonly string[] | undefined;
  /** How the backend gives a list with no rows, besides `[]`, `null` and 204. */
  readonly whenEmpty: OperationFile['when_empty'];
  /** The one field that the route reads or adds to. */
  readonly field: Field | undefined;
  readonly paging: Paging | undefined;
}

export function buildOperation(name: string, given: OperationFile, resource: Resource, report: Report): Operation {
  const { action, result } = given;
  const { methods, segments } = parseRoute(given.route, name);
  const reading = action === 'list' || action === 'get';
  const fieldNamed = (at: string[], key: string): Field | undefined => {
    if (!resource.fields.has(key)) report(at, `unknown field \`${key}\``, suggest(key, resource.fields.keys()));
    return resource.fields.get(key);
  };
  if (methods.some((method) => method !== 'POST' && (method === 'GET') !== reading)) {
    report(['route'], `the action \`${action}\` cannot have the method ${methods.join(' or ')}`);
  }
  if (result === false && reading) report(['result'], `the reply to a \`${action}\` must hold a result`);
  checkAction(action, (...problem) => report(['action'], ...problem));
  checkWhenEmpty(given, (...problem) => report(['when_empty'], ...problem));

  const parameters = parametersOf(segments, report);
  const known = (at: string[], key: string): void => {
    if (!parameters.includes(key)) report(at, `the route has no \`{${key}}\``, suggest(key, parameters));
  };
  for (const key of Object.keys(given.path)) known(['path', key], key);
  const fromPath = new Map<Field, string>();
  for (const [key, template] of Object.entries(given.from_path)) {
    const at = ['from_path', key];
    const field = fieldNamed(at, key);
    for (const [, parameter = ''] of template.matchAll(PARAMETER)) known(at, parameter);
    if (field) checkFromPath(field, template, given, (...problem) => report(at, ...problem));
    if (field) fromPath.set(field, template);
  }

  const written = new Map<string, Field>();
  const declared: [Place, string, ArgumentFile][] = [];
  const path = new Map(Object.entries(given.path));
  for (const key of parameters) declared.push(['path', key, path.get(key) ?? PLAIN_ARGUMENT]);
  for (const [key, argument] of Object.entries(given.query)) declared.push(['query', key, argument]);
  for (const [key, entry] of Object.entries(given.body)) {
    const field = typeof entry === 'string' ? fieldNamed(['body', key], entry) : undefined;
    if (typeof entry !== 'string') declared.push(['body', key, entry]);
    if (field) checkWritten(field, reading, fromPath, (...problem) => report(['body', key], ...problem));
    if (field && [...written.values()].includes(field)) report(['body', key], `\`${entry}\` is written by two keys`);
    if (field) written.set(key, field);
  }

  const all = declared.map(([place, key, argument]) => {
    const within: Report = (at, ...problem) => report([place, key, ...at], ...problem);
    for (const only of action === 'list' ? [] : LIST_ONLY.filter((one) => argument[one] !== undefined)) {
      within([only], `only an argument of a \`list\` can have \`${only}\``);
    }
    const named = place === 'path' && [...fromPath.values()].some((template) => template.includes(`{${key}}`));
    const unsaid = action !== 'list' || named ? [] : [...resource.fields.values()];
    const built = buildArgument([place, key], argument, resource, unsaid, within);
    if (built.input === 'limit' || [...written.values()].some((field) => field.name === built.input)) {
      within([], `\`context.input.${built.input}\` already has a meaning in this operation`);
    }
    return built;
  });

  const field = given.field === undefined ? undefined : fieldNamed(['field'], given.field);
  if (field) checkField(field, given, written, (...problem) => report(['field'], ...problem));
  const paging =
    given.paging && buildPaging(given.paging, resource, (at, ...problem) => report(['paging', ...at], ...problem));
  checkPaging(given, report);
  all.push(...(paging ? [paging.start, paging.size ?? []].flat() : []));
  checkKeys(all, [...written.keys()], methods, report);
  return {
    name,
    action,
    resource,
    methods,
    segments,
    trailingSlash: segments.length > 0 && given.route.endsWith('/'),
    arguments: all,
    written,
    fromPath,
    result: result === false ? undefined : (result?.split('.') ?? []),
    whenEmpty: given.when_empty,
    field,
    paging,
  };
}

function parametersOf(segments: readonly string[], report: Report): string[] {
  if (!segments.every((segment) => /^(\{[^{}]+\}|(?!\.\.?$)[^{}?#%;]+)$/.test(segment))) {
    report(['route'], 'each segment of a route must be plain text or one whole `{parameter}`');
  }
  for (const segment of segments) {
    const name = /^[:<](\w+)>?$/.exec(segment)?.[1];
    if (name) report(['route'], `\`${segment}\` would match only itself`, `write a parameter as \`{${name}}\``);
  }
  const parameters = segments.flatMap((segment) => parameterOf(segment) ?? []);
  if (new Set(parameters).size < parameters.length) report(['route'], 'the route has a parameter twice');
  return parameters;
}

type Complain = (message: string, help?: string) => void;

/** Any name is a new action, so a misspelt one would slip past every `forbid` on the one that was meant. */
function checkAction(action: string, complain: Complain): void {
  const meant = ACTIONS.find((standard) => isSlipFor(action, standard));
  if (meant === undefined) return;
  complain(`rules on \`${meant}\` would not apply to \`${action}\``, `write \`${meant}\`, or a name less like it`);
}

function checkWhenEmpty({ when_empty: form, action, field, result }: OperationFile, complain: Complain): void {
  if (form === undefined) return;
  if (action !== 'list' && (action !== 'get' || field === undefined)) {
    complain('only a `list` or a `get` of one field can be empty');
  } else if (form === 'omitted' && result === undefined) {
    complain('a bare array cannot be omitted', 'say in `result` where the list is');
  }
}

function checkFromPath(field: Field, template: string, { path }: OperationFile, complain: Complain): void {
  // Whoever can spell a route can test guesses at the field, so no policy could hide it.
  if (!field.always) complain(`\`${field.name}\` must be \`structural\` and \`public\` for a route to give it`);
  const whole = parameterOf(template);
  const numeric = field.type === 'long' && whole !== undefined && path[whole]?.type === 'long';
  if (!isAttribute(field) || (field.type !== 'string' && !numeric)) {
    complain('a route can give a field of type `string`, or a `long` from one path argument of that type');
  }
}

function checkWritten(field: Field, reading: boolean, fromPath: ReadonlyMap<Field, string>, complain: Complain): void {
  if (reading) complain('a `list` or a `get` writes no field');
  else if (!field.write) complain(`\`${field.name}\` cannot be written`, 'give the field a `write` contract');
  else if (field.write.resolve) complain('the `rest` dialect has no `write.resolve`');
  else if (field.embeds.length > 0) complain(`\`${field.name}\` holds a record, and cannot be written`);
  else if (fromPath.has(field)) complain(`the route already gives \`${field.name}\``);
  else checkAction(field.write.action, complain);
}

function checkField(field: Field, given: OperationFile, written: ReadonlyMap<string, Field>, complain: Complain): void {
  const { action, look_up: lookUp } = given;
  if (action === 'list' || action === 'create') complain(`a \`${action}\` cannot be about one field`);
  else if (action === 'get' && lookUp === undefined) complain('a `get` of one field needs `look_up`');
  else if (action !== 'get' && ![...written.values()].includes(field))
    complain(`\`body\` must write \`${field.name}\``);
  // Entries are paged as the backend pages them, so a short page would show that one was dropped.
  if (field.type !== 'json' || field.path.length === 0 || field.embeds.length > 0) {
    complain('the field must be of type `json`, have a path, and embed no record');
  }
}

function checkPaging({ action, field, paging, result }: OperationFile, report: Report): void {
  if (!paging) return;
  if (action !== 'list' && (action !== 'get' || field === undefined || paging.style === 'cursor')) {
    report(['paging'], 'a `list` can be paged, and a `get` of one field by `page` or `offset`');
  }
  if (result === undefined && Object.keys(paging.reply).length > 0) {
    report(['paging', 'reply'], 'a bare array has no place for these', 'say in `result` where the list is');
  }
}

function checkKeys(all: readonly Argument[], written: string[], methods: readonly string[], report: Report): void {
  const named = (place: Place): string[] => all.filter((one) => one.place === place).map(({ name }) => name);
  const body = [...written, ...named('body')];
  if (body.length > 0 && methods.includes('GET')) report(['route'], 'a GET has no body');
  for (const [place, keys] of [['query', named('query')] as const, ['body', body] as const]) {
    const overlaps = (key: string, index: number): boolean =>
      keys.indexOf(key) < index || (place === 'body' && keys.some((other) => other.startsWith(`${key}.`)));
    for (const key of keys.filter(overlaps)) report([place, key], `\`${key}\` is declared twice`);
  }
}
