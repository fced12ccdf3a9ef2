import { mayBeEmpty, normalText } from '../../connector/input.ts';
import type { Field } from '../../connector/model.ts';
import type { Argument, SchemaType } from '../../connector/operation.ts';
import { compilePattern } from '../../connector/spelling.ts';
import { ExactNumber, isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest, Fault } from '../../wire/fault.ts';
import { parseAgentJson, printJson } from '../../wire/json.ts';
import { cite, objectWith } from '../../wire/message.ts';

const IS: Readonly<Record<SchemaType, (value: Json) => boolean>> = {
  string: (value) => typeof value === 'string',
  integer: (value) => Number.isInteger(value) || (value instanceof ExactNumber && /^-?\d+$/.test(value.text)),
  number: (value) => typeof value === 'number' || value instanceof ExactNumber,
  boolean: (value) => typeof value === 'boolean',
  array: Array.isArray,
  object: isObject,
  null: (value) => value === null,
};

/** Told of each value that an argument with an `input` has, as it is sent. */
export type OnInput = (argument: Pick<Argument, 'name' | 'input' | 'inputType'>, value: Json) => void;

/**
 * The agent's arguments, checked against those declared, and in the form in which they are sent. Null counts as not
 * given, unless it is of the argument's type or clears a field as a member.
 */
export function readArguments(
  declared: readonly Argument[],
  value: Json | undefined,
  onInput: OnInput,
  within?: Argument,
): JsonObject {
  const open = declared.filter(({ constant }) => constant === undefined);
  const given = objectWith(
    value ?? {},
    cite(within?.name ?? 'arguments'),
    open.map(({ name }) => name),
  );
  const read: JsonObject = {};
  for (const argument of open) {
    const { name, required, writes, schemaTypes } = argument;
    const one = member(given, name) ?? argument.default ?? member(given, name);
    if (one === '' && namesNothing(argument)) read[name] = one;
    else if (one !== undefined && one !== null) read[name] = readValue(argument, one, onInput);
    else if (one === null && schemaTypes?.includes('null')) read[name] = null;
    else if (required) throw badRequest(`the argument ${cite(name)} is required`);
    else if (one === null && within && writes?.operation === 'set') read[name] = null;
  }
  return read;
}

/** An empty text is how many servers write that an optional address, URL or file is not given. */
function namesNothing(argument: Argument): boolean {
  const { inputType, required, pattern, schemaTypes } = argument;
  const isText = schemaTypes?.includes('string') === true && pattern === undefined;
  return isText && mayBeEmpty(inputType) && !required && !argument.default;
}

function readValue(argument: Argument, given: Json, onInput: OnInput): Json {
  const { name, schemaTypes: types = ['string'], members, properties, itemType } = argument;
  const { field } = argument.writes ?? {};
  const named = types.includes('string') && isObject(given) && Boolean(field?.value.length);
  const typed = named ? given : ofType(argument, types, given, `the argument ${cite(name)}`);
  const value = argument.inputsByKey ? readByKey(argument, name, typed, onInput) : typed;
  // Policy reads one key of such an object, and the server might go by another.
  if (field && field.value.length > 0 && [value].flat().some((one) => isObject(one) && !namesOnly(one, field))) {
    throw badRequest(`the argument ${cite(name)} must have the one key \`${field.value[0]?.[0]}\``);
  }
  const keys = members ?? properties;
  if (keys && typeof value === 'string') {
    const read = readArguments(keys, parseMembers(name, value), onInput, argument);
    return members ? read : printJson(read).toString();
  }
  const readOne = (one: Json): Json =>
    keys ? readArguments(keys, one, onInput, argument) : readScalar(argument, one, onInput);
  if (!Array.isArray(value)) return readOne(value);
  const element = keys ? 'object' : itemType;
  return value.map((one) => readOne(element ? ofType(argument, [element], one, `each element of ${cite(name)}`) : one));
}

/** Gives policy the texts under the keys that `inputs_by_key` names, however deep they lie. */
function readByKey(argument: Argument, key: string, value: Json, onInput: OnInput): Json {
  const { name, inputsByKey } = argument;
  const [own, every] = [inputsByKey?.get(key), inputsByKey?.get('*')];
  if (Array.isArray(value)) return value.map((one) => readByKey(argument, key, one, onInput));
  if (isObject(value)) {
    if (every) for (const inner of Object.keys(value)) onInput({ name, ...every }, inner);
    const members = Object.entries(value);
    return Object.fromEntries(members.map(([inner, one]) => [inner, readByKey(argument, inner, one ?? null, onInput)]));
  }
  const giver = own ?? every;
  if (typeof value !== 'string' || !giver || (value === '' && mayBeEmpty(giver.inputType))) return value;
  // Under `*` a text may be no path at all, such as a file's content, so it is never rewritten.
  const text = normalText(own?.inputType, value);
  onInput({ name, ...giver }, text);
  return text;
}

function readScalar(argument: Argument, given: Json, onInput: OnInput): Json {
  const value = typeof given === 'string' ? normalText(argument.inputType, given) : given;
  if (argument.pattern !== undefined) {
    const text = typeof value === 'string' ? value : printJson(value).toString();
    if (IS.array(value) || IS.object(value) || !compilePattern(argument).matches(text))
      throw badRequest(`the argument ${cite(argument.name)} must match \`${argument.pattern}\``);
  }
  if (argument.input !== undefined) onInput(argument, value);
  return value;
}

/** Models often send a number, a boolean or a list as text. That is decoded here, so that policy reads what is sent. */
function ofType(argument: Argument, types: readonly SchemaType[], value: Json, subject: string): Json {
  const { input, inputsByKey, pattern } = argument;
  const fits = (one: Json): boolean => types.some((type) => IS[type](one));
  // Where a text and a list are both taken, a Python server would decode the text after policy had read it.
  const mayHoldList = (text: string): boolean =>
    (input ?? inputsByKey ?? pattern) !== undefined && /^\s*[[{]/.test(text);
  const decoded = typeof value === 'string' && (!fits(value) || mayHoldList(value)) ? decode(value) : undefined;
  if (decoded !== undefined && decoded !== null && fits(decoded)) return decoded;
  if (fits(value)) return value;
  throw badRequest(`${subject} must be of type ${types.join(' or ')}`);
}

function namesOnly(object: JsonObject, { value }: Field): boolean {
  const [key, ...others] = Object.keys(object);
  return others.length === 0 && value.some((path) => path.length === 1 && path[0] === key);
}

function decode(text: string): Json | undefined {
  const parsed = parse(/^(True|False)$/.test(text) ? text.toLowerCase() : text);
  return parsed instanceof Fault ? undefined : parsed;
}

function parseMembers(name: string, text: string): Json {
  const parsed = parse(text);
  if (parsed instanceof Fault) throw badRequest(`the argument ${cite(name)} is ${parsed.message}`);
  return parsed;
}

function parse(text: string): Json | Fault {
  try {
    return parseAgentJson(Buffer.from(text));
  } catch (thrown) {
    if (thrown instanceof Fault) return thrown;
    throw thrown;
  }
}
