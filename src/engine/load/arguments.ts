import { wireType } from '../../connector/input.ts';
import type { Field, Resource } from '../../connector/model.ts';
import { plainArgument, type Argument, type Paging, type Place } from '../../connector/operation.ts';
import { suggest, type Report } from '../../connector/problem.ts';
import { compilePattern, spelling } from '../../connector/spelling.ts';
import { findField, within } from './names.ts';
import type { ArgumentFile, PagingFile } from './route-schema.ts';

/** `unsaid` are the fields that it reads if the connector does not say. */
export function buildArgument(
  [place, name]: readonly [Place, string],
  given: ArgumentFile,
  resource: Resource,
  unsaid: readonly Field[],
  report: Report,
): Argument {
  const { reads, type, match, role } = given;
  const resolve = (names: string | string[]): Field[] =>
    [names].flat().flatMap((one) => findField(resource, one, within(report, 'reads')) ?? []);
  const listed = typeof reads === 'string' || Array.isArray(reads);
  const always = listed ? resolve(reads) : unsaid;
  const byValue = reads && !listed ? new Map(Object.entries(reads).map(([key, to]) => [key, resolve(to)])) : undefined;

  if (match && !(listed && always.length === 1)) report(['match'], '`match` needs `reads` to name one field');
  if (match && (match === 'equals') === (type === 'set')) {
    report(['match'], '`any` and `all` are for an argument of type `set`, and `equals` for the other types');
  }
  if (place === 'path' && type === 'set') report(['type'], 'a path argument cannot be a set');
  if (given.separator !== undefined && type !== 'set') report(['separator'], 'only a set has a separator');
  const input = given.input ?? (resource.inputs.has(name) ? name : undefined);
  const declared = input === undefined ? type : resource.inputs.get(input);
  if (!declared) report(['input'], `unknown input \`${input}\``, suggest(input ?? '', resource.inputs.keys()));
  else if (wireType(declared) !== type && !(type === 'set' && wireType(declared) === 'string'))
    report([], `\`${name}\` is a ${type}, but the input \`${input}\` is a ${declared}`);

  const values = given.values ?? (byValue && [...byValue.keys()]);
  const identifies = findField(resource, given.identifies, within(report, 'identifies'));
  const naming = place !== 'path' ? [] : identifies ? [identifies] : always;
  const argument: Argument = {
    ...given,
    ...placed(place, name),
    input,
    inputType: input === undefined ? undefined : declared,
    values,
    reads: always,
    readsByValue: byValue,
    namesValue: match !== undefined && !values,
    local: given.local || given.forbidden !== undefined || role === 'no_total' || role === 'no_links',
    identifies,
    // An imported draft labels every field secret, and `/tickets/{id}` must still work under it.
    address: naming.find((field) => field.name === 'id'),
    sets: findField(resource, given.sets, within(report, 'sets')),
    cascades: findField(resource, given.cascades, within(report, 'cascades')),
    canonical: given.canonical?.split('.'),
  };
  try {
    if (given.pattern !== undefined) compilePattern(argument);
  } catch {
    report(['pattern'], `\`${given.pattern}\` is not an RE2 expression`);
    return argument;
  }
  if (given.default !== undefined && spelling(argument, given.default) !== given.default) {
    report(['default'], `\`${given.default}\` is not a value that \`${name}\` takes`);
  }
  return argument;
}

export function buildPaging(given: PagingFile, report: Report): Paging {
  const { style, first, link, size, reply } = given;
  const argument = (name: string, type: 'string' | 'long'): Argument => ({
    ...plainArgument(given.in, name),
    ...placed(given.in, name),
    type,
    role: 'paging',
  });
  const linked = link || reply.link !== undefined;
  if (linked && given.in === 'body') report(['in'], 'a link cannot carry a body');
  if (style === 'cursor' && !linked && reply.cursor === undefined) {
    report([], 'nothing says where the next cursor is', 'give `reply.cursor`, `reply.link` or `link: true`');
  }
  if (style !== 'cursor' && reply.cursor !== undefined) report(['reply', 'cursor'], 'only the style `cursor` has one');
  if (size.max !== undefined && (size.max < size.default || size.parameter === undefined)) {
    report(['size', 'max'], '`max` needs a `parameter`, and must be at least `default`');
  }
  return {
    [style]: argument(given.parameter, style === 'cursor' ? 'string' : 'long'),
    size: size.parameter === undefined ? undefined : argument(size.parameter, 'long'),
    first,
    defaultSize: size.default,
    maxSize: size.max ?? size.default,
    zero: size.zero,
    fullSize: size.full ?? Infinity,
    shortPages: given.short_pages,
    link,
    totalHeader: given.total_header,
    reply: new Map(Object.entries(reply).map(([key, dotted]) => [key, dotted.split('.')])),
    omitsEnd: given.omit_end,
  };
}

/** The name of an argument in the body is its dotted keys. */
export function placed(place: Place, name: string): Pick<Argument, 'key' | 'name' | 'place' | 'path'> {
  const { key } = plainArgument(place, name);
  return { key, name, place, path: place === 'body' ? name.split('.') : [name] };
}
