import { createRequire } from 'node:module';
import type { Json, JsonObject } from '../shape/json.ts';
import { normalText } from './input.ts';
import type { Field, Value } from './model.ts';
import type { Argument, Operation } from './operation.ts';
import { PARAMETER } from './route.ts';
import { parseTime } from './value.ts';

/** A time with no zone is left out: policy and the backend could each assume another. */
export const ZONED = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:?\d\d))?$/;

export const FORMATS: Readonly<Record<NonNullable<Argument['format']>, RegExp>> = {
  digits: /^\d{1,18}$/,
  // An id or a key. Words such as `picker` and `createmeta`, which are routes of their own, are neither.
  issue_key: /^([A-Za-z]\w{0,254}-)?\d{1,18}$/,
  sys_id: /^[\da-f]{32}$/i,
};

const compiled = new WeakMap<Argument, { matches(text: string): boolean }>();

/** An argument's `pattern`, compiled. It throws if that is no RE2 expression. */
export function compilePattern(argument: Argument): { matches(text: string): boolean } {
  const known = compiled.get(argument);
  if (known) return known;
  // Loaded on first use, as it is slow to load.
  const { RE2JS }: typeof import('re2js') = createRequire(import.meta.url)('re2js');
  const pattern = RE2JS.compile(argument.pattern ?? '');
  compiled.set(argument, pattern);
  return pattern;
}

/** The one spelling of a value that policy reads and the backend gets. `undefined` if the argument does not take it. */
export function spelling(argument: Argument, written: string): string | undefined {
  const { type, lowercase, values, pattern, format } = argument;
  let text = normalText(argument.inputType, lowercase || type === 'boolean' ? written.toLowerCase() : written);
  if (type === 'long' && !/^-?\d{1,15}$/.test(text)) return undefined;
  if (type === 'long') text = String(Number(text));
  if (type === 'boolean' && text !== 'true' && text !== 'false') return undefined;
  if (type === 'datetime' && (!ZONED.test(text) || parseTime(text) === undefined)) return undefined;
  if (values?.includes(text) === false || (format && !FORMATS[format].test(text))) return undefined;
  return pattern === undefined || compilePattern(argument).matches(text) ? text : undefined;
}

/** Texts in an argument's spelling, as the JSON value that a call holds. */
export function toJson(type: string, texts: readonly string[]): Json {
  const [text = ''] = texts;
  if (type === 'set') return [...texts];
  return type === 'long' ? Number(text) : type === 'boolean' ? text === 'true' : text;
}

/** The same as policy reads it. */
export function toValue(type: string, texts: readonly string[]): Value {
  const [text = ''] = texts;
  if (type === 'set') return texts;
  if (type === 'datetime') return parseTime(text) ?? 0;
  return type === 'long' ? Number(text) : type === 'boolean' ? text === 'true' : text;
}

/** An argument's value as text: one, or a set's members. Objects have none. */
export function toTexts(value: Json | undefined): string[] {
  if (value === undefined) return [];
  if (typeof value !== 'object') return [String(value)];
  return Array.isArray(value) ? value.filter((one) => typeof one !== 'object').map(String) : [];
}

/** The fields on which an argument with this value filters or sorts. */
export function fieldsReadBy({ reads, readsByValue, unfiltered }: Argument, value: Json): readonly Field[] {
  if (!readsByValue && unfiltered === undefined) return reads;
  return toTexts(value).flatMap((text) => (text === unfiltered ? [] : (readsByValue?.get(text) ?? reads)));
}

/** The fields that a route gives, from the values of its path arguments. */
export function fieldsFromPath({ fromPath }: Operation, values: Readonly<JsonObject>): Map<string, Value> {
  const fixed = new Map<string, Value>();
  for (const [{ name, type }, template] of fromPath) {
    const text = template.replace(PARAMETER, (_, key: string) => toTexts(values[`path ${key}`]).join());
    fixed.set(name, toValue(type, [text]));
  }
  return fixed;
}
