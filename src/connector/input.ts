// An input is an argument as policy reads it. Several arguments, or the elements of an array, can give it several values.
import { EMAIL } from './forms/email.ts';
import type { Form, Unreadable } from './forms/form.ts';
import { PATH, RELATIVE_PATH } from './forms/path.ts';
import { URL_FORM } from './forms/url.ts';
import type { FieldType, InputType, Value } from './model.ts';

const FORMS: ReadonlyMap<string | undefined, Form> = new Map([
  ['path', PATH],
  ['relative_path', RELATIVE_PATH],
  ['url', URL_FORM],
  ['email', EMAIL],
]);

/** One value of an input, by what a rule reads under `context.input`: `link`, and for a URL also `link.host`. */
export type Reading = ReadonlyMap<string, Value | Unreadable>;

/** One text of an input, and the argument that gave it. */
export interface InputSource {
  readonly argument: string;
  readonly input: string;
  readonly text: string;
}

export function hasNormalForm(type: string | undefined): boolean {
  return FORMS.has(type);
}

/** The type of an input's value on the wire. */
export function wireType(type: InputType): FieldType {
  return type === 'path' || type === 'relative_path' || type === 'url' || type === 'email' ? 'string' : type;
}

/** The names and types of the parts of a `url` or an `email`. Other types have none. */
export function partsOf(type: string | undefined): [name: string, type: 'string' | 'long'][] {
  return Object.entries(FORMS.get(type)?.parts?.types ?? {});
}

/** The text that is sent. One with no normal form stays as it is, and any rule that reads it denies the call. */
export function normalText(type: InputType | undefined, text: string): string {
  const normal = FORMS.get(type)?.normalise(text);
  return typeof normal === 'string' ? normal : text;
}

/** Whether an empty text names nothing. An empty `path` is the server's own folder, which a rule may protect. */
export function mayBeEmpty(type: InputType | undefined): boolean {
  return hasNormalForm(type) && type !== 'path';
}

/** The value by which a counter tells inputs apart. An address is the same in any case. */
export function countedValue(type: InputType | undefined, value: Value): Value {
  if (type !== 'email') return value;
  return typeof value === 'object' ? value.map((one) => one.toLowerCase()) : String(value).toLowerCase();
}

/** Gives an input one more value. Several are held as a list of texts, whatever their type. */
export function addInput(input: Map<string, Value>, name: string, value: Value): void {
  const earlier = input.get(name);
  input.set(name, earlier === undefined ? value : [earlier, value].flat().map(String));
}

/** Whether an input can have another reading than the value that a call holds. */
export function needsReading(type: InputType | undefined, value: Value): boolean {
  return hasNormalForm(type) || (type !== undefined && type !== 'set' && typeof value === 'object');
}

/** Each value of an input, once. */
export function readingsOf(name: string, type: InputType | undefined, value: Value): Reading[] {
  if (!needsReading(type, value)) return [new Map([[name, value]])];
  const form = FORMS.get(type);
  const texts = [...new Set([value].flat().map(String))];
  if (form) return texts.flatMap((text) => readForm(name, form, text));
  return texts.map((text) => {
    const one = type === 'long' || type === 'datetime' ? Number(text) : type === 'boolean' ? text === 'true' : text;
    return new Map([[name, one]]);
  });
}

export function isUnreadable(value: Value | Unreadable | undefined): value is Unreadable {
  return typeof value === 'object' && 'advice' in value;
}

function readForm(name: string, { normalise, separator, parts }: Form, text: string): Reading[] {
  const normal = normalise(text);
  // Policy must never read one spelling while another is sent.
  if (normal !== text) return [new Map([[name, isUnreadable(normal) ? normal : { advice: 'write it more plainly' }]])];
  return (separator === undefined ? [text] : text.split(separator)).map((one) => {
    const inner = Object.entries(parts?.read(one) ?? {}).map(([part, read]) => [`${name}.${part}`, read] as const);
    return new Map([[name, one], ...inner]);
  });
}
