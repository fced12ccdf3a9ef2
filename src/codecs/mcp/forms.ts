// The forms of elicitation: flat objects of texts, numbers, booleans and choices.
import { isObject, member, type Json, type JsonObject } from '../../shape/json.ts';
import { badRequest } from '../../wire/fault.ts';
import { cite, objectWith } from '../../wire/message.ts';
import { listOf, membersOf, numbersOf, textsOf } from './records.ts';

const isText = (value: Json): boolean => typeof value === 'string';
const isTexts = (value: Json): boolean => Array.isArray(value) && value.every(isText);

const IS: ReadonlyMap<Json | undefined, (value: Json) => boolean> = new Map([
  ['string', isText],
  ['number', (value: Json) => typeof value === 'number'],
  ['integer', Number.isInteger],
  ['boolean', (value: Json) => typeof value === 'boolean'],
  ['array', isTexts],
]);

export interface Form extends JsonObject {
  readonly properties: JsonObject;
}

/** A server's schema with only the keywords that a form has. `undefined` if it is no such form. */
export function readForm(schema: Json | undefined): Form | undefined {
  const given = member(schema, 'properties') ?? {};
  if (!isObject(schema) || !isObject(given)) return undefined;
  const properties = Object.entries(given).map(([name, one]) => [name, readProperty(one)] as const);
  if (properties.some(([, one]) => !one)) return undefined;
  return { type: 'object', properties: Object.fromEntries(properties), ...membersOf(schema, ['required'], isTexts) };
}

/** What the agent filled in, checked against the form that it was shown. */
export function readFilled(properties: Json | undefined, content: Json | undefined): JsonObject {
  const given = objectWith(content ?? {}, '`content`', isObject(properties) ? Object.keys(properties) : []);
  const filled = Object.entries(given).filter(([, value]) => value !== null);
  for (const [name, value = null] of filled) {
    const property = member(properties, name);
    const choices = choicesOf(member(property, 'items') ?? property);
    const isChosen = choices.length === 0 || [value].flat().every((one) => choices.includes(one));
    if (!IS.get(member(property, 'type'))?.(value) || !isChosen)
      throw badRequest(`the value of ${cite(name)} does not fit the form`);
  }
  return Object.fromEntries(filled);
}

function readProperty(given: Json | undefined): JsonObject | undefined {
  const fits = IS.get(member(given, 'type'));
  const items = member(given, 'items');
  return (
    fits && {
      ...textsOf(given, 'type', 'title', 'description', 'format', 'pattern'),
      ...numbersOf(given, 'minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'),
      ...membersOf(given, ['default'], fits),
      ...readChoices(given),
      ...(isObject(items) && { items: { ...textsOf(items, 'type'), ...readChoices(items) } }),
    }
  );
}

function readChoices(given: Json | undefined): JsonObject {
  const titled = Object.entries(membersOf(given, ['oneOf', 'anyOf'], Array.isArray));
  return {
    ...membersOf(given, ['enum', 'enumNames'], isTexts),
    ...Object.fromEntries(titled.map(([key, all]) => [key, listOf(all).map((one) => textsOf(one, 'const', 'title'))])),
  };
}

function choicesOf(property: Json | undefined): (Json | undefined)[] {
  const titled = [...listOf(member(property, 'oneOf')), ...listOf(member(property, 'anyOf'))];
  return [...listOf(member(property, 'enum')), ...titled.map((one) => member(one, 'const'))];
}
