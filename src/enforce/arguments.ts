import type { Call } from '../call/call.ts';
import { isUnreadable, readingsOf } from '../connector/input.ts';
import { dominates } from '../connector/label.ts';
import { isAttribute, type Field } from '../connector/model.ts';
import type { Argument, Operation } from '../connector/operation.ts';
import { toTexts } from '../connector/spelling.ts';
import { readField } from '../connector/value.ts';
import { fold } from '../plan/spelling.ts';
import type { Slice } from '../policy/slice.ts';
import type { JsonObject } from '../shape/json.ts';
import type { View } from '../shape/view.ts';
import { maskFires } from './shape-record.ts';
import { notFound } from '../wire/fault.ts';
import type { Exchange } from './exchange.ts';
import { recordRelease } from './history.ts';
import { hidesInJson } from './json-text.ts';
import { checkNotByAddress } from './people.ts';
import { misspells, misspelt } from './misspelling.ts';
import { sightOf, staticPermissions } from './permissions.ts';

const unbound = new WeakMap<Operation, Argument[]>();

/** Checks the arguments that write nothing, before any of them is sent. `slices` are the rules that read them. */
export async function checkArguments(exchange: Exchange, call: Call, slices: readonly Slice[]): Promise<void> {
  checkSpelling(exchange, call, slices);
  checkNotByAddress(exchange, call);
  const { operation } = call;
  if (hidesResult(exchange, operation))
    throw exchange.denial({ why: 'all of the result is hidden', cause: 'All of its result is hidden from you.' });
  const guessable = guessableField(exchange, operation, call);
  if (guessable) {
    const why = `the call names a record by \`${guessable.name}\`, which a rule can hide`;
    throw exchange.denial({ why, cause: `\`${guessable.name}\` can be hidden from you, so it cannot name a record.` });
  }
  // To find a record by a value, or none, tells of that field as reading it does.
  await recordRelease(exchange, () => namingFields(operation, call).map(({ field }) => field));
}

/** Whether a tool that is read for its whole result could only ever give this agent an empty one. */
export function hidesResult(exchange: Exchange, { kind, from, resource }: Operation): boolean {
  const permissions = kind === 'get' && from === 'whole' && staticPermissions(exchange.slice('get', resource));
  if (!permissions) return false;
  return [...resource.fields.values()].every((one) => one.path.length === 0 || sightOf(permissions, one) === 'none');
}

/** A backend may take `hr` for `HR`, where a rule that forbids the one would let the other through. */
function checkSpelling(exchange: Exchange, { operation, fixed, input }: Call, slices: readonly Slice[]): void {
  const { inputs } = operation.resource;
  const read = [...input].flatMap(([name, value]) =>
    readingsOf(name, inputs.get(name), value).flatMap((one) => [...one]),
  );
  for (const values of [fixed, read]) {
    for (const [name, value] of values) {
      if (typeof value === 'boolean' || isUnreadable(value)) continue;
      if (operation.from && slices.some((slice) => hidesInJson(slice, name, value))) {
        const cause = `A rule reads \`${name}\`, so give it as it is, and not as JSON text.`;
        throw exchange.denial({ why: `\`${name}\` is JSON text, which the server may decode`, cause });
      }
      if (!slices.some((slice) => misspells(slice, { name }, value))) continue;
      const why = `\`${name}\` is not spelt as policy reads it`;
      throw values === fixed ? notFound(why) : exchange.denial({ why, cause: misspelt(name) });
    }
  }
}

/**
 * A field by which an operation names a record, and that some rule hides. Whether the record is found would test a guess
 * at its value. With a call, only the arguments that it gives count; with none, those that it must give.
 */
export function guessableField(exchange: Exchange, operation: Operation, call?: Call): Field | undefined {
  return namingFields(operation, call).find(({ field, resource, isAddress }) => {
    if (isAddress && !dominates(exchange.principal.clearance, field.sensitivity)) return false;
    const strictest = staticPermissions(exchange.slice('get', resource))?.strictest;
    const visibility = strictest && exchange.view(resource, strictest).get(field.name);
    return strictest && (!visibility || visibility.mask || visibility.patterns.length > 0);
  })?.field;
}

/** The fields, but for public ids, by which an operation or one of its look-ups finds a record. */
function namingFields(
  operation: Operation,
  call: Call | undefined,
): { field: Field; resource: Operation['resource']; isAddress: boolean }[] {
  const named: ReturnType<typeof namingFields> = [];
  const add = ({ resource, arguments: declared }: Operation, isGiven: (argument: Argument) => boolean): void => {
    for (const argument of declared) {
      const fields = argument.identifies ? [argument.identifies] : argument.reads;
      for (const field of fields)
        if (!field.always && isGiven(argument)) named.push({ field, resource, isAddress: field === argument.address });
    }
  };
  const gives = (key: string | undefined): boolean => key !== undefined && (!call || call.arguments[key] !== undefined);
  const parents = operation.parents.flatMap(({ keys }) => Object.values(keys));
  if (operation.kind !== 'list') {
    add(operation, ({ key, required }) => (call ? gives(key) : required) && !parents.includes(key));
  }
  for (const lookUp of operation.lookUp ? [operation.lookUp, ...operation.parents] : operation.parents) {
    add(lookUp.operation, ({ key }) => gives(lookUp.keys[key]));
  }
  return named;
}

/** The arguments that name the record, where the connector does not say by which field. */
export function unboundArguments(operation: Operation): readonly Argument[] {
  const known = unbound.get(operation);
  if (known) return known;
  const parents = operation.parents.flatMap(({ keys }) => Object.values(keys));
  const templates = [...operation.fromPath.values()];
  const found = operation.arguments.filter(
    ({ key, name, place, required, role, format, identifies, reads, writes, members, values }) =>
      (place === 'path' || (required && operation.kind === 'get')) &&
      !(role ?? format ?? identifies ?? writes ?? members ?? values) &&
      reads.length === 0 &&
      !parents.includes(key) &&
      !templates.some((template) => template.includes(`{${name}}`)),
  );
  unbound.set(operation, found);
  return found;
}

/**
 * Whether a record was found by the value of a hidden field, as by `GET /users/{login}` with a hidden address. It must
 * then answer as a missing one, or a right guess would look different from a wrong one.
 */
export function foundByHiddenValue({ operation, arguments: given }: Call, record: JsonObject, view: View): boolean {
  const guesses = unboundArguments(operation).flatMap(({ key }) => toTexts(given[key]).map(fold));
  if (guesses.length === 0) return false;
  const { fields, title } = operation.resource;
  const holding = (text: string): Field[] =>
    [...fields.values()].filter(
      (field) =>
        isAttribute(field) &&
        [readField(field, record)].flat().some((one) => one !== undefined && fold(String(one)) === text),
    );
  const isShown = ({ name }: Field): boolean => {
    const visibility = view.get(name);
    return visibility !== undefined && !visibility.mask && !maskFires(record, visibility);
  };
  // Where another argument is the record's own id, this one may be free text, and must not become a way to guess.
  const texts = operation.arguments.flatMap(({ key, place, required }) =>
    place === 'path' || required ? toTexts(given[key]) : [],
  );
  const isId = (field: Field): boolean => (field.name === 'id' || field.name === title) && isShown(field);
  if (texts.some((text) => holding(fold(text)).some(isId))) return false;
  return guesses.map(holding).some((found) => found.length > 0 && !found.some(isShown));
}
